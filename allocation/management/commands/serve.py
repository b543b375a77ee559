"""The `serve` command: the whole site on one machine."""

from typing import Any

from django.core.management import CommandParser, call_command
from django.db import connection

from allocation.management.base import ProductCommand
from allocator_site import launcher


class Command(ProductCommand):
    """A command that takes the port, migrates the database and supervises the site's processes."""

    help = "Run the whole site on this machine: web server, worker and broker."

    def add_arguments(self, parser: CommandParser) -> None:
        self.add_address_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        with launcher.listen(options["host"], options["port"]) as listener:
            call_command("migrate", verbosity=0, skip_checks=True)
            connection.close()
            launcher.serve(listener, self._say)

    def _say(self, message: str) -> None:
        self.stdout.write(message)
        self.stdout.flush()
