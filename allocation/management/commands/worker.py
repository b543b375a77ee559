"""The `worker` command: a Celery worker alone."""

import atexit
import gc
import os
import socket
import warnings
from importlib import import_module
from typing import Any

from celery.exceptions import SecurityWarning
from celery.signals import worker_ready
from django.conf import settings
from django.core.management import CommandError, CommandParser

from allocation.jobs.queue import live_workers
from allocation.management.base import ProductCommand
from allocation.management.progress import compiling_notice
from allocation.packing.compiling import parts
from allocator_site.celery import app

_REAPING_SECONDS = 10  # how soon the background compiler leaves the process table once it is done


class Command(ProductCommand):
    """A command that loads the compiled kernels and runs a worker, or checks that one is alive."""

    help = "Run only a worker. It needs REDIS_URL and a migrated database."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--check", action="store_true", help="Only check that a worker is alive on this host."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if options["check"]:
            if not live_workers().filter(name__endswith=f"@{socket.gethostname()}").exists():
                raise CommandError("No worker is alive on this host.")
            return
        self.need_broker()
        if os.geteuid() == 0:
            self.stderr.write(
                "Note: the worker reads uploaded files, and is best not run as root.", str
            )
            # Celery says the same in eight lines, and advises a flag that this command lacks.
            warnings.simplefilter("ignore", SecurityWarning)
        import_module("allocation.jobs.tasks")  # Celery would look in the current folder first
        _load_kernels()
        gc.freeze()  # so that the children go on sharing their pages
        os.environ["CELERY_SKIP_CHECKS"] = "1"
        app.worker_main(
            [
                "--quiet",
                "worker",
                f"--concurrency={settings.WORKER_JOBS}",
                "--without-gossip",
                "--without-mingle",
                "--without-heartbeat",
            ]
        )


def _load_kernels() -> None:
    """Load the kernels before the fork, so that every child starts with them.

    With an empty cache, the worker waits only for those of one plain banner. The others compile in
    the background, and a child loads them when a job needs them.
    """
    from allocation.packing.compiling import processes  # imports numba

    if processes.missing(parts.FOR_ONE_BANNER):
        with compiling_notice():
            processes.compile_missing(parts.FOR_ONE_BANNER, settings.WORKER_CORES)
    later = processes.missing(parts.ALL)
    if later and (background := processes.start_compiling(later)):
        atexit.register(background.kill)

        @worker_ready.connect(weak=False)
        def reap_when_done(sender: Any, **_: Any) -> None:
            sender.timer.call_repeatedly(_REAPING_SECONDS, background.poll)

        processes.load({*parts.ALL} - {*later})
    else:
        processes.load(parts.ALL)
