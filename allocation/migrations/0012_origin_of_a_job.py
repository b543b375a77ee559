from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("allocation", "0011_backdrop_of_public_pictures")]

    operations = [migrations.AddField("job", "origin", models.BigIntegerField(null=True))]
