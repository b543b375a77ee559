"""One attempt at one job, inside a worker."""

import errno
import logging
import threading
from itertools import chain
from typing import Any

from celery.exceptions import SoftTimeLimitExceeded
from django.conf import settings
from django.db import DatabaseError, connection

from allocation.intake import InputError, Upload
from allocation.jobs import queue
from allocation.jobs.files import delete_folder, open_upload, store_outputs
from allocation.models import Job, Status
from allocation.options import Options
from allocation.output import thumbnails
from allocation.output.result import Result
from allocation.packing import Progress, RequiredAdsError
from allocation.pipeline import Pipeline

logger = logging.getLogger(__name__)

_HEARTBEAT_SECONDS = 0.3


class _Heartbeat(threading.Thread):
    """Renews the job's lease, and carries progress to the row and a wish to stop from it."""

    def __init__(self, job: Job) -> None:
        super().__init__(daemon=True)
        self.job = job
        self.progress = Progress(0, None)
        self.should_stop = job.stop_requested
        self.finished = threading.Event()

    def on_progress(self, progress: Progress) -> bool:
        self.progress = progress
        return self.should_stop

    def run(self) -> None:
        while not self.finished.wait(_HEARTBEAT_SECONDS):
            fraction, revenue = self.progress
            try:
                ours = queue.update(self.job, progress=fraction, revenue=str(revenue or ""))
                self.should_stop = not ours or Job.objects.get(pk=self.job.pk).stop_requested
            except DatabaseError as error:
                logger.warning("Job %d missed a heartbeat: %s", self.job.pk, error)
                connection.close()
        connection.close()


def run(job: Job) -> None:
    logger.info("Job %d started, attempt %d.", job.pk, job.attempt)
    heartbeat = _Heartbeat(job)
    cores = max(1, settings.WORKER_CORES // settings.WORKER_JOBS)
    pipeline = Pipeline(settings.LIMITS, cores, heartbeat.on_progress)
    heartbeat.start()
    try:
        result = _produce(job, pipeline)
    except Exception as error:
        delete_folder(job.attempt_folder)
        failure = _explain(error)
        expected = isinstance(error, InputError | RequiredAdsError)  # and full of users' text
        logger.warning("Job %d failed: %s.", job.pk, failure["kind"], exc_info=not expected)
        queue.update(job, status=Status.FAILED, error=failure)
    else:
        size = f"{result.width}×{result.height}"
        if queue.update(
            job, status=Status.DONE, progress=1, revenue=str(result.revenue), size=size
        ):
            stages = ", ".join(f"{stage} {took:.3f} s" for stage, took in pipeline.seconds.items())
            logger.info("Job %d done: %s.", job.pk, stages)
        else:
            delete_folder(job.attempt_folder if _still_wanted(job) else job.folder)
            logger.info("Job %d, attempt %d, is no longer wanted.", job.pk, job.attempt)
    finally:
        heartbeat.finished.set()
        heartbeat.join()


def _still_wanted(job: Job) -> bool:
    return queue.visible_jobs().filter(pk=job.pk).exists()


def _produce(job: Job, pipeline: Pipeline) -> Result:
    with (
        open_upload(job.upload) as files,
        pipeline.run(Upload(**files), Options(**job.options)) as outcome,
    ):
        report = [("result.json", outcome.result.model_dump_json().encode())]
        store_outputs(
            job, chain(outcome.images.items(), thumbnails.sheets(outcome.pictures), report)
        )
        pipeline.lap("thumbnails and storing")
        return outcome.result


def _explain(error: Exception) -> dict[str, Any]:
    match error:
        case RequiredAdsError(ids=ids, proven=proven):
            return {"kind": "required_ads", "message": str(error), "ids": ids, "proven": proven}
        case InputError():
            kind, message = "bad_input", str(error)
        case OSError(errno=errno.ENOSPC | errno.EDQUOT):
            kind, message = (
                "disk_full",
                "The server’s disk is full. Free some space, then run again.",
            )
        case SoftTimeLimitExceeded() | MemoryError():
            kind, message = "too_heavy", "The job took too much time or memory. Try fewer pictures."
        case _:
            kind, message = "internal", "The server failed. Run again; its log has the details."
    return {"kind": kind, "message": message}
