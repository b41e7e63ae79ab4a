from analysis.names.user_matches import ConfirmedMatches
from analysis.tables.cases import read_cases
from tests.support.files import source

ROWS = "measure_name,metric_name,cause_name,site_id,val\nPrevalence,Number,Pruritus,1,70\n"


def test_a_cause_takes_a_state_s_name_by_a_confirmed_match_and_an_id_alone_is_a_stratum():
    found = read_cases(source(ROWS, matches=ConfirmedMatches([("Itch", "Pruritus")])), ["Itch"])
    assert ([row.cases for row in found.rows], found.strata) == ([70], ["site_id"])


def test_it_says_which_rows_were_used_only_where_some_were_not():
    def said(content):
        return str(read_cases(source(content), ["Pruritus"]))

    assert "only the rows with" in said(f"{ROWS}Prevalence,Rate,Pruritus,1,3")
    assert "only the rows with" not in said(ROWS)
