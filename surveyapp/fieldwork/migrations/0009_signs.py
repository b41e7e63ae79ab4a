from itertools import groupby
from operator import itemgetter
from typing import Any

from django.db import migrations, models

from analysis.quality.copies import MIN_PAIRS, answer_key

_AT_ONCE = 500


def write_answer_keys(apps: Any, schema_editor: Any) -> None:
    respondents = apps.get_model("fieldwork", "Respondent")
    pairs = apps.get_model("fieldwork", "Answer").objects.filter(kind="pair")
    imports = apps.get_model("jobs", "Job").objects.filter(kind="import", status="done")
    of_counts = [job.pk for job in imports if job.result.get("from_counts")]
    finished = respondents.objects.filter(status="complete", respondent_known=True)
    people = list(finished.exclude(import_job__in=of_counts).values_list("pk", "sides_known"))
    for start in range(0, len(people), _AT_ONCE):
        sides_known = dict(people[start : start + _AT_ONCE])
        rows = pairs.filter(respondent__in=sides_known).order_by("respondent", "position")
        keyed = []
        for number, theirs in groupby(rows.values_list("respondent", "first", "second", "value"), itemgetter(0)):
            key = answer_key((row[1:] for row in theirs), sides_known[number])
            if len(key.answers) >= MIN_PAIRS:
                keyed.append(respondents(pk=number, answer_key=key.as_text()))
        respondents.objects.bulk_update(keyed, ["answer_key"])


class Migration(migrations.Migration):
    dependencies = [("fieldwork", "0008_median_time")]

    operations = [
        migrations.AddField("respondent", "sign_automation", models.BooleanField(null=True)),
        migrations.AddField("respondent", "sign_no_page", models.BooleanField(null=True)),
        migrations.AddField("respondent", "answer_key", models.TextField(blank=True, db_default="", default="")),
        migrations.RunPython(write_answer_keys, migrations.RunPython.noop),
    ]
