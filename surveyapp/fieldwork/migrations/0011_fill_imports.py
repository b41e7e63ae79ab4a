"""Release 0.2.0 kept an import in its job's row, and a file's mark as a researcher's decision."""

import hashlib
import struct
from collections import defaultdict
from typing import Any

from django.db import migrations
from django.db.models import F

from analysis.names import respondent_key

MARKED = "In the imported file: "
MOVED = ("attributes", "undecided", "reading", "warnings", "notes", "continues", "from_counts")


def fill_imports(apps: Any, schema_editor: Any) -> None:
    respondents = apps.get_model("fieldwork", "Respondent").objects
    for study in apps.get_model("studies", "Study").objects.all():
        for job in apps.get_model("jobs", "Job").objects.filter(kind="import", scope=study.pk):
            people = respondents.filter(import_job=job)
            apps.get_model("fieldwork", "Import").objects.create(
                job=job,
                study=study,
                name=job.payload["name"],
                digest=job.payload.get("digest", ""),
                stored_at=job.touched_at if job.status == "done" else None,
                sample=job.result.pop("sample", None) or job.pk,
                **{name: job.result.pop(name) for name in MOVED if name in job.result},
            )
            job.save(update_fields=["result"])
            people.update(origin=F("import_job"))
            _identify(apps, study, people)
    marked = respondents.filter(origin__isnull=False, decision="exclude", decision_reason__startswith=MARKED)
    for reason in set(marked.values_list("decision_reason", flat=True)):
        mark = reason.removeprefix(MARKED)
        status = "started" if mark == "incomplete" else "complete"
        marked.filter(decision_reason=reason).update(
            file_mark=mark, exclusion=mark, status=status, decision="", decision_reason=""
        )


def _identify(apps: Any, study: Any, people: Any) -> None:
    key = hashlib.sha256(study.salt.encode()).digest()

    def digest(content: bytes) -> str:
        return hashlib.blake2b(content, key=key, digest_size=16).hexdigest()

    verdicts = defaultdict(list)
    answers = apps.get_model("fieldwork", "Answer").objects.filter(respondent__in=people)
    for pk, first, second, value in answers.values_list("respondent", "first", "second", "value").iterator():
        verdicts[pk].append(first * 65536 + second if value else second * 65536 + first)
    model = apps.get_model("fieldwork", "ImportedPerson")
    rows = []
    for pk, values in people.values_list("pk", "panel_values"):
        if "id" in values:
            packed = struct.pack(f"<{len(verdicts[pk])}q", *sorted(verdicts[pk]))
            rows.append(model(respondent_id=pk, id_digest=digest(respondent_key(values["id"]).encode()), answers_digest=digest(packed)))
    model.objects.bulk_create(rows, batch_size=2000)


class Migration(migrations.Migration):
    dependencies = [("fieldwork", "0010_imports")]

    operations = [migrations.RunPython(fill_imports, migrations.RunPython.noop)]
