"""What a form shows of its sender. Only the sign is stored, never a header."""

import re

from django.http import HttpRequest

from surveyapp.fieldwork.models import Respondent
from surveyapp.fieldwork.questionnaire.identity import token_for
from surveyapp.studies.models import Study

# Only names that no person's browser has. “Bot” alone is not one: CUBOT makes phones.
_AUTOMATED_AGENT = re.compile(
    r"headless|phantomjs|jsdom|htmlunit|scrapy|mechanize|[a-z]bot/\d|\bbot\b|(chatgpt|claude|perplexity)-user"
    r"|^(python|curl|wget|httpie|go-http-client|node|undici|axios|java|apache-httpclient|libwww|postman)",
    re.IGNORECASE,
)


def declares_automation(request: HttpRequest) -> bool:
    headers = request.headers
    # How agents identify themselves under the IETF's Web Bot Auth drafts.
    if "Signature-Agent" in headers or "web-bot-auth" in headers.get("Signature-Input", ""):
        return True
    return _AUTOMATED_AGENT.search(headers.get("User-Agent", "")) is not None


def page_mark(study: Study, page: str) -> str:
    """What a form can only have from its own page, for one person."""
    return token_for(study, "page", page)[:12]


def step_mark(respondent: Respondent) -> str:
    return page_mark(respondent.study, f"{respondent.token}/{respondent.step}")


def signs_of(request: HttpRequest, mark: str) -> dict[str, bool]:
    """By the respondent's field."""
    return {
        "sign_automation": declares_automation(request),
        "sign_no_page": request.POST.get("mark") != mark,
    }


def note_signs(request: HttpRequest, respondent: Respondent) -> None:
    """Whoever started before there were signs stays unchecked, since their open page has no mark."""
    for field, is_shown in signs_of(request, step_mark(respondent)).items():
        if is_shown:
            Respondent.objects.filter(pk=respondent.pk, **{field: False}).update(**{field: True})
