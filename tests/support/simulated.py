"""Simulating respondents is slow, so studies with the same definition get copies of the first one's."""

from dataclasses import dataclass

from surveyapp.fieldwork.models import Answer, Ledger, LooseCard, Respondent
from surveyapp.fieldwork.simulation import simulate_respondents
from surveyapp.studies.versions import current


@dataclass
class _Rows:
    respondents: list
    answers: list
    ledger: dict
    cards: list


_simulated = {}


def fill(study, beta, count):
    definition = current(study)
    key = (study.slug, definition.model_dump_json(), tuple(beta), count)  # by slug, as tokens are unique
    if key in _simulated:
        _store(study, _simulated[key])
        return
    simulate_respondents(study, definition.cohorts[0], beta, count, seed=3)
    ledger = study.ledgers.values().get()
    _simulated[key] = _Rows(
        list(study.respondents.order_by("pk").values()),
        list(Answer.objects.filter(respondent__study=study).order_by("pk").values()),
        ledger,
        list(LooseCard.objects.filter(ledger=ledger["id"]).order_by("pk").values()),
    )


def _store(study, rows):
    respondents = {
        row["id"]: _new(Respondent, row, study_id=study.pk, version_id=study.version_id)
        for row in rows.respondents
    }
    Respondent.objects.bulk_create(respondents.values())
    Answer.objects.bulk_create(
        _new(Answer, row, respondent_id=respondents[row["respondent_id"]].pk) for row in rows.answers
    )
    ledger = _new(Ledger, rows.ledger, study_id=study.pk)
    ledger.save()
    LooseCard.objects.bulk_create(_new(LooseCard, row, ledger_id=ledger.pk) for row in rows.cards)


def _new(model, row, **links):
    return model(**row | links | {"id": None})
