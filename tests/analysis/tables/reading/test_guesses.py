"""Files that tempt a reader to guess wrongly. Their right results are in the README beside them."""

import shlex
from xml.etree import ElementTree

import pytest

from analysis.formats.source import Source
from analysis.tables.comparisons import read_comparisons
from analysis.tables.reading.reader import frame_source
from analysis.tables.reading.unclear import UnclearColumns
from tests.support.files import command, frame, printed, read_answers


@pytest.fixture
def read(shared_data):
    return lambda name, **options: read_comparisons(Source(name, shared_data / "guesses" / name, **options))


def verdicts(data):
    sides = zip(data.first, data.second, data.chose_first, strict=True)
    return sorted((data.states[a], data.states[b])[:: 1 if chose else -1] for a, b, chose in sides)


@pytest.mark.parametrize(
    "name",
    [
        "consent-email.csv",
        "chosen-and-side.csv",
        "winner-id-loser-name.csv",
        "choice-and-tallies.csv",
        "count-is-trial-sorted.csv",
        "frequency-attribute.csv",
        "wins-is-first-won.csv",
        "training-attribute-id.csv",
        "id-full-width.csv",
    ],
)
def test_as_the_control(read, name):
    data = read(name)
    assert verdicts(data) == verdicts(read("base.csv"))
    assert (len(data.respondents), data.marked) == (60, None)


@pytest.mark.parametrize(
    "name", ["quality-of-life.csv", "frequency-attribute.csv", "training-attribute-id.csv"]
)
def test_ordinary_attributes_raise_no_warning(read, name):
    assert read(name).notes == []


@pytest.mark.parametrize(
    ("name", "included"),
    [
        ("exclusion-not-applicable.csv", 57),
        ("excluded-labels.sav", 57),
        ("qualtrics-german.csv", 32),
        ("qualtrics-spanish.csv", 32),
    ],
)
def test_who_is_included(read, name, included):
    assert (read(name).marked == "").sum() == included


def test_school_drop_outs_are_asked_about(read):
    with pytest.raises(UnclearColumns, match=r"unfinished=dropout.*attribute=dropout.*--ignore dropout"):
        read("dropout-school.csv")
    assert read("dropout-school.csv", plain=["dropout"]).marked is None


def test_those_who_answered_fewer_did_drop_out():
    rows = [f"{who},p,q,A,no" for who in range(5) for _ in range(3)]
    data = read_answers("\n".join(["respondent,first,second,choice,dropout", *rows, "9,p,q,B,yes"]))
    assert data.marked.tolist() == [""] * 5 + ["incomplete"]


def test_ties_and_spaces(read):
    assert (read("ties.csv").ties, len(read("ties.csv").first)) == (180, 420)
    assert len(read("r-write-table.txt").first) == 17


def test_the_advice_drops_those_who_did_not_finish(read):
    assert "--column included=finished" in read("finished-na.csv").notes[0]
    assert (read("finished-na.csv", columns={"included": "finished"}).marked == "").sum() == 50


def test_a_platform_s_bookkeeping_describes_nobody(read):
    assert set(read("qualtrics-location.csv").attributes) == {"DistributionChannel", "UserLanguage"}


def test_practice_in_german():
    rows = [f"{who},p,q,A,{mark}" for who in (1, 2) for mark in ("ja", "nein", "nein")]
    assert len(read_answers("\n".join(["respondent,first,second,choice,Übung", *rows])).first) == 4


@pytest.mark.parametrize(
    "header",
    [
        "Antwoord ID,Datum verzonden,Laatste pagina,Begintaal,Toegangscode,IP-adres",
        "Vastaus,Lähetetty,Sivu,Kieli,Tunnus,Osoite",
    ],
)
def test_limesurvey_s_own_columns_in_any_language(header):
    rows = ["1,2026-01-01 10:00:00,3,nl,aB3dEfGh1jKlMn0,192.0.2.1,P", "2,,2,nl,Zy9xWv8uTs7rQp6,192.0.2.2,Q"]
    data = read_answers("\n".join([f"{header},P vs Q", *rows]))
    assert data.marked.tolist() == ["", "incomplete"]
    assert list(data.attributes) == [header.split(",")[3]]


