from django.urls import path

from surveyapp.fieldwork.questionnaire.views import answering, delphi, entry, leaving

urlpatterns = [
    path("r/<slug:token>/", answering.page, name="respondent"),
    path("r/<slug:token>/withdraw/", leaving.withdraw, name="withdraw"),
    path("r/<slug:token>/next/", leaving.next_respondent, name="next-respondent"),
    path("", entry.open_link, name="survey"),
    path("c/<slug:cohort>/", entry.open_link, name="survey"),
    path("i/<slug:token>/", entry.invited, name="invited"),
    path("i/<slug:token>/opt-out/", entry.opt_out, name="opt-out"),
    path("d/<slug:token>/", delphi.rate, name="expert"),
]
