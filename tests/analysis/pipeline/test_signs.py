import json

import numpy as np
import pandas as pd
import pytest

from analysis import InputError, estimate_weights
from analysis.design.simulation import Scenario, simulate
from analysis.report.prose.signs import signs_methods
from tests.support.files import command, read_answers
from tests.support.groups import ANCHORS, LOGITS, group
from tests.support.manuscripts import cells, opened, prose, table_headed
from tests.support.reports import report_of, section_keyed, table_named, text_of_paper

STUDY = simulate(Scenario(respondents=90), 5)
HONEST = STUDY.comparisons()
ORIGINAL = HONEST[HONEST["respondent"] == 1]
WITH_COPIES = pd.concat(
    [HONEST, *(ORIGINAL.assign(respondent=100 + at) for at in range(60))], ignore_index=True
)
OTHERS = HONEST[HONEST["respondent"] != 1]
LIMITS = ["weight", "lower", "upper"]


def sign_warnings(result):
    kinds = ("copied_respondents", "declared_automation", "form_without_page")
    return {caution.kind: caution.text for caution in result.cautions if caution.kind in kinds}


def weights_without(result):
    return pd.DataFrame(result.summary["signs"]["weights_without"])


def with_signs(answers, automated=(), without_page=(), identical=()):
    return answers.assign(
        sign_automation=answers["respondent"].isin(automated),
        sign_no_page=answers["respondent"].isin(without_page),
        sign_identical=answers["respondent"].isin(identical),
    )


def test_honest_answers_are_checked_and_give_no_warning():
    result = estimate_weights(HONEST, STUDY.anchors())
    checked = {"identical": {"checked": 90, "found": 0, "included": 0}}
    assert result.summary["signs"] == {"by_sign": checked, "found": 0, "included": 0}
    assert (sign_warnings(result), result.respondent_signs) == ({}, None)


def test_copies_stay_in_with_a_warning_and_the_weights_without_them():
    result = estimate_weights(WITH_COPIES, STUDY.anchors())
    assert result.summary["respondents"]["included"] == 150
    [warning] = [text for text in result.warnings if "identical" in text]
    assert warning.startswith("61 included respondents")
    assert result.respondent_signs["respondent"].tolist() == ["1", *map(str, range(100, 160))]

    expected = estimate_weights(OTHERS, STUDY.anchors()).weights
    assert np.allclose(weights_without(result)[LIMITS], expected[LIMITS])
    change = (expected["curve_weight"] - result.weights["curve_weight"]).abs().max()
    assert result.checks.moves[-1].largest_change == pytest.approx(change)


def test_without_them_the_sample_is_raked_anew_and_their_equivalence_answers_go():
    answers = with_signs(HONEST, automated=range(1, 40, 2))
    answers["gender"] = np.where(answers["respondent"] % 3, "Female", "Male")
    options = {
        "method": "equivalence",
        "equivalence": STUDY.equivalence(20, 1),
        "population": pd.DataFrame({"attribute": "gender", "level": ["Female", "Male"], "share": 0.5}),
        "rake": True,
    }
    result = estimate_weights(answers, **options)
    expected = estimate_weights(answers.assign(included=~answers["sign_automation"]), **options)
    assert np.allclose(weights_without(result)[LIMITS], expected.weights[LIMITS])
    assert not np.allclose(result.weights["weight"], expected.weights["weight"])


def test_each_sign_of_a_file_is_counted_and_only_the_included_give_a_warning():
    answers = with_signs(HONEST, automated=[1, 2], without_page=[2, 3, 4], identical=[5])
    answers["included"] = ~answers["respondent"].isin([1, 5])
    answers["sign_no_page"] = answers["sign_no_page"].where(answers["respondent"] <= 80, None)
    result = estimate_weights(answers, STUDY.anchors())
    signs = result.summary["signs"]
    assert (signs["found"], signs["included"]) == (5, 3)
    assert signs["by_sign"]["no_page"] == {"checked": 80, "found": 3, "included": 3}
    assert sign_warnings(result) == {
        "declared_automation": "1 included respondent came through software that declared itself automated.",
        "form_without_page": "3 included respondents sent a form without loading its page.",
    }
    assert result.respondent_signs.loc[1].tolist() == ["2", True, True, True, False]
    assert not any("sign_" in text for text in [*result.warnings, *result.summary["reading"]])


def test_once_they_are_excluded_nothing_is_left_to_warn_of():
    result = estimate_weights(
        WITH_COPIES.assign(included=WITH_COPIES["respondent"].between(2, 90)), STUDY.anchors()
    )
    assert (result.summary["signs"]["found"], sign_warnings(result)) == (61, {})
    assert "weights_without" not in result.summary["signs"]


def test_a_ranking_has_the_warning_and_no_weights():
    result = estimate_weights(WITH_COPIES)
    assert list(sign_warnings(result)) == ["copied_respondents"]
    assert "weights_without" not in result.summary["signs"]


def test_if_everyone_has_a_sign_the_run_stands_and_says_so():
    result = estimate_weights(with_signs(HONEST, automated=range(100)), STUDY.anchors())
    assert any("with a sign" in text and "Every respondent is excluded" in text for text in result.warnings)


def test_a_state_that_only_they_judged_has_no_weight_without_them():
    extra = pd.DataFrame({"respondent": [1, 2], "first": "A new one", "second": STUDY.states[0]})
    answers = pd.concat([HONEST, extra.assign(choice=["first", "second"], source="simulated")])
    without = weights_without(estimate_weights(with_signs(answers, automated=[1, 2]), STUDY.anchors()))
    assert without["state"][without["weight"].isna()].tolist() == ["A new one"]


