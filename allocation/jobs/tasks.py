"""The Celery side. A message names no job: it only tells a worker to look in the database."""

import logging
import os
import socket
from typing import Any

from celery import bootsteps
from django.conf import settings
from django.db import connection
from kombu.exceptions import OperationalError
from redis import RedisError

from allocation.jobs import housekeeping, queue, runner
from allocation.models import Worker
from allocator_site.celery import app

logger = logging.getLogger(__name__)

_ROUND_SECONDS = 2


@app.task(name="run_next_job")
def run_next_job() -> None:
    if job := queue.claim_next():
        runner.run(job)
        if queue.queued_jobs().exists():  # their own messages may have been lost
            wake_worker()


def wake_worker() -> None:
    try:
        run_next_job.apply_async()
    except (OperationalError, RedisError, OSError) as error:
        logger.warning("The broker is down; queued jobs start when it is back. (%s)", error)


class Rounds(bootsteps.StartStopStep):
    """Runs in a worker's main process, for as long as it is connected to the broker."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    _timer: Any = None

    def start(self, parent: Any) -> None:
        self._timer = parent.timer.call_repeatedly(_ROUND_SECONDS, self._round)
        self._round()

    def stop(self, parent: Any) -> None:
        if self._timer:
            self._timer.cancel()

    def shutdown(self, parent: Any) -> None:
        self.stop(parent)
        Worker.objects.filter(name=_worker_name()).delete()

    def _round(self) -> None:
        from celery.worker.state import reserved_requests

        try:
            housekeeping.report_alive(_worker_name())
            queue.recover_abandoned()
            idle = max(0, settings.WORKER_JOBS - len(reserved_requests))
            for _ in range(queue.queued_jobs()[:idle].count()):
                wake_worker()
            housekeeping.remove_expired()
        except Exception:
            logger.exception("Housekeeping failed, and is tried again shortly.")
        finally:
            connection.close()  # a child forked later must not share it


def _worker_name() -> str:
    return f"{os.getpid()}@{socket.gethostname()}"


app.steps["consumer"].add(Rounds)
