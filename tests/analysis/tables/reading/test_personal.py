import pytest

from analysis.tables.reading.personal import identifies_people, without_contacts

NAMES = ["王芳", "李伟", "张敏"]


@pytest.mark.parametrize(("header", "identifies"), [("您的姓名", True), ("OpenID", True), ("职业", False)])
def test_a_chinese_platform_s_header_can_identify(header, identifies):
    assert identifies_people(header, NAMES) == identifies


@pytest.mark.parametrize("contact", ["ann@example.org", "+31 6 12345678", "192.0.2.7"])
def test_a_kept_message_loses_the_contact_that_it_quotes(contact):
    assert without_contacts(f"“age” holds “{contact}”.") == "“age” holds “…”."


@pytest.mark.parametrize("cell", ["2024-03-01", "1 200 000", "Ache"])
def test_a_date_or_an_amount_is_no_contact(cell):
    assert cell in without_contacts(f"“age” holds “{cell}”.")


def test_one_address_among_many_answers_is_enough():
    jobs = ["Baker", "Nurse", "Farmer", "Driver", "Teacher"]
    assert not identifies_people("job", jobs)
    assert identifies_people("job", [*jobs, "ask ann@example.org"])


def test_numbers_identify_only_if_a_good_part_of_the_column_holds_them():
    jobs = ["Baker", "Nurse", "Farmer", "Driver", "Teacher"]
    assert not identifies_people("job", [*jobs, "020 123 4567"])
    assert identifies_people("job", [*jobs, "020 123 4567", "020 765 4321"])
