import json
from typing import Any

from django.core.files.storage import default_storage
from django.db import migrations, models


def note_last_days(apps: Any, _: Any) -> None:
    """Copy each finished calendar's last day from its result.json into its row."""
    for job in apps.get_model("allocation", "Job").objects.filter(status="done").iterator():
        path = f"results/{job.storage_key}/{job.attempt}/result.json"
        if job.options.get("start") and default_storage.exists(path):
            with default_storage.open(path) as file:
                job.last_day = json.load(file)["slots"][-1]["until"]
            job.save(update_fields=["last_day"])


class Migration(migrations.Migration):
    dependencies = [("allocation", "0005_job_is_compiling")]

    operations = [
        migrations.AddField("job", "publishing", models.JSONField(default=dict, db_default={})),
        migrations.AddField("job", "last_day", models.DateField(null=True)),
        migrations.RunPython(note_last_days, migrations.RunPython.noop),
    ]
