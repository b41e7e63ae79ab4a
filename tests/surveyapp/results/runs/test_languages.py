import io
import json

import pandas as pd
import pytest

from surveyapp.fieldwork.erasure import erase
from surveyapp.fieldwork.models import Respondent
from surveyapp.results.exports.preparing import Export
from tests.support.factories import analysed, make_filled_study, make_study, record_of, run_file, url, visit
from tests.support.importing import HEADER, imported

pytestmark = pytest.mark.usefixtures("owner")
BOTH = {
    "languages": ["en", "nl"],
    "wording": {"nl": {f"description.S00{at}": f"Condition {at}. Toestand." for at in range(8)}},
    "cohorts": [{"key": "main", "name": "Main", "other_languages": ["nl"]}],
}


def cells(study, table):
    content = io.BytesIO()
    Export(table=table, file_format="csv").write(study, content)
    return pd.read_csv(io.BytesIO(content.getvalue()), dtype=str, keep_default_na=False)


def test_exports_name_each_respondent_s_language():
    study = make_study(**BOTH)
    visit("/s/study/?lang=nl").go_on()
    earlier = record_of(visit("/s/study/").go_on())
    Respondent.objects.filter(pk=earlier.pk).update(language="")  # as 0.1.0 stored them
    erase(record_of(visit("/s/study/?lang=nl").go_on()))
    assert cells(study, "respondents")["language"].tolist() == ["nl", "en", ""]
    assert cells(study, "comparisons")["language"].tolist() == ["nl"] * 4 + ["en"] * 4
    codebook = cells(study, "codebook").set_index(["table", "column"]).sort_index()
    assert codebook.loc[("wide", "language"), "values"] == "1 = en; 2 = nl"


def test_an_imported_language_is_kept_and_never_guessed():
    study = make_study()
    given = ["Dutch", "ZH_hans", "Klingon", ""]
    rows = [f"r{at},S000,S00{at + 1},first,{language}" for at, language in enumerate(given)]
    job = imported(study, "\n".join([f"{HEADER},Language", *rows]))
    assert cells(study, "respondents")["language"].tolist() == ["nl", "zh-hans", "", ""]
    assert "no language was stored for 1 respondent" in str(job.record.notes)


def test_languages_can_be_compared(client, unsaved_figures):
    make_study("single")
    assert 'value="language"' not in client.get(url("runs", slug="single")).text
    study = make_filled_study(**BOTH)
    dutch = list(study.respondents.filter(exclusion="").values_list("pk", flat=True)[:20])
    Respondent.objects.filter(pk__in=dutch).update(language="nl")
    assert 'value="language"' in client.get(url("runs")).text
    run = analysed(study, by=["language"], draws=100)
    assert run.job.status == "done"
    english = study.respondents.filter(exclusion="").count() - 20
    subgroups = json.loads(run_file(run, "summary.json"))["subgroups"]
    assert subgroups["language"]["respondents"] == {"en": english, "nl": 20}
