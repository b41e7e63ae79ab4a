from itertools import groupby
from operator import itemgetter
from statistics import median
from typing import Any

from django.db import migrations, models

_AT_ONCE = 500


def measure_medians(apps: Any, schema_editor: Any) -> None:
    respondents = apps.get_model("fieldwork", "Respondent")
    pairs = apps.get_model("fieldwork", "Answer").objects.filter(kind="pair").order_by("respondent")
    timed = list(respondents.objects.exclude(pair_seconds=None).values_list("pk", flat=True))
    for start in range(0, len(timed), _AT_ONCE):
        rows = pairs.filter(respondent__in=timed[start : start + _AT_ONCE]).exclude(seconds=None)
        measured = []
        for number, theirs in groupby(rows.values_list("respondent", "seconds"), itemgetter(0)):
            middle = median(seconds for _, seconds in theirs)
            measured.append(respondents(pk=number, median_seconds=round(middle, 3)))
        respondents.objects.bulk_update(measured, ["median_seconds"])


class Migration(migrations.Migration):
    dependencies = [("fieldwork", "0007_refused_forms_and_first_language")]

    operations = [
        migrations.AddField(model_name="respondent", name="median_seconds", field=models.FloatField(null=True)),
        migrations.RunPython(measure_medians, migrations.RunPython.noop),
    ]
