"""A finger on a small phone neither picks a side nor changes an answer by accident."""

import pytest

from surveyapp.fieldwork.models import Answer, Respondent
from tests.support.factories import AGE, make_study
from tests.support.pages import answer_page, assert_accessible, open_phone, settle

pytestmark = pytest.mark.usefixtures("transactional_db")
SCALE = {"pairs": 1, "scale_questions": 1, "scale_states": ["S006"], "marked_state": "S001"}
SHARED = [{"key": "main", "name": "Main", "shared_device": True}]
FAVOURED = "document.querySelectorAll('.option :is(:focus, :target, :checked)').length"


def after_pages(live_server, chromium, count, **options):
    page = open_phone(chromium, live_server.url, **options)
    page.goto("/s/study/")
    for number in range(count):
        answer_page(page, number)
    return page


def press_continue(page):
    with page.expect_navigation():
        page.locator("main form button").tap()


def middle_of(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def swipe(page, x, y, right=0, down=0):
    device = page.context.new_cdp_session(page)
    device.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]})
    for part in range(1, 11):
        point = {"x": x + right * part / 10, "y": y + down * part / 10}
        device.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [point]})
    device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.mark.parametrize("is_slow", [False, True])
def test_the_error_s_link_favours_no_side_on_this_pair_or_the_next(live_server, chromium, is_slow):
    make_study(design={"pairs": 3, "show_profiles": True})
    page = after_pages(live_server, chromium, 2, is_slow=is_slow)
    press_continue(page)
    page.locator(".problem a").tap()
    assert page.evaluate(FAVOURED) == 0
    assert page.locator(".person").first.bounding_box()["y"] >= 0
    for number in range(2):
        answer_page(page, number)
        assert page.evaluate(f"[location.hash, scrollY, {FAVOURED}]") == ["", 0, 0]


def test_the_second_tap_of_a_double_tap_presses_nothing_on_the_next_page(live_server, chromium):
    make_study(cohorts=SHARED)
    page = after_pages(live_server, chromium, 2)
    # The page's clock stands at 300 ms, however slow this machine is.
    page.add_init_script(
        "addEventListener('DOMContentLoaded', () => { document.body.offsetTop; "
        "document.getAnimations().forEach(a => { a.pause(); a.currentTime = 300 }) })"
    )
    answer_page(page, 0)
    address = page.url
    for target in ("label[for=second]", "footer a >> nth=0"):
        page.touchscreen.tap(*middle_of(page.locator(target)))
    page.wait_for_timeout(300)
    assert (page.evaluate(FAVOURED), page.url) == (0, address)
    settle(page)
    page.touchscreen.tap(*middle_of(page.locator("label[for=second]")))
    assert page.is_checked("#second")


def test_a_double_tap_on_a_slow_line_stores_one_answer(live_server, chromium):
    make_study()
    page = after_pages(live_server, chromium, 2, is_slow=True)
    page.locator("label[for=second]").tap()
    place = middle_of(page.locator("main form button"))
    page.touchscreen.tap(*place)
    page.touchscreen.tap(*place)
    page.get_by_text("Question 2 of 4").wait_for()
    assert list(Answer.objects.values_list("position", "value")) == [(1, 0)]


def test_next_respondent_asks_before_it_ends_a_questionnaire(live_server, chromium):
    make_study(cohorts=SHARED)
    page = after_pages(live_server, chromium, 2)
    for answer, heading in (("No, go back", "Who do you"), ("Next respondent", "How do you see")):
        with page.expect_navigation():
            page.get_by_text("Next respondent").tap()
        assert not Respondent.objects.get().has_handed_over
        assert_accessible(page)
        with page.expect_navigation():
            page.locator(".button", has_text=answer).tap()
        assert heading in page.inner_text("h1")
    assert Respondent.objects.get().has_handed_over


def test_only_a_tap_or_a_sideways_drag_moves_the_slider(live_server, chromium):
    make_study(design=SCALE)
    page = after_pages(live_server, chromium, 3)
    settle(page)

    def place_of(value):
        _, y = middle_of(page.locator("#slider"))
        axis = page.locator(".scale svg").bounding_box()
        return axis["x"] + axis["width"] * value / 100, y

    def shown():
        return page.input_value("#value"), page.input_value("#slider")

    swipe(page, *place_of(82), down=60)
    assert shown() == ("", "50")
    page.touchscreen.tap(*place_of(50))
    assert shown() == ("50", "50")
    page.touchscreen.tap(*place_of(20))
    assert shown() == ("20", "20")
    swipe(page, *place_of(20), right=place_of(29)[0] - place_of(20)[0])
    assert shown() == ("29", "29")
    for start in (82, 29):
        scrolled = page.evaluate("scrollY")
        swipe(page, *place_of(start), right=15, down=60 if scrolled else -60)
        page.wait_for_function("before => scrollY != before", arg=scrolled)
        assert shown() == ("29", "29")
    press_continue(page)
    assert Answer.objects.get(kind="scale").value == 29


@pytest.mark.parametrize("pages_before", [1, 3, 4], ids=["questions", "pair", "scale"])
def test_back_and_reload_after_an_error_show_the_questionnaire(live_server, chromium, pages_before):
    make_study(design=SCALE, questions=[AGE, AGE | {"key": "years", "when": "after", "required": False}])
    page = after_pages(live_server, chromium, pages_before, java_script_enabled=False)
    press_continue(page)
    assert page.reload().request.method == "GET"
    assert page.locator(".problem").count() == 1
    answer_page(page, 0)
    heading = page.inner_text("h1")
    page.go_back()
    assert (page.inner_text("h1"), page.locator(".problem").count()) == (heading, 0)


def test_back_to_the_consent_page_of_someone_else_shows_it(live_server, chromium):
    make_study()
    page = after_pages(live_server, chromium, 2)
    page.goto("/s/study/")
    page.get_by_text("No, I am someone else").tap()
    page.get_by_text("I agree").tap()
    page.get_by_text("How it works").wait_for()
    page.go_back()
    assert page.inner_text("h1") == "How do you see health?"


def test_back_from_the_busy_page_shows_no_error_of_the_browser_s(live_server, chromium, settings):
    make_study()
    settings.STARTS_PER_MINUTE = 0
    page = after_pages(live_server, chromium, 1)
    assert page.inner_text("h1") == "It is very busy"
    settings.STARTS_PER_MINUTE = 10_000
    answer_page(page, 0)
    page.go_back()
    assert page.inner_text("h1") in ("It is very busy", "How do you see health?")
