from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("allocation", "0008_public_files"),
    ]

    operations = [
        migrations.AddField(
            model_name="book",
            name="house_ad",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="changerow",
            name="house_ad",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="download",
            name="unsold",
            field=models.CharField(default="", max_length=32),
        ),
    ]
