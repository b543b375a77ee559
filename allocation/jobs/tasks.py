"""The Celery worker's code: the task that its children run, and its main process's timer."""

import logging
import os
import socket
from typing import Any

from celery import bootsteps
from django.conf import settings
from django.db import connection

from allocation.jobs import housekeeping, queue, runner
from allocation.jobs.waking import TASK, wake_worker
from allocation.models import Worker
from allocation.storage import StorageOutageError
from allocator_site.celery import app

logger = logging.getLogger(__name__)

_TICK_SECONDS = settings.LEASE_SECONDS / 5


@app.task(name=TASK)
def run_next_job() -> None:
    """Run the oldest ready job, if there is one, and then remove a batch of expired files."""
    if job := queue.claim_next():
        runner.run(job)
        if queue.ready_jobs().exists():  # their own messages may have been lost
            wake_worker()
    try:
        housekeeping.remove_expired_files()
    except StorageOutageError as error:
        logger.warning("Expired files stay until the storage is back. (%s)", error)


class HousekeepingStep(bootsteps.StartStopStep):
    """A timer that runs in a worker's main process while it is connected to the broker.

    That process also enforces time limits and forks the children, so it never touches the storage.
    """

    requires = ("celery.worker.consumer.tasks:Tasks",)
    _timer: Any = None

    def start(self, parent: Any) -> None:
        self._timer = parent.timer.call_repeatedly(_TICK_SECONDS, self._tick)
        self._tick()

    def stop(self, parent: Any) -> None:
        if self._timer:
            self._timer.cancel()

    def shutdown(self, parent: Any) -> None:
        self.stop(parent)
        Worker.objects.filter(name=_worker_name()).delete()

    def _tick(self) -> None:
        """Report this worker alive, recover abandoned jobs, and wake idle children for work."""
        from celery.worker.state import reserved_requests

        try:
            # After a database outage, healthy jobs have missed their heartbeats as well.
            if housekeeping.report_alive(_worker_name()):
                queue.recover_abandoned()
            housekeeping.remove_expired_rows()
            if idle := max(0, settings.WORKER_JOBS - len(reserved_requests)):
                wake_ups = queue.ready_jobs()[:idle].count()
                if not wake_ups and housekeeping.has_expired_files():
                    wake_ups = 1  # the task removes them even if it finds no job
                for _ in range(wake_ups):
                    wake_worker()
        except Exception:
            logger.exception("Housekeeping failed, and is tried again shortly.")
        finally:
            connection.close()  # a child forked later must not share it


def _worker_name() -> str:
    return f"{os.getpid()}@{socket.gethostname()}"


app.steps["consumer"].add(HousekeepingStep)
