"""The Build tab's addresses, below a study's own."""

from django.urls import path

from surveyapp.dashboard.editor import (
    anchors,
    basics,
    cohorts,
    delphi,
    design,
    documents,
    launch,
    links,
    plan,
    population,
    questions,
    states,
    wording,
)

build_routes = [
    path("basics/", basics.basics, name="basics"),
    path("launch/", launch.launch, name="launch"),
    path("study.json", launch.study_file, name="study-file"),
    path("documents/", documents.documents, name="documents"),
    path("documents/<int:number>/<slug:code>.docx", documents.document, name="document"),
    path("states/", states.states, name="states"),
    path("states/edit/", states.state, name="state"),
    path("anchors/", anchors.anchors, name="anchors"),
    path("questionnaire/", design.design, name="design"),
    path("questions/", questions.questions, name="questions"),
    path("questions/new/", questions.question, name="new-question"),
    path("questions/<slug:key>/edit/", questions.question, name="question"),
    path("population/", population.population, name="population"),
    path("sample-size/", plan.plan, name="plan"),
    path("sample-size/<str:name>", plan.plan_file, name="plan-file"),
    path("languages/", wording.wording, name="wording"),
    path("languages/translations.xlsx", wording.wording_sheet, name="wording-sheet"),
    path("languages/<slug:code>/", wording.language, name="language"),
    path("cohorts/", cohorts.cohorts, name="cohorts"),
    path("cohorts/new/", cohorts.cohort, name="new-cohort"),
    path("cohorts/<slug:key>/edit/", cohorts.cohort, name="cohort"),
    path("cohorts/<slug:key>/quotas/", cohorts.quotas, name="quotas"),
    path("cohorts/<slug:key>/panel/", cohorts.panel, name="panel"),
    path("cohorts/<slug:key>/qr.png", links.qr_code, name="qr-code"),
    path("cohorts/<slug:key>/preview/", links.preview, name="preview"),
    path("cohorts/<slug:key>/interview/", links.interview, name="interview"),
    path("delphi/", delphi.delphi, name="delphi"),
]
