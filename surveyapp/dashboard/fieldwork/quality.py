"""The quality rules, which are first tried out by GET and then saved by POST."""

from django.http import HttpResponse

from analysis.quality.rules import REASON_LABELS
from surveyapp.dashboard.desk import Desk, study_page
from surveyapp.dashboard.edits import Edit, edit_form, up_to_date
from surveyapp.dashboard.fieldwork.forms import QualityForm
from surveyapp.dashboard.merging import Data
from surveyapp.fieldwork.quality import change_rules, count_under
from surveyapp.studies.definition import Quality
from surveyapp.studies.versions import Edition


@study_page("quality")
def quality(desk: Desk) -> HttpResponse:
    edit = _edit_rules(desk)
    form = edit.form
    if edit.is_saved:
        return desk.done("Saved. Respondents are being relabelled; nothing is deleted.")
    rules = desk.definition.quality
    counts_now = count_under(desk.study, rules)
    proposed = None
    counts_then = None
    if form.is_valid() and Quality(**form.cleaned_data) != rules:
        proposed = Quality(**form.cleaned_data)
        counts_then = count_under(desk.study, proposed)
    reasons = ["too_fast", "straight_line", "alternating", "failed_attention", "manual", "over_quota", ""]
    rows = []
    for reason in reasons:
        then = None
        if counts_then is not None:
            then = counts_then[reason]
        rows.append((REASON_LABELS.get(reason, "Included"), counts_now[reason], then))
    return desk.render("quality", "Quality rules", form=form, rows=rows, proposed=proposed)


def _edit_rules(desk: Desk) -> Edit[QualityForm]:
    def build(edition: Edition, data: Data | None) -> QualityForm:
        return QualityForm(data, initial=edition.definition.quality.model_dump())

    def save(form: QualityForm) -> None:
        change_rules(desk.study, desk.user, Quality(**form.cleaned_data))

    if not desk.action and Quality.model_fields.keys() & desk.request.GET.keys():
        return Edit(up_to_date(desk, build, desk.request.GET))
    return edit_form(desk, build, save)
