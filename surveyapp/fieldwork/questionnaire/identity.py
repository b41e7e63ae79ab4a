"""Recognising someone who comes again. Their token is a keyed hash, so it outlives their erasure."""

import hmac
import re
import uuid
from functools import lru_cache
from urllib.parse import urlsplit

from django.db.models import F, Q

from surveyapp.fieldwork.models import Respondent
from surveyapp.studies.definition import Panel
from surveyapp.studies.models import Study, Version

# Prolific's ids and Cint's are hexadecimal. Others, such as Dynata's, use both cases as different letters.
_CASE_BLIND_HOSTS = ("prolific.com", "prolific.co", "samplicio.us")
_HEXADECIMAL = re.compile(r"[0-9a-f-]{24,}", re.IGNORECASE)


def token_for(study: Study, source: str, identity: str) -> str:
    """One identity, one respondent. A pilot does not use up a place in the real study."""
    digest = hmac.new(study.salt.encode(), f"{source}/{identity}".encode(), "sha256")
    return digest.hexdigest()[:32]


def panel_token(study: Study, source: str, panel: Panel, panel_id: str) -> str:
    """The same for every cohort of a panel, so that the database refuses a second start."""
    return _host_token(study, source, _host(panel), panel_id)


def find_panel_member(study: Study, source: str, panel: Panel, panel_id: str) -> Respondent | None:
    host = _host(panel)
    spellings = {panel_id}
    if _is_case_blind(host, panel_id):
        spellings |= {panel_id.lower(), panel_id.upper()}
    token = panel_token(study, source, panel, panel_id)
    tokens = {token}
    cohorts = set()
    for cohort, hosts in _hosts_by_cohort(study.pk, study.version_id).items():
        if hosts[-1] != host:
            continue
        cohorts.add(cohort)
        for earlier_host in hosts:  # the return address may have been corrected since they came
            tokens.add(_host_token(study, source, earlier_host, panel_id))
        for spelling in spellings:  # release 0.1.0 made a token per cohort
            tokens.add(token_for(study, source, f"panel/{cohort}/{spelling}"))
    found = Respondent.objects.filter(token__in=tokens).filter(Q(token=token) | Q(cohort__in=cohorts))
    # Of two questionnaires from 0.1.0, the one that ended: its outcome is final.
    return found.order_by(F("finished_at").asc(nulls_last=True), "pk").defer("steps", "cards").first()


def _host_token(study: Study, source: str, host: str, panel_id: str) -> str:
    if _is_case_blind(host, panel_id):
        panel_id = panel_id.lower()
    return token_for(study, source, f"member/{host}/{panel_id}")


def _host(panel: Panel) -> str:
    """A panel is known by where it takes completes back: its name and codes differ between projects."""
    return urlsplit(panel.urls.get("complete", "")).hostname or panel.id_parameter.lower()


def _is_case_blind(host: str, panel_id: str) -> bool:
    domain = ".".join(host.split(".")[-2:])
    return domain in _CASE_BLIND_HOSTS or _HEXADECIMAL.fullmatch(panel_id) is not None


@lru_cache(maxsize=64)
def _hosts_by_cohort(study_id: int, version: uuid.UUID) -> dict[str, list[str]]:
    """Each cohort's panels up to this version, the latest last."""
    versions = Version.objects.filter(study=study_id)
    history = list(versions.order_by("created_at").values_list("definition__cohorts", flat=True))
    history += versions.filter(pk=version).values_list("definition__cohorts", flat=True)
    found: dict[str, list[str]] = {}
    for cohorts in history:
        for cohort in cohorts:
            if not cohort["panel"]:
                continue
            host = _host(Panel.model_validate(cohort["panel"]))
            hosts = found.setdefault(cohort["key"], [])
            if host in hosts:
                hosts.remove(host)
            hosts.append(host)
    return found
