"""What the product's commands have in common."""

from argparse import SUPPRESS
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser

from allocator_site.environment import create_data_dir


class ProductCommand(BaseCommand):
    """A command that runs none of Django's checks, and keeps Django's flags out of its help."""

    requires_system_checks = ()

    def add_base_argument(self, parser: CommandParser, *args: str, **kwargs: Any) -> None:
        parser.add_argument(*args, **kwargs | {"help": SUPPRESS})

    @staticmethod
    def add_address_arguments(parser: CommandParser) -> None:
        """Add the flags --host and --port."""
        parser.add_argument("--host", default="127.0.0.1", help="Default: %(default)s.")
        parser.add_argument("--port", type=int, default=8000, help="Default: %(default)s.")

    @staticmethod
    def need_data_dir() -> None:
        """Create the data folder, or raise `CommandError` if that fails."""
        try:
            create_data_dir()
        except OSError as error:
            raise CommandError(f"{error}. Set ALLOCATOR_DATA_DIR to a writable folder.") from None

    @staticmethod
    def need_broker() -> None:
        """Raise `CommandError` unless a broker is configured."""
        if not settings.CELERY_BROKER_URL:
            raise CommandError("Set REDIS_URL, or use `serve`, which starts a broker of its own.")
