"""What is said of a platform's export that lacks something, or holds rows of its own."""

import pytest

from tests.support.files import read_answers, told

PAIRS = "Itch vs Ache,Itch vs Burn"
LIME = "id,lastpage,startlanguage,seed"


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (f"_id,_index,{PAIRS}\n#id,#index,,\n7,1,Itch,Burn", "HXL tags passed over"),
        (f"_id,_index,_validation_status,{PAIRS}\n7,1,On Hold,Itch,Burn", "on hold kept"),
        (f"_id,_index,_validation_status,{PAIRS}\n7,1,Odd,Itch,Burn", "unknown validation status kept"),
        (
            "_id,_index,pairs/Itch vs Ache,pairs/Burn vs Itch\n7,1,Itch,Burn",
            "“pairs/” in the headers was taken",
        ),
        (
            f"_id,_index,start,end,{PAIRS}\n7,1,2030-01-01T10:00,2030-01-01T10:02,Itch,Burn",
            "cover the whole questionnaire",
        ),
        (f"{LIME},{PAIRS}\n1,2,en,123,Itch,Burn", "lacks the date submitted"),
        (f"record_id,redcap_event_name,{PAIRS}\n1,first,Itch,Burn", "no form's status after the pairs"),
        (
            f"record_id,redcap_event_name,sex,{PAIRS},pairs_complete\n1,intake,F,,,\n1,survey,,Itch,Burn,2",
            "gave only the respondents' attributes",
        ),
    ],
)
def test_it_is_told(content, said):
    assert said in told(content)
    assert said not in told(f"_id,_index,{PAIRS}\n7,1,Itch,Burn")


@pytest.mark.parametrize(
    ("times", "seconds"),
    [
        ("2030-01-01T10:00,2030-01-01T10:02", [60, 60]),
        ("2030-01-01T10:00,2030-01-01T10:00", None),
        ("2030-01-01,2030-01-02", None),
        (",", None),
    ],
)
def test_a_time_needs_a_start_and_a_later_end_with_the_hour(times, seconds):
    data = read_answers(f"_id,_index,start,end,{PAIRS}\n7,1,{times},Itch,Burn")
    assert (None if data.seconds is None else data.seconds.tolist()) == seconds


def test_times_for_each_pair_come_before_the_whole_questionnaire_s():
    header = "_id,_index,start,end,q1_first,q1_second,q1_choice,q1_seconds"
    data = read_answers(f"{header}\n7,1,2030-01-01T10:00,2030-01-01T10:02,Itch,Ache,first,5")
    assert data.seconds.tolist() == [5]


@pytest.mark.parametrize(
    "content",
    [
        f"{LIME},submitdate,{PAIRS}\n1,2,en,1,Y,Itch,Burn\n2,1,en,2,N,Ache,Burn",
        f"ResponseId,Finished,Progress,{PAIRS}\nR_1,Ja hoor,100,Itch,Burn\nR_2,Nog niet,50,Ache,Burn",
        f"subject,{PAIRS},Complete?\n1,Itch,Burn,Complete\n2,Ache,Burn,Incomplete",
    ],
)
def test_who_did_not_finish(content):
    assert read_answers(content).marked.tolist() == ["", "incomplete"]
