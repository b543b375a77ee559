import django.db.models.deletion
import django.db.models.functions.datetime
from django.db import migrations, models

import allocation.models.tokens


class Migration(migrations.Migration):
    dependencies = [
        ("allocation", "0009_house_ad"),
    ]

    operations = [
        migrations.CreateModel(
            name="StoredList",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "token",
                    models.CharField(
                        default=allocation.models.tokens.new_token, max_length=32, unique=True
                    ),
                ),
                (
                    "family",
                    models.CharField(
                        db_index=True, default=allocation.models.tokens.new_token, max_length=32
                    ),
                ),
                ("was_run", models.BooleanField(default=False)),
                ("revision", models.PositiveIntegerField(default=0)),
                ("state", models.TextField(default="{}")),
                ("typed", models.TextField(default="{}")),
                (
                    "touched_at",
                    models.DateTimeField(db_default=django.db.models.functions.datetime.Now()),
                ),
                (
                    "book",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lists",
                        to="allocation.book",
                    ),
                ),
                (
                    "result",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="lists",
                        to="allocation.job",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lists",
                        to="allocation.storedupload",
                    ),
                ),
            ],
        ),
    ]
