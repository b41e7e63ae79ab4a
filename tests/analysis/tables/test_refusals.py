"""Each kind of table names what is wrong with it, and tells of what it passed over or took for granted."""

import re

import pytest

from analysis.errors import InputError
from analysis.limits import MAX_STATES
from analysis.tables import ratings
from analysis.tables.cases import read_cases
from analysis.tables.draws import DRAWS, parse_draws
from analysis.tables.population import read_populations
from analysis.tables.reading.reader import read_table
from analysis.tables.states import PAIR_SETS, STATES, parse_pair_sets, parse_states
from analysis.tables.translations import read_translations
from analysis.tables.weights import COEFFICIENTS, parse_coefficients
from tests.support.files import source, weight_set


def reader(layout, parse):
    def read(content):
        table = read_table(source(content), layout)
        return parse(table), table.notes

    return read


states = reader(STATES, parse_states)
sets = reader(PAIR_SETS, lambda table: parse_pair_sets(table, ["Itch", "Ache"]))
draws = reader(DRAWS, parse_draws)
coefficients = reader(COEFFICIENTS, parse_coefficients)
scale = reader(ratings.SCALE, ratings.parse_scale)
delphi = reader(ratings.DELPHI, ratings.parse_delphi)
equivalence = reader(ratings.EQUIVALENCE, ratings.parse_equivalence)


def cases(content):
    found = read_cases(source(content), ["Itch", "Ache"])
    return found, found.warnings


def shares(content):
    return read_populations(source(content), {"age_group": ["18–39", "40–59"]})


def translations(content):
    sheet = read_translations(source(content), ["title"], {"nl": "Dutch"})
    return sheet, sheet.notes


def too_many(header):
    return "\n".join([header, *(f"State no. {at},1" for at in range(MAX_STATES + 1))])


@pytest.mark.parametrize(
    ("read", "content", "cause"),
    [
        (states, too_many("state,description"), "more than the limit"),
        (states, "state,family,level\nA,F,0", "levels count from 1"),
        (states, f"state,description\n{'x' * 1000},Itches.", "name can have at most"),
        (states, "state,description\nM\ufffdni\ufffdre,Spins.", "damaged or unprintable"),
        (sets, "set,first,second\n,Itch,Ache", "the set is missing"),
        (sets, "set,first,second\n1,Itch,Itch", "compared with itself"),
        (coefficients, too_many("state,coefficient"), "more than the limit"),
        (coefficients, "state,coefficient\n(Intercept),1", "holds no states"),
        (coefficients, '"","Estimate"\n"1",0.2\n"2",0.4', "only numbers the rows"),
        (coefficients, "state,coefficient\nA,1e999", "is not a number"),
        (scale, "state,value,marked_value\nA,50,101", "from 0 to 100"),
        (delphi, "expert,state,rating,authority\nE,A,3,4", "from 0 to 1"),
        (equivalence, "respondent,state,cases,choice\n1,A,2000,first", "neither “deaths” nor “cases”"),
        (cases, f"state,cases,{'x' * 1000}\nItch,5,a", "too long for a stratum"),
        (cases, f"state,cases,region\nItch,5,{'x' * 1000}", "level can have at most"),
        (cases, "state,cases\nItch,5%", "is a percentage"),
        (cases, "state,metric,cases\nItch,Rate,5", "there is only “Rate”"),
        (shares, "attribute,level,share\nsex,F,0.5\nsex,f,0.5", "listed twice"),
        (shares, "sex,population\nF,500", "no column with several levels"),
        (shares, "region,population\nNorth,500\n,300\nSouth,100", "level is missing"),
        (shares, "age,women,female,male\n18-39,5,5,5\n40-59,5,5,5", "all count one sex"),
        (translations, "key,fr\ntitle,Titre", "no column for any of the study's languages"),
    ],
    ids=lambda value: str(value)[:30] if isinstance(value, str) else "",
)
def test_a_faulty_table_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(content)


@pytest.mark.parametrize(
    ("read", "content", "told", "sound"),
    [
        (
            draws,
            "state,draw_0,draw_1,mean\nA,.1,.2,.15",
            "“mean”, which are no draws",
            "state,draw_0,draw_1\nA,.1,.2",
        ),
        (
            coefficients,
            "state,coefficient\nstateA,1\nstateB,2",
            "took “state” off the start",
            "state,coefficient\nstateA,1\nB,2",
        ),
        (
            translations,
            "key,nl,fr\ntitle,Titel,Titre",
            "“fr” is not a language of this study",
            "key,nl\ntitle,Titel",
        ),
        (
            shares,
            "year,sex,population\n2020,F,500\n2020,M,400\n2021,F,510\n2021,M,420",
            "only the latest year, “2021”",
            "year,sex,population\n2021,F,510\n2021,M,420",
        ),
        (
            shares,
            "age,population\n0-17,300\n18-39,500\n40-59,400",
            "1 row left out, being in none",
            "age,population\n18-39,500\n40-59,400",
        ),
        (
            states,
            "state,description\nA,Aches.\nstate,description\nB,Burns.",
            "repeating the header",
            "state,description\nA,Aches.",
        ),
        (
            states,
            "state,description,famly\nA,Aches.,F",
            "meant to be “family”",
            "state,description,family\nA,Aches.,F",
        ),
        (cases, "state,cases\nItch,1.200\nAche,3.400", "1.200", "state,cases\nItch,1.200\nAche,3.4"),
    ],
)
def test_what_was_passed_over_or_assumed_is_told(read, content, told, sound):
    assert told in " ".join(read(content)[1])
    assert told not in " ".join(read(sound)[1])


def test_a_repeated_state_fills_the_gaps_of_the_first():
    [state], _ = states("state,description,family\nA,Aches.,\nA,,Pain")
    assert (state.description, state.family) == ("Aches.", "Pain")


def test_a_state_with_one_faulty_row_has_no_weight():
    known = weight_set("state,weight\nA,0.1\nA,7\nB,0.2\nC,0.3")
    assert [row.state for row in known.weights] == ["B", "C"]


def test_numbers_of_people_become_shares_within_each_attribute():
    [population], _ = shares("attribute,level,share\nsex,F,30\nsex,M,270\nregion,North,150\nregion,South,50")
    assert population.shares == {"sex": {"F": 0.1, "M": 0.9}, "region": {"North": 0.75, "South": 0.25}}


def test_of_ihme_s_download_only_the_numbers_count_and_its_ids_are_no_strata():
    header = "measure_id,measure_name,sex_id,sex_name,cause_name,metric_name,val"
    found, _ = cases(f"{header}\n5,Prevalence,1,Male,Itch,Number,70\n5,Prevalence,1,Male,Itch,Rate,3")
    assert [row.cases for row in found.rows] == [70]
    assert found.strata == ["sex_name"]


def test_a_measure_column_of_one_s_own_is_a_stratum_and_an_empty_population_is_none():
    found, _ = cases("state,measure,cases,population\nItch,survey,5,\nItch,register,7,")
    assert (found.strata, [row.population for row in found.rows]) == (["measure"], [None, None])
