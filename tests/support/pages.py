from axe_playwright_python.sync_playwright import Axe

PHONE, DESKTOP = {"width": 320, "height": 640}, {"width": 1200, "height": 800}
RULES = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"],
    "resultTypes": ["violations"],
}


def open_page(chromium, origin, viewport, **options):
    """`page.faults` collects script errors, policy violations and requests to other hosts."""
    page = chromium.new_page(viewport=viewport, base_url=origin, **options)
    page.faults = []
    page.on("pageerror", lambda error: page.faults.append(str(error)))
    page.on("console", lambda message: message.type == "error" and page.faults.append(message.text))
    page.on(
        "request",
        lambda request: request.url.startswith((origin, "data:")) or page.faults.append(request.url),
    )
    return page


def open_phone(chromium, origin, is_slow=False, **options):
    """With touch, and optionally on a line with half a second's delay."""
    page = open_page(
        chromium, origin, {"width": 360, "height": 640}, has_touch=True, is_mobile=True, **options
    )
    if is_slow:
        line = {"offline": False, "latency": 500, "downloadThroughput": 50_000, "uploadThroughput": 20_000}
        device = page.context.new_cdp_session(page)
        device.send("Network.enable")
        device.send("Network.emulateNetworkConditions", line)
    return page


def settle(page):
    """Skips the moment in which a respondent's page ignores taps."""
    page.evaluate("document.getAnimations().forEach(animation => animation.finish())")


def assert_accessible(page):
    violations = Axe().run(page, options=RULES).response["violations"]
    assert violations == [], (page.url, [(found["id"], found["nodes"][0]["html"]) for found in violations])
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), f"{page.url} scrolls sideways"
    assert page.faults == []


def answer_page(page, number):
    """Fills in whatever the page asks, and goes on."""
    settle(page)
    for field in page.locator("input[name=q_age], input[name=value]").all():
        field.fill("55")
    for group in page.locator(".questions fieldset").all():
        group.locator("input").first.check()
    if page.locator("#first").count():
        page.locator("label[for=first]" if number % 3 else "label[for=second]").click()
    with page.expect_navigation():
        page.locator("form button").first.click()


def complete_survey(page, on_page=lambda page: None):
    for number in range(60):
        on_page(page)
        if not page.locator("form button").count():
            return
        answer_page(page, number)
    raise AssertionError("The survey did not end")
