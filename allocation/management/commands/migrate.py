"""The `migrate` command, which takes the place of Django's."""

from typing import Any

from django.core.management.commands import migrate

from allocation.management.base import ProductCommand


class Command(migrate.Command):
    """Django's `migrate`, preceded by creating the data folder."""

    help = "Create or upgrade the database."

    def execute(self, *args: Any, **options: Any) -> Any:
        ProductCommand.need_data_dir()  # SQLite does not create its folder
        return super().execute(*args, **options)
