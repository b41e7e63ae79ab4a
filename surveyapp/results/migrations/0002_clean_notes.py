"""Earlier releases quoted an imported file's cells in notes, and runs repeated those. No erasure reached them."""

import io
import json
import re
import zipfile
import zlib
from typing import Any

from django.db import migrations

from analysis.tables.reading.personal import without_contacts
from surveyapp.jobs.wiping import wipe_soon

LEAD_INS = (
    "To leave out the rows with|It holds|passed over|totals, starting|Check that(?= “[^”]*” looks right)"
    r"|no language was stored for|an earlier import for [\d,]+ \w+:"
)
QUOTED = "(?:“[^”]*”|&#8220;.*?&#8221;)"  # the second is a workbook's spelling
CELLS = re.compile(rf"({LEAD_INS}) {QUOTED}(, {QUOTED})*")
TEXTS = (".html", ".md", ".txt", ".csv", ".xml")
ARCHIVES = (".docx", ".xlsx")
CHUNK_BYTES = 1024 * 1024


def clean_notes(apps: Any, schema_editor: Any) -> None:
    imports = apps.get_model("fieldwork", "Import").objects
    if not imports.exists():
        return
    for record in imports.all():
        for name in ("reading", "warnings", "notes"):
            setattr(record, name, _cleaned(getattr(record, name)))
        record.save()
    jobs = apps.get_model("jobs", "Job").objects.filter(
        scope__in=imports.values("study"), kind__in=("import", "analysis", "burden")
    )
    for job in jobs:
        message = without_contacts(_cleaned(job.message))
        jobs.filter(pk=job.pk).update(message=message, result=_cleaned(job.result))
        if job.kind != "import":
            for file in job.files.exclude(name__startswith="input/").exclude(size=None):
                _clean_file(file)
    wipe_soon()


def _cleaned(value: Any) -> Any:
    if isinstance(value, str):
        return CELLS.sub(r"\1 “…”", value)
    if isinstance(value, list):
        return [_cleaned(item) for item in value]
    if isinstance(value, dict):
        return {key: _cleaned(item) for key, item in value.items()}
    return value


def _clean_file(file: Any) -> None:
    if not file.name.endswith((".json", *TEXTS, *ARCHIVES)):
        return
    old = b"".join(zlib.decompress(chunk.compressed) for chunk in file.chunks.order_by("pk"))
    new = _cleaned_content(file.name, old)
    if new == old:
        return
    file.chunks.all().delete()
    for start in range(0, len(new), CHUNK_BYTES):
        file.chunks.create(compressed=zlib.compress(new[start : start + CHUNK_BYTES], 1))
    file.size = len(new)
    file.save()


def _cleaned_content(name: str, content: bytes) -> bytes:
    """The same bytes, if there is nothing to take out."""
    if name.endswith(TEXTS):
        return _cleaned(content.decode(errors="surrogateescape")).encode(errors="surrogateescape")
    if name.endswith(".json"):
        parsed = json.loads(content)
        if json.dumps(_cleaned(parsed)) != json.dumps(parsed):
            return json.dumps(_cleaned(parsed), ensure_ascii=False, indent=2).encode()
    if name.endswith(ARCHIVES):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            old = {part: archive.read(part) for part in archive.namelist()}
        new = {part: _cleaned_content(part, data) for part, data in old.items()}
        if new != old:
            packed = io.BytesIO()
            with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
                for part, data in new.items():
                    archive.writestr(part, data)
            return packed.getvalue()
    return content


class Migration(migrations.Migration):
    dependencies = [("results", "0001_initial"), ("fieldwork", "0012_no_import_job")]

    operations = [migrations.RunPython(clean_notes, migrations.RunPython.noop)]
