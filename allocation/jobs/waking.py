"""The message that wakes a worker. It names no job: the worker looks in the database."""

import logging

from kombu.exceptions import OperationalError
from redis import RedisError

from allocator_site.celery import app

logger = logging.getLogger(__name__)

TASK = "run_next_job"


def wake_worker() -> None:
    """Tell one worker to look for a job. If the broker is down, only log that."""
    try:
        app.send_task(TASK, ignore_result=True)
    except (OperationalError, RedisError, OSError) as error:
        logger.warning("The broker is down; queued jobs start when it is back. (%s)", error)