def test_a_side_beside_winner_and_loser_is_no_state(shared_data):
    data = read_comparisons(Source("Davies", shared_data / "downloads" / "Davies2020a.csv"))
    assert (len(data.first), len(data.states)) == (1573, 143)


@pytest.mark.parametrize("path", ["guesses/wins-other-headers.csv", "downloads/baseball.csv"])
def test_the_advice_reads_the_wins(shared_data, path):
    advice = command("analyse", shared_data / path).stderr.partition("would probably work:")[2]
    assert "second_wins" in advice
    assert len(printed("analyse", shared_data / path, *shlex.split(advice))) > 2


def test_weights_saved_by_r_get_the_exact_option(shared_data):
    arguments = [
        "analyse",
        shared_data / "guesses/base.csv",
        "--anchors",
        shared_data / "downloads/gbd_dw.csv",
    ]
    assert "--column anchors:state=description" in command(*arguments).stderr
    assert "has no column" not in command(*arguments, "--column", "anchors:state=description").stderr


def test_a_control_character_leaves_the_figures_valid(shared_data, tmp_path):
    folder = shared_data / "guesses"
    options = ["--anchors", folder / "anchors.csv", "--by", "region", "--draws", 50, "--out", tmp_path]
    (tmp_path / "labels").write_text("attribute,level,label\nregion,South,So\x01uth\n", encoding="utf-8")
    printed("analyse", folder / "level-control-character.csv", *options, "--labels", tmp_path / "labels")
    assert {ElementTree.parse(path).getroot().tag[-3:] for path in tmp_path.rglob("*.svg")} == {"svg"}


@pytest.mark.parametrize("header", ["count", "n", "Anzahl"])
def test_small_counts_in_a_long_table_are_no_respondents(header):
    rows = [f"s{a},s{b},{1 + (a * 3 + b * 2) % 5}" for a in range(15) for b in range(15) if a != b]
    data = read_answers("\n".join([f"winner,loser,{header}", *rows]))
    assert len(data.first) == sum(int(row[-1]) for row in rows)


def test_a_count_of_one_throughout_raises_no_question():
    assert len(read_answers("winner,loser,count\n" + "a,b,1\nb,a,1\n" * 4).first) == 8


@pytest.mark.parametrize(("header", "stays", "goes"), [("dropout", 0, 1), ("completed", 1, 0)])
def test_empty_answers_in_a_sheet_show_who_left(header, stays, goes):
    rows = [f"A,B,{stays}"] * 5 + [f"A,,{goes}"] * 12
    data = read_answers("\n".join([f"p vs q,q vs r,{header}", *rows]))
    assert (data.marked == "incomplete").sum() == 12


def test_most_may_be_unfinished_but_hardly_have_not_completed():
    rows = [f"{who},p,q,A,{int(who < 5)}" for who in range(17)]
    assert (
        read_answers("\n".join(["respondent,first,second,choice,finished", *rows])).marked == ""
    ).sum() == 5
    with pytest.raises(UnclearColumns, match="calls most respondents unfinished"):
        read_answers("\n".join(["respondent,first,second,choice,completed", *rows]))


def people_with(header, *cells):
    rows = [f"{who},{pair},A,{cell}" for who, cell in enumerate(cells) for pair in ("p,q", "q,r")]
    return "\n".join([f"respondent,first,second,choice,{header}", *rows])


def test_an_unknown_status_is_asked_about():
    content = people_with("status", "completed", "partial", "moved away")
    with pytest.raises(UnclearColumns, match="finished=status"):
        read_answers(content)
    assert list(read_answers(content, columns={"finished": "status"}).marked) == ["", *["incomplete"] * 2]


