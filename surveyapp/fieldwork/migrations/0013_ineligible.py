from django.db import migrations, models

_STATUSES = [
    ("started", "Not finished"),
    ("complete", "Finished"),
    ("screened_out", "Outside the age limits"),
    ("quota_full", "Quota was full"),
    ("withdrawn", "Withdrew"),
    ("erased", "Erased"),
    ("declined", "Did not consent"),
    ("closed", "Came after closing"),
    ("ineligible", "Screened out by an answer"),
]


class Migration(migrations.Migration):
    dependencies = [("fieldwork", "0012_no_import_job")]

    operations = [
        migrations.AlterField(
            model_name="respondent",
            name="status",
            field=models.CharField(choices=_STATUSES, default="started", max_length=12),
        ),
    ]
