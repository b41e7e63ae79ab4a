import pytest
from django.test import Client

from surveyapp.dashboard.accounts.second_factor import recovery_codes_left, turn_off
from surveyapp.dashboard.accounts.users import set_account
from tests.support.authenticator import PAGE, code_for, codes_on, key_on, set_up_app
from tests.support.factories import PASSWORD, logged_in, make_administrator, make_study, make_user, url
from tests.support.html_forms import followed, press

pytestmark = pytest.mark.usefixtures("owner")
CODE_PAGE = "/dashboard/login/code/"
ACCOUNTS = "/dashboard/server/accounts/"


def after_the_password(name="owner@example.org"):
    browser = Client()
    browser.post("/dashboard/login/", {"username": name, "password": PASSWORD})
    return browser


def is_in(browser):
    return browser.get("/dashboard/").status_code == 200


def gets_in_with(code):
    browser = after_the_password()
    browser.post(CODE_PAGE, {"code": code})
    return is_in(browser)


@pytest.fixture
def no_waiting(settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = settings.OTP_STATIC_THROTTLE_FACTOR = 0


@pytest.mark.usefixtures("no_waiting")
def test_it_is_on_only_after_the_right_code_and_password(client):
    key = key_on(client.get(PAGE).text)
    assert "That code is wrong" in client.post(PAGE, {"code": code_for(key, 5), "password": PASSWORD}).text
    assert "not your password" in client.post(PAGE, {"code": code_for(key), "password": "guess"}).text
    assert is_in(after_the_password())
    assert (
        len(set(codes_on(followed(client.post(PAGE, {"code": code_for(key), "password": PASSWORD}))))) == 10
    )
    assert is_in(client)
    assert not is_in(after_the_password())


def test_a_double_click_shows_the_recovery_codes_to_this_login_until_they_are_saved(client):
    page = client.get(PAGE)
    key = key_on(page.text)
    typed = {"code": code_for(key), "password": PASSWORD}
    login = client.cookies["sessionid"].value
    press(page, "Turn it on", typed)
    client.cookies["sessionid"] = login  # the browser dropped the first reply
    codes = codes_on(followed(press(page, "Turn it on", typed)))
    other = after_the_password()
    other.post(CODE_PAGE, {"code": codes[0]})
    assert [codes[1] in browser.get(PAGE).text for browser in (client, other)] == [True, False]
    press(client.get(PAGE), "I have saved them")
    assert codes[1] not in client.get(PAGE).text


def test_another_login_is_not_shown_the_same_key(client):
    assert key_on(client.get(PAGE).text) != key_on(after_the_password().get(PAGE).text)


def test_the_password_alone_opens_no_page_and_the_code_leads_on(client):
    study = make_study()
    earlier_login = after_the_password()
    key, _ = set_up_app(client)
    browser = after_the_password()
    for page in (url("direct-export", "respondents", "csv"), PAGE, "/dashboard/password/", url("team")):
        for half_in in (browser, earlier_login):
            assert half_in.get(page)["Location"].startswith(CODE_PAGE)
    browser.post(url("team"), {"email": "friend@example.org", "role": "owner"})
    assert not study.team_invitations.exists()
    code = code_for(key, 1)
    asked = browser.get(url("team"))["Location"]
    assert browser.post(asked, {"code": f"{code[:3]} {code[3:]}"})["Location"] == url("team")
    assert is_in(browser)
    assert browser.get(f"{CODE_PAGE}?next=//elsewhere.example/")["Location"] == "/dashboard/"
    earlier_login.post("/dashboard/logout/")
    assert earlier_login.get("/dashboard/")["Location"].startswith("/dashboard/login/?")


@pytest.mark.usefixtures("no_waiting")
def test_each_code_works_once(client):
    key, codes = set_up_app(client)
    for code in (code_for(key, 1), codes[0].upper()):
        assert [gets_in_with(code), gets_in_with(code)] == [True, False]
    assert "You have 8 recovery codes left" in followed(
        after_the_password().post(CODE_PAGE, {"code": codes[1]})
    )


def test_after_a_wrong_code_even_the_right_one_must_wait(client, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 60
    key, _ = set_up_app(client)
    browser = after_the_password()
    assert "That code is wrong" in browser.post(CODE_PAGE, {"code": code_for(key, 5)}).text
    assert "you must wait" in browser.post(CODE_PAGE, {"code": code_for(key, 1)}).text
    assert not is_in(browser)


@pytest.mark.usefixtures("no_waiting")
def test_new_recovery_codes_and_turning_it_off_take_the_password(client):
    _, old = set_up_app(client)
    for action in ("codes", "off"):
        assert "not your password" in client.post(PAGE, {"action": action, "password": "guess"}).text
    new = codes_on(followed(press(client.get(PAGE), "Make new recovery codes", {"password": PASSWORD})))
    press(client.get(PAGE), "I have saved them")
    assert [gets_in_with(old[0]), gets_in_with(new[0])] == [False, True]
    press(client.get(PAGE), "Turn it off", {"password": PASSWORD})
    assert is_in(after_the_password())


def test_a_new_password_does_not_remove_it(client):
    set_up_app(client)
    set_account("owner@example.org", PASSWORD)
    assert not is_in(after_the_password())


def test_a_server_can_require_it(client):
    administrator = logged_in(make_administrator())
    assert "your own second factor first" in followed(
        press(administrator.get(ACCOUNTS), "Require it of everybody")
    )
    assert is_in(client)
    set_up_app(administrator)
    press(administrator.get(ACCOUNTS), "Require it of everybody")
    assert client.get("/dashboard/")["Location"] == PAGE
    assert "This server requires" in client.get(PAGE).text
    set_up_app(client)
    assert is_in(client)
    press(client.get(PAGE), "Turn it off", {"password": PASSWORD})
    assert not is_in(client)
    press(administrator.get(ACCOUNTS), "Make it optional")
    assert is_in(client)


def test_an_administrator_resets_it_and_so_ends_the_lost_phone_s_login(client, owner):
    set_up_app(client)
    press(logged_in(make_administrator()).get(f"{ACCOUNTS}{owner.pk}/"), "Reset the second factor")
    assert not is_in(client)
    assert is_in(after_the_password())


@pytest.mark.usefixtures("no_waiting")
def test_one_account_s_second_factor_leaves_the_others_as_they_are(client, owner):
    undecided = logged_in(make_user("undecided@example.org"))
    offered = key_on(undecided.get(PAGE).text)
    _, codes = set_up_app(client)
    colleague = make_user("colleague@example.org")
    set_up_app(logged_in(colleague))
    assert key_on(undecided.get(PAGE).text) == offered
    assert [recovery_codes_left(user) for user in (owner, colleague)] == [10, 10]
    turn_off(colleague)
    assert recovery_codes_left(colleague) == 0
    assert gets_in_with(codes[0])


def test_a_key_that_an_earlier_login_was_shown_is_dead(client, owner):
    earlier = after_the_password()
    earlier.get(PAGE)
    client.get(PAGE)
    assert owner.totpdevice_set.count() == 1
