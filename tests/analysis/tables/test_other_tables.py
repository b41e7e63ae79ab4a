import pytest

from analysis.errors import InputError
from analysis.tables import ratings
from analysis.tables.addresses import read_addresses
from analysis.tables.population import POPULATION, parse_populations
from analysis.tables.reading.reader import read_table, table_from_lines
from analysis.tables.states import PAIR_SETS, STATES, StateRow, parse_pair_sets, parse_states
from analysis.tables.translations import read_translations
from tests.support.files import source, weight_set, workbook


@pytest.mark.parametrize(("year", "without_weight"), [(2019, 290), (2021, 152)])
def test_ihme_tables_load_as_downloaded(shared_data, year, without_weight):
    content = next((shared_data / "gbd").glob(f"*GBD_{year}*")).read_bytes()
    reference = weight_set(content)
    weights = reference.by_key()
    assert round(weights["presbyopia"].weight, 3) == 0.011
    assert round(weights["hearing loss, complete"].weight, 3) == 0.215
    assert f"{without_weight} rows with no weight skipped" in " ".join(reference.notes)
    states = {row.name: row for row in parse_states(read_table(source(content), STATES))}
    assert "hear" in states["Hearing loss, complete"].description
    if year == 2021:
        assert len(states) == 532
        assert "(row 1030)" in next(note for note in reference.notes if "name's column" in note)


def test_states_with_all_columns():
    table = read_table(
        source('Name;Description;Profile;Family;Level;Symptoms\nA;Aches.;112.121;F;2;"Pain; fatigue"\n'),
        STATES,
    )
    assert parse_states(table) == [StateRow("A", "Aches.", "112121", "F", 2, ["pain", "fatigue"])]


@pytest.mark.parametrize(
    "text",
    [
        'A | "Sore", often.\nB | Deaf.',
        'A\t"""Sore"", often."\nB\tDeaf.',
        'State|Description\nA|"""Sore"", often."\nB|Deaf.',
    ],
)
def test_typed_states(text):
    rows = parse_states(table_from_lines("list", text, ("state", "description"), STATES))
    assert [(row.name, row.description) for row in rows] == [("A", '"Sore", often.'), ("B", "Deaf.")]


def test_a_state_with_two_descriptions_is_refused():
    with pytest.raises(InputError, match=r"row 3.*another description in row 2"):
        parse_states(read_table(source("state,description\nA,One.\na,Two.\n"), STATES))


def test_pair_sets_name_the_nearest_state():
    table = read_table(source("set,first,second\n1,deafness,Asthma\n2,Asthma,Deafness\n"), PAIR_SETS)
    assert parse_pair_sets(table, ["Deafness", "Asthma"]) == [
        [("Deafness", "Asthma")],
        [("Asthma", "Deafness")],
    ]
    with pytest.raises(InputError, match=r"row 3.*“Asthma” \(nearest: “Asthmas”\)"):
        parse_pair_sets(table, ["Deafness", "Asthmas"])


@pytest.mark.parametrize(
    "content",
    [
        "a@example.org\nB@example.org\n",
        "Name;E-mail\nA;a@example.org\nB;Bee <b@example.org>\nC;A@example.org\n",
        workbook([["a@example.org"], ["b@example.org"]]),
    ],
    ids=["bare", "with names", "workbook"],
)
def test_addresses(content):
    assert read_addresses(source(content))[0] == ["a@example.org", "b@example.org"]


@pytest.mark.parametrize(
    "cell", ["not an address", "a@example.org b@example.org", '"a@example.org\nBcc: b@example.org"']
)
def test_a_bad_address_is_named(cell):
    with pytest.raises(InputError, match=r"row 3.*not one e-mail address"):
        read_addresses(source(f"email\nok@example.org\n{cell}\n"))


def test_population_shares_as_percentages():
    [population] = parse_populations(
        read_table(source("attribute;level;share\nsex;F;60,0\nSex;M;40\n"), POPULATION)
    )
    assert population.shares == {"sex": {"F": 0.6, "M": 0.4}}
    with pytest.raises(InputError, match="add up to 73"):
        parse_populations(read_table(source("attribute,level,share\nage,young,22\nage,old,51\n"), POPULATION))


def test_translations():
    content = "Key,Dutch\nTITLE,Titel\nnext,\nnxet,Verder\ngone,\n"
    sheet = read_translations(source(content), {"title", "next"}, {"nl": "Dutch", "it": "Italian"})
    assert sheet.texts == {"nl": {"title": "Titel"}}
    (refusal,) = sheet.refusals
    assert all(part in refusal for part in ("row 4", "nearest: “next”"))
    with pytest.raises(InputError, match=r"row 3.*another text in an earlier row"):
        read_translations(source("key,nl\ntitle,Titel\ntitle,Kop\n"), {"title"}, {"nl": "Dutch"})


def test_equivalence_cases_with_thousands_marks():
    table = read_table(
        source("respondent;state;cases;choice\n1;A;1.500;Deaths\n1;a;10 000;cases\n"), ratings.EQUIVALENCE
    )
    answers = ratings.parse_equivalence(table)
    assert answers[["state", "cases", "chose_deaths"]].to_numpy().tolist() == [
        ["A", 1500, True],
        ["A", 10000, False],
    ]


def test_an_address_is_never_taken_for_a_footnote():
    assert len(read_addresses(source("email\na@example.org\n\nsource@example.org\n"))[0]) == 2
