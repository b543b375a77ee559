from typing import Any

from django.db import migrations, models

import allocation.models


def keep_folders(apps: Any, schema_editor: Any) -> None:
    """Format 1 named an upload's folder after its token."""
    apps.get_model("allocation", "StoredUpload").objects.update(storage_key=models.F("token"))


class Migration(migrations.Migration):
    dependencies = [("allocation", "0001_initial")]

    operations = [
        migrations.AddField("job", "checked", models.CharField(default="", max_length=64)),
        migrations.AddField("job", "crashes", models.PositiveSmallIntegerField(default=0)),
        migrations.AddField("job", "delayed_until", models.DateTimeField(null=True)),
        migrations.AlterField("job", "attempt", models.PositiveIntegerField(default=0)),
        migrations.AddField("storedupload", "checked", models.CharField(default="", max_length=64)),
        migrations.AddField(
            "storedupload",
            "storage_key",
            models.CharField(default=allocation.models.new_token, max_length=32),
        ),
        migrations.RunPython(keep_folders),
    ]