@pytest.mark.parametrize(
    ("header", "stays", "goes", "reason"),
    [
        ("Ausschlussgrund", "", "zu schnell", "zu_schnell"),
        ("terminé", "Oui", "Non", "incomplete"),
        ("excluded", "", "x", "marked"),
    ],
)
def test_marks_in_other_words(header, stays, goes, reason):
    assert list(read_answers(people_with(header, stays, goes)).marked) == ["", reason]


def test_a_number_within_a_remark_makes_the_column_personal():
    assert read_answers(people_with("extra", "", "", "call her on 06 1234 5678")).attributes == {}


def test_a_trial_s_number_and_time_raise_no_warning():
    assert (
        read_answers("respondent,first,second,choice,trial,rt_ms\n1,p,q,A,1,900\n1,q,r,B,2,700").notes == []
    )


def test_python_is_advised_in_python():
    data = read_comparisons(frame_source("answers", frame(people_with("valid", 1, 0))))
    assert "columns={'included': 'valid'}" in data.notes[0]


def test_a_second_column_of_exclusions_does_not_silently_replace_the_first(tmp_path):
    (tmp_path / "a.csv").write_text(people_with("test,twin", "1,0", "0,1", "0,0"), encoding="utf-8")
    result = command(
        "analyse", tmp_path / "a.csv", "--column", "exclusion=test", "--column", "exclusion=twin"
    )
    assert "only one column" in result.stderr


def test_mostly_ties_are_asked_about():
    with pytest.raises(UnclearColumns, match="--column tie=draw"):
        read_answers("winner,loser,draw\na,b,yes\nb,c,yes\nc,a,no")


def test_beside_a_column_per_question_items_are_only_further_questions():
    data = read_answers("p vs q,q vs r,item1,item2,answer\nA,B,x,y,x\nB,B,y,x,x")
    assert (data.states, len(data.first)) == (["p", "q", "r"], 4)


def test_a_mark_on_everybody_is_reported():
    data = read_answers(people_with("excluded", "yes", "yes"))
    assert (data.marked, data.notes) == (
        None,
        ["file.csv: “excluded” would exclude everybody, so it was not used."],
    )


def test_a_count_beside_repeated_outcomes_is_asked_about_in_python_too():
    answers = frame("respondent,winner,loser,count\n1,a,b,5\n1,a,b,2\n1,b,a,9\n2,a,b,4")
    with pytest.raises(UnclearColumns, match=r"columns=\{'count': 'count'\}.*ignore=\['count'\]"):
        read_comparisons(frame_source("answers", answers))


def test_a_sheet_s_participant_is_the_respondent():
    assert read_answers("participant,p vs q\nann,A\nbo,B").respondents == ["ann", "bo"]
    assert read_answers("Judge,p vs q\nann,A\nbo,B").respondents == ["ann", "bo"]


def test_a_long_reason_is_repeated_only_if_several_share_it():
    shared = "did not read the descriptions"
    data = read_answers(people_with("excluded", "", "", shared, shared, "is the neighbour of our nurse"))
    assert list(data.marked[2:]) == [shared.replace(" ", "_")] * 2 + ["marked"]


def test_a_column_that_is_withheld_is_named():
    data = read_answers(people_with("extra", "ann@example.org", "bo@example.org"))
    assert "file.csv: not used, as they could identify people: “extra”." in data.reading


def test_a_long_question_on_consent_is_pointed_out():
    [note] = read_answers(people_with("Do you give your consent to take part", "yes", "no")).notes
    assert "looks like a flag" in note


def test_draws_beside_single_answers_are_ties():
    assert read_answers("winner,loser,draws\na,b,0\nb,c,1\nc,a,0\na,b,0").ties == 1


def test_a_column_called_count_can_be_kept_as_an_attribute():
    data = read_answers(people_with("count", 3, 5), plain=["count"])
    assert (len(data.first), list(data.attributes["count"])) == (4, ["3", "5"])
