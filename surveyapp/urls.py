from django.urls import include, path
from django.views.generic import RedirectView

urlpatterns = [
    path("s/<slug:slug>/", include("surveyapp.fieldwork.urls")),
    path("", include("surveyapp.dashboard.urls")),
    path("", RedirectView.as_view(pattern_name="home")),
]

handler400 = "surveyapp.errors.bad_request"
handler403 = "surveyapp.errors.forbidden"
handler404 = "surveyapp.errors.not_found"
handler500 = "surveyapp.errors.server_error"
