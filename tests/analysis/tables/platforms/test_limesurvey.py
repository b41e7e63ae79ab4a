from tests.support.files import read_answers


def test_the_times_per_group_are_no_attributes():
    header = "id,submitdate,lastpage,Itch vs Ache,Note: sex,interviewtime,groupTime12,Gruppenzeit: Paare,town"
    data = read_answers(f"{header}\n1,2025-01-05,1,Itch,F,9,5,4,Ede")
    assert [name for name in data.attributes if name != "Note: sex"] == ["town"]
    assert data.seconds.tolist() == [9]


def test_without_a_last_action_the_time_runs_to_the_submission():
    content = (
        "id,submitdate,lastpage,startdate,Itch vs Ache\n1,2025-01-05 10:01:00,1,2025-01-05 10:00:00,Itch\n"
    )
    data = read_answers(f"{content}2,,1,2025-01-05 11:00:00,Ache")
    assert data.seconds[0] == 60


def test_a_code_with_a_digit_comes_off_its_question():
    assert read_answers("id,submitdate,lastpage,Q1. St. Vitus vs Ache\n1,Y,1,Ache").states == [
        "Ache",
        "St. Vitus",
    ]