def test_the_unfinished_and_single_answers_are_not_checked():
    answers = WITH_COPIES.assign(exclusion=np.where(WITH_COPIES["respondent"] >= 100, "incomplete", ""))
    answers["included"] = answers["exclusion"] == ""
    signs = estimate_weights(answers).summary["signs"]
    assert (signs["by_sign"]["identical"]["checked"], signs["found"]) == (90, 0)
    assert "signs" not in estimate_weights(WITH_COPIES.drop(columns="respondent")).summary


def test_sign_columns_are_ours_only_all_together_and_must_be_readable():
    header = "respondent,first,second,choice,sign_automation"
    assert list(read_answers(f"{header}\n1,P,Q,A,Leo\n").attributes) == ["sign_automation"]
    header += ",sign_automation_,sign_no_page,sign_identical"
    data = read_answers(f"{header}\n1,P,Q,A,Leo,TRUE,NA,0\n")
    assert list(data.attributes) == ["sign_automation"]
    assert np.array_equal(list(data.signs.values()), [[1], [np.nan], [0]], equal_nan=True)
    with pytest.raises(InputError, match=r"row 2, column “sign_no_page”.*neither true nor false"):
        read_answers(f"{header}\n1,P,Q,A,Leo,1,maybe,0\n")
    with pytest.raises(InputError, match=r"row 3, column “sign_identical”.*the same in all"):
        read_answers(f"{header}\n1,P,Q,A,Leo,1,0,0\n1,P,R,A,Leo,1,0,1\n")


def test_the_files_say_what_was_checked_and_found(tmp_path):
    with_signs(WITH_COPIES, automated=[2]).to_csv(tmp_path / "answers.csv", index=False)
    STUDY.anchors().to_csv(tmp_path / "anchors.csv", index=False)
    out = tmp_path / "out"
    said = command("analyse", tmp_path / "answers.csv", "--anchors", tmp_path / "anchors.csv", "--out", out)
    assert "61 included respondents gave answers identical" in said.stderr
    assert pd.read_csv(out / "respondent-signs.csv")["sign_identical"].sum() == 61
    assert "with a sign" in (out / "tables/sensitivity.csv").read_text(encoding="utf-8")

    summary = json.loads((out / "summary.json").read_bytes())
    without = pd.DataFrame(summary["signs"]["weights_without"]).set_index("state")["weight"]
    table = pd.read_csv(out / "tables/without-signs.csv", index_col="state")
    weights = pd.read_csv(out / "weights.csv", index_col="state")["weight"]
    assert table["change"].to_dict() == pytest.approx((without - weights).to_dict(), abs=1e-6)

    paper = prose(opened((out / "manuscript.docx").read_bytes()))
    assert "This marked 62 respondents, of whom 62 were included" in paper
    assert "A sensitivity analysis left them out (Table S" in paper
    supplement = opened((out / "supplement.docx").read_bytes())
    checklist = dict(cells(table_headed(supplement, "Item")))
    for text in (prose(supplement), checklist["Log file analysis"]):
        assert "declared itself automated (found in 1 of the 150 who could be checked)" in text
        assert "beyond chance (found in 61 of the 150 who could be checked)" in text
        assert "A sign is no proof" in text
        assert "62 respondents had a sign, of whom 62 were included" in text
    assert "A sensitivity analysis left them out." in checklist["Log file analysis"]
    assert "without the 62 respondents with a sign" in prose(supplement)


def of_three_groups(automated):
    groups = [group("public", 60), group("patients", 60, LOGITS + 0.3), group("nurses", 60)]
    answers = with_signs(pd.concat(groups).rename(columns={"role": "cohort"}), automated=automated)
    options = {"method": "linear", "draws": 50, "primary": "public"}
    without = estimate_weights(answers.assign(included=~answers["sign_automation"]), ANCHORS, **options)
    return estimate_weights(answers, ANCHORS, **options), without.weights.set_index("state")


def test_a_sign_outside_the_primary_group_gives_that_group_s_weights_without_it():
    result, without = of_three_groups(["patients3", "patients4"])
    report = report_of(result)
    [table] = section_keyed(report, "signs").tables
    assert table.caption.startswith("Weights in patients without the 2 respondents with a sign")
    change = without["weight[cohort=patients]"] - result.weights.set_index("state")["weight[cohort=patients]"]
    assert change.abs().max() > 0.005
    assert table.frame.set_index("state")["change"].to_dict() == pytest.approx(change.to_dict())
    assert f"A sensitivity analysis left them out ({table.label})." in text_of_paper(report)
    assert "A sensitivity analysis left them out." in signs_methods(result)
    assert not [move for move in result.checks.moves if "sign" in move.alternative]


def test_each_group_with_a_sign_has_a_table_that_names_it_and_counts_its_own():
    result, without = of_three_groups(["public1", "nurses1", "nurses2"])
    report = report_of(result)
    public, nurses = section_keyed(report, "signs").tables
    assert public.caption.startswith("Weights in the public without the 1 respondent with")
    assert nurses.caption.startswith("Weights in nurses without the 2 respondents with")
    assert (public.name, nurses.name) == ("without-signs", "without-signs-2")
    assert public.frame.set_index("state")["without"].to_dict() == pytest.approx(without["weight"].to_dict())
    assert f"({public.label} and {nurses.label})" in text_of_paper(report)
    assert "weights in the public under other choices" in table_named(report, "sensitivity").caption
    assert (public.title, nurses.title) == ("Without people with a sign", "Without people with a sign 2")
