from typing import Any

from django.db import migrations, models


def copy_backdrops(apps: Any, _: Any) -> None:
    for book in apps.get_model("allocation", "Book").objects.all():
        book.public_pictures.update(backdrop=book.options["backdrop"])


class Migration(migrations.Migration):
    dependencies = [("allocation", "0010_stored_lists")]

    operations = [
        migrations.AddField("publicpicture", "backdrop", models.TextField(default="")),
        migrations.RunPython(copy_backdrops, migrations.RunPython.noop),
    ]
