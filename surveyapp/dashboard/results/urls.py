"""The Results tab's addresses, below a study's own."""

from django.urls import path

from surveyapp.dashboard.results import analysis_plan, compare, views

results_routes = [
    path("results/", views.runs, name="runs"),
    path("results/compare/", compare.compare, name="compare"),
    path("results/plan/", analysis_plan.analysis_plan, name="analysis-plan"),
    path("results/plan/protocol.docx", analysis_plan.protocol, name="protocol"),
    path("results/plan/from/<int:number>/", analysis_plan.adoption, name="adoption"),
    path("results/<int:number>/", views.run, name="run"),
    path("results/<int:number>/files/<path:name>", views.run_file, name="run-file"),
    path("results/<int:number>/<slug:chapter>/", views.run, name="run-chapter"),
]
