import django.db.models.deletion
import django.db.models.functions.datetime
from django.db import migrations, models

import allocation.models.tokens


class Migration(migrations.Migration):
    dependencies = [
        ("allocation", "0006_publishing_and_last_day"),
    ]

    operations = [
        migrations.CreateModel(
            name="Book",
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
                    "public_key",
                    models.CharField(
                        default=allocation.models.tokens.new_token, max_length=32, unique=True
                    ),
                ),
                (
                    "storage_key",
                    models.CharField(default=allocation.models.tokens.new_token, max_length=32),
                ),
                ("name", models.CharField(max_length=200)),
                ("options", models.JSONField()),
                ("day_of_month", models.PositiveSmallIntegerField(null=True)),
                ("background", models.CharField(default="", max_length=64)),
                ("opened_from", models.CharField(max_length=32, null=True, unique=True)),
                ("revision", models.PositiveIntegerField(default=0)),
                ("latest_day", models.DateField()),
                ("is_open", models.BooleanField(default=False)),
                (
                    "created_at",
                    models.DateTimeField(db_default=django.db.models.functions.datetime.Now()),
                ),
            ],
        ),
        migrations.AddField(
            model_name="job",
            name="book",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="jobs",
                to="allocation.book",
            ),
        ),
        migrations.CreateModel(
            name="Proposal",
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
                ("fields", models.JSONField()),
                ("outcome", models.JSONField(null=True)),
                (
                    "book",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="proposals",
                        to="allocation.book",
                    ),
                ),
                (
                    "job",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="proposal",
                        to="allocation.job",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BookingRow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=32)),
                ("name", models.TextField()),
                ("status", models.CharField(max_length=9)),
                ("expires", models.DateField(null=True)),
                ("has_picture", models.BooleanField()),
                ("first_slot", models.IntegerField(null=True)),
                ("last_slot", models.IntegerField(null=True)),
                ("state", models.JSONField()),
                ("note", models.TextField(default="")),
                (
                    "book",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="bookings",
                        to="allocation.book",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["book", "last_slot", "first_slot"], name="booked_slots")
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("book", "key"), name="one_booking")
                ],
            },
        ),
        migrations.CreateModel(
            name="ChangeRow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField()),
                ("proposal", models.CharField(max_length=32, unique=True)),
                ("day", models.DateField()),
                ("first_open", models.IntegerField()),
                ("action", models.CharField(max_length=6)),
                ("booking", models.CharField(max_length=32)),
                ("summary", models.TextField()),
                ("due", models.TextField()),
                ("before", models.JSONField()),
                (
                    "book",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="allocation.book",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("book", "revision"), name="one_change")
                ],
            },
        ),
        migrations.CreateModel(
            name="EntryRow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("booking", models.CharField(max_length=32)),
                ("name", models.TextField()),
                ("revision", models.PositiveIntegerField()),
                ("day", models.DateField()),
                ("slots", models.TextField()),
                ("amount", models.TextField()),
                ("reason", models.CharField(max_length=9)),
                (
                    "book",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="entries",
                        to="allocation.book",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["book", "booking"], name="entries_of_booking"),
                    models.Index(fields=["book", "day"], name="entries_by_day"),
                ],
            },
        ),
        migrations.CreateModel(
            name="RoomCount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=32)),
                ("count", models.PositiveSmallIntegerField()),
                (
                    "book",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="room_counts",
                        to="allocation.book",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("book", "digest"), name="one_count")
                ],
            },
        ),
    ]
