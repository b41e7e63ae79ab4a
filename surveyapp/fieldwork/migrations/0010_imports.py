import django.db.models.deletion
from django.db import migrations, models

CASCADE = django.db.models.deletion.CASCADE


class Migration(migrations.Migration):
    dependencies = [
        ("fieldwork", "0009_signs"),
        ("jobs", "0002_mail_faults"),
        ("studies", "0005_counting_declines"),
    ]

    operations = [
        migrations.CreateModel(
            name="Import",
            fields=[
                ("job", models.OneToOneField("jobs.job", CASCADE, primary_key=True, related_name="record", serialize=False)),
                ("study", models.ForeignKey("studies.study", CASCADE, related_name="imports")),
                ("name", models.TextField()),
                ("digest", models.CharField(max_length=64)),
                ("stored_at", models.DateTimeField(null=True)),
                ("sample", models.BigIntegerField()),
                ("continues", models.JSONField(default=list)),
                ("from_counts", models.BooleanField(default=False)),
                ("attributes", models.JSONField(default=dict)),
                ("headers", models.JSONField(default=dict)),
                ("undecided", models.JSONField(default=dict)),
                ("reading", models.JSONField(default=list)),
                ("warnings", models.JSONField(default=list)),
                ("notes", models.JSONField(default=list)),
            ],
        ),
        migrations.CreateModel(
            name="ImportedPerson",
            fields=[
                ("respondent", models.OneToOneField("fieldwork.respondent", CASCADE, primary_key=True, related_name="imported", serialize=False)),
                ("id_digest", models.CharField(max_length=32)),
                ("answers_digest", models.CharField(max_length=32)),
                ("skips", models.PositiveIntegerField(default=0)),
                ("ties", models.PositiveIntegerField(default=0)),
                ("updated_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.AddField(
            "respondent",
            "origin",
            models.ForeignKey("fieldwork.import", django.db.models.deletion.SET_NULL, null=True, related_name="respondents"),
        ),
        migrations.AddField("respondent", "file_mark", models.TextField(blank=True, db_default="", default="")),
        migrations.AlterField("respondent", "exclusion", models.TextField(blank=True, default="incomplete")),
    ]
