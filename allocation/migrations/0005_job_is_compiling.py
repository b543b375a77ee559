from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("allocation", "0004_quotes")]

    operations = [
        migrations.AddField("job", "is_compiling", models.BooleanField(db_default=False)),
    ]
