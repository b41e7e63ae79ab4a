import re

from benchmarks.harness.services import Server
from benchmarks.harness.site import OWNER, PASSWORD, Site
from tests.support.pages import DESKTOP, PHONE, assert_accessible, complete_survey, open_page

NEW_STATES = {
    "Long COVID, mild": "tires sooner than before and sometimes loses the thread of a conversation.",
    "Long COVID, moderate": "is exhausted after light effort, and can work only half days.",
    "Long COVID, severe": "is exhausted all day, cannot concentrate and rarely leaves the house.",
}


class Counting:
    """A researcher whose every click and typed value is counted."""

    def __init__(self, page):
        self.page = page
        self.clicks = 0
        self.typed = 0

    def click(self, target):
        self.clicks += 1
        target.click()

    def press(self, name):
        self.click(self.page.get_by_role("button", name=name).or_(self.page.get_by_role("link", name=name)))

    def type(self, label, text, at=0):
        self.typed += 1
        self.page.get_by_label(label).nth(at).fill(text)

    def choose_file(self, label, path):
        self.clicks += 2  # the button, and the file in its dialog
        self.page.get_by_label(label).set_input_files(path)


def check(page, heading):
    page.get_by_role("heading", name=heading, level=1).wait_for()
    page.set_viewport_size(PHONE)
    assert_accessible(page)
    page.set_viewport_size(DESKTOP)


def to_the_budget(server, chromium, shared_data):
    page = open_page(chromium, server.url, DESKTOP)
    user = Counting(page)
    page.goto(re.search(r"first account at: +(\S+)", server.log)[1])
    user.type("E-mail", OWNER)
    user.type("Password*", PASSWORD)
    user.type("The password again", PASSWORD)
    user.press("Create account")
    user.press("New study")
    user.type("Name of the study", "Long COVID")
    user.press("Start the guide")

    check(page, "Your new states")
    for at, (name, description) in enumerate(NEW_STATES.items()):
        user.type("Name", name, at)
        user.type("Description", description, at)
    user.press("Next")

    check(page, "The reference set")
    user.choose_file("The table", shared_data / "gbd" / "IHME_GBD_2021_DISABILITY_WEIGHTS_Y2024M05D13.csv")
    user.press("Next")

    check(page, "Your anchors")
    anchors = page.locator("#anchors li")
    assert 25 <= anchors.count() == page.locator(".anchor-range circle").count()
    warns_while_typing(anchors.first)
    user.press("Next")
    return page, user


def launch(page, user):
    check(page, "Who you are")
    user.type("Institute", "Example Institute")
    reminder = page.get_by_role("link", name="No contact is given")
    assert reminder.get_attribute("href") == "#id_contact"
    user.type("Contact", "study@example.org")
    assert not reminder.is_visible()
    user.type("Ethics approval", "Example board, 2026-17")
    with page.expect_popup() as preview:
        user.click(page.get_by_role("button", name="Preview as a respondent"))
    preview.value.get_by_text("Example Institute").first.wait_for()
    user.click(page.get_by_text("Launch the study"))
    user.press("Yes, freeze and launch")
    page.get_by_text("The study is now open.").wait_for()


def test_from_no_account_to_launch_in_20_clicks_and_15_typed_values(tmp_path, chromium, shared_data):
    with Server(Site(tmp_path).env) as server:
        page, user = to_the_budget(server, chromium, shared_data)
        user.type("Usable respondents", "444")
        user.press("Work it out")
        page.get_by_text("With 444 usable respondents, 15 paired").wait_for(timeout=60_000)
        check(page, "The budget")
        user.press("Go to 35 anchors")
        page.get_by_text("35 anchor states").wait_for(timeout=60_000)
        user.press("Next")

        launch(page, user)
        assert user.clicks <= 20
        assert user.typed <= 15

        phone = open_page(chromium, server.url, PHONE)
        phone.goto(page.locator(".address a").get_attribute("href"))
        read = []
        complete_survey(phone, lambda shown: read.append(shown.inner_text("main").lower()))
        assert all(description in " ".join(read) for description in NEW_STATES.values())
        assert page.faults == []


def test_three_groups_are_launched_in_35_clicks(tmp_path, chromium, shared_data):
    with Server(Site(tmp_path).env) as server:
        page, user = to_the_budget(server, chromium, shared_data)
        for group, number in {"General public": "400", "Patients": "150", "professionals": "111"}.items():
            user.click(page.get_by_label(group))
            user.type(group, number)
        user.press("Work it out")
        page.get_by_text("661 usable respondents: 400 in").wait_for(timeout=60_000)
        assert page.get_by_text(re.compile(r"^0\.15 against 0\.\d\d$")).count() == 2
        check(page, "The budget")
        user.press("Next")

        page.get_by_role("heading", name="Each group’s link").wait_for()
        links = [link.get_attribute("href") for link in page.locator(".address a").all()]
        launch(page, user)
        assert user.clicks <= 35
        assert len(set(links)) == 3
        for link in links:
            phone = open_page(chromium, server.url, PHONE)
            phone.goto(link)
            phone.get_by_text("Example Institute").first.wait_for()
        assert page.faults == []


def warns_while_typing(anchor):
    """A detour that changes nothing, and is not counted."""
    anchor.locator("summary").click()
    box = anchor.locator("textarea")
    published = box.input_value()
    warning = anchor.get_by_text("The weight was measured for other words")
    box.fill("has something else.")
    assert warning.is_visible()
    box.fill(published)
    assert not warning.is_visible()
