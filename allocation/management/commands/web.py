import logging
import sys
from argparse import SUPPRESS
from typing import Any

from django.conf import settings
from django.core.management import CommandParser

from allocation.management.base import ProductCommand
from allocator_site import launcher, web_server
from allocator_site.logs import Discreet


class Command(ProductCommand):
    help = "Run only the web server. It needs REDIS_URL and a migrated database."

    def add_arguments(self, parser: CommandParser) -> None:
        self.add_address_arguments(parser)
        parser.add_argument("--fd", type=int, help=SUPPRESS)  # the socket that `serve` holds

    def handle(self, *args: Any, **options: Any) -> None:
        from gunicorn.app.wsgiapp import run

        self.need_broker()
        descriptor = options["fd"] or launcher.listen(options["host"], options["port"]).detach()
        sys.argv = [
            "gunicorn",
            f"--bind=fd://{descriptor}",
            f"--workers={settings.WEB_PROCESSES}",
            f"--worker-class={web_server.__name__}.Worker",
            f"--threads={web_server.CONNECTIONS}",
            f"--worker-connections={web_server.CONNECTIONS + 100}",  # the rest are kept alive
            "--no-sendfile",
            "--preload",
            "--timeout=120",
            "--log-level=warning",
            "--no-control-socket",
            "allocator_site.wsgi",
        ]
        logging.getLogger("gunicorn.error").addFilter(Discreet())
        run()
