"""The `web` command: the web server alone."""

import logging
from argparse import SUPPRESS
from typing import Any

from django.core.management import CommandParser

from allocation.management.base import ProductCommand
from allocator_site import launcher, web_server
from allocator_site.logs import RedactingFilter


class Command(ProductCommand):
    """A command that runs gunicorn on a new socket, or on the one that `serve` passes down."""

    help = "Run only the web server. It needs REDIS_URL and a migrated database."

    def add_arguments(self, parser: CommandParser) -> None:
        self.add_address_arguments(parser)
        parser.add_argument("--fd", type=int, help=SUPPRESS)  # the socket that `serve` holds

    def handle(self, *args: Any, **options: Any) -> None:
        self.need_broker()
        descriptor = options["fd"] or launcher.listen(options["host"], options["port"]).detach()
        logging.getLogger("gunicorn.error").addFilter(RedactingFilter())
        web_server.Server(descriptor).run()
