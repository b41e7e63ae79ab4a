from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fieldwork", "0011_fill_imports")]

    operations = [migrations.RemoveField("respondent", "import_job")]
