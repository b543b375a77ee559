"""One attempt at one job, inside a worker."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from typing import Any

from celery.exceptions import SoftTimeLimitExceeded
from django import db
from django.conf import settings

from allocation.findings import InputError, Message
from allocation.jobs import book_runner, queue, thumbnails
from allocation.jobs.files import (
    delete_earlier_attempts,
    read_result,
    store_outputs,
    store_quote,
)
from allocation.jobs.submission import reading
from allocation.models import Job, Status
from allocation.options import Options
from allocation.output.report.summary import share_of_views
from allocation.packing import Progress, RequiredAdsError
from allocation.pipeline import Pipeline, find_quote
from allocation.storage import StorageOutageError, delete_folder, is_disk_full

logger = logging.getLogger(__name__)

_HEARTBEAT_SECONDS = 0.3
_DATABASE_RETRY_SECONDS = 60


class _Heartbeat(threading.Thread):
    """A thread that renews the job's lease, writes its progress and reads requests to stop."""

    def __init__(self, job: Job) -> None:
        super().__init__(daemon=True)
        self.job = job
        self.progress = Progress(0, None)
        self.is_compiling = False
        self.should_stop = job.stop_requested
        self.finished = threading.Event()

    def on_progress(self, progress: Progress) -> bool:
        """Note the progress for the next heartbeat, and return whether the search should stop."""
        self.progress = progress
        return self.should_stop

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Let the next heartbeats say that the job waits for the compiler."""
        self.is_compiling = True
        try:
            yield
        finally:
            self.is_compiling = False

    def run(self) -> None:
        while not self.finished.wait(_HEARTBEAT_SECONDS):
            fraction, revenue = self.progress
            try:
                holds_lease = queue.update(
                    self.job,
                    progress=fraction,
                    revenue=str(revenue or ""),
                    is_compiling=self.is_compiling,
                )
                self.should_stop = not holds_lease or Job.objects.get(pk=self.job.pk).stop_requested
            except db.Error as error:
                logger.warning("Job %d missed a heartbeat: %s", self.job.pk, error)
                db.connection.close()
        db.connection.close()


def run(job: Job) -> None:
    """Run a claimed job and record it as done or failed. An outage puts it back in the queue."""
    logger.info("Job %d started, attempt %d.", job.pk, job.attempt)
    heartbeat = _Heartbeat(job)
    cores = max(1, settings.WORKER_CORES // settings.WORKER_JOBS)
    pipeline = Pipeline(settings.LIMITS, cores, heartbeat.on_progress, heartbeat.compiling)
    heartbeat.start()
    try:
        delete_earlier_attempts(job)
        summary = {}
        if job.book:
            book_runner.run(job, job.book, pipeline)
        elif job.quote_of:
            _run_quote(job, job.quote_of, cores)
        else:
            summary = _run_pipeline(job, pipeline)
    except (StorageOutageError, db.OperationalError, db.InterfaceError) as error:
        logger.warning("Job %d waits for the storage or database. (%s)", job.pk, error)
        _retry_on_disconnect(lambda: queue.delay(job))
    except Exception as error:
        _fail(job, error)
    else:
        _succeed(job, summary, pipeline.seconds)
    finally:
        heartbeat.finished.set()
        heartbeat.join()


def _run_quote(job: Job, original: Job, cores: int) -> None:
    """Find and store a quote on the result of `original`."""
    assert job.quoted_ad is not None
    store_quote(job, find_quote(read_result(original), job.quoted_ad, cores))


def _run_pipeline(job: Job, pipeline: Pipeline) -> dict[str, Any]:
    """Make and store the job's result, and return the fields of its row that summarise it."""
    options = Options(**job.options)
    with reading(job, options) as (inventory, loader, keep):
        outcome = pipeline.run(inventory, loader, options, keep)
    report = {"result.json": outcome.result.stored()}
    store_outputs(job, outcome.images | thumbnails.numbers_file(outcome.result, inventory) | report)
    pipeline.lap("storing")
    return {
        "revenue": str(outcome.result.revenue) if outcome.result.has_prices else "",
        "size": f"{outcome.result.width}×{outcome.result.height}",
        "share": share_of_views(outcome.result),
        "last_day": outcome.result.spans[-1].last if outcome.result.spans else None,
        "checked": job.checked,
    }


def _succeed(job: Job, summary: dict[str, Any], seconds: dict[str, float]) -> None:
    """Record the job as done, or discard the attempt if it is no longer wanted."""
    if _retry_on_disconnect(
        lambda: queue.finish(job, Status.DONE, progress=1, error=None, **summary)
    ):
        stages = ", ".join(f"{stage} {took:.3f} s" for stage, took in seconds.items())
        logger.info("Job %d done%s.", job.pk, stages and f": {stages}")
    else:
        _discard_attempt(job)


def _fail(job: Job, error: Exception) -> None:
    """Remove the attempt's files and record why the job failed, unless it was deleted."""
    # Deleting a job removes its upload too, which may be what made it fail.
    if not _retry_on_disconnect(queue.visible_jobs().filter(pk=job.pk).exists):
        _discard_attempt(job)
        return
    with suppress(StorageOutageError):
        delete_folder(job.attempt_folder)
    failure = _describe_failure(error)
    # These get no traceback: they are no bugs, and their messages are full of users' text.
    expected = isinstance(error, InputError | RequiredAdsError)
    logger.warning("Job %d failed: %s.", job.pk, failure["kind"], exc_info=not expected)
    _retry_on_disconnect(lambda: queue.finish(job, Status.FAILED, error=failure))


def _discard_attempt(job: Job) -> None:
    """Remove the files of an attempt whose job was deleted or given to another worker."""
    still_wanted = queue.visible_jobs().filter(pk=job.pk).exists()
    with suppress(StorageOutageError):  # the files go with the job's folder at the latest
        delete_folder(job.attempt_folder if still_wanted else job.folder)
    logger.info("Job %d, attempt %d, is no longer wanted.", job.pk, job.attempt)


def _retry_on_disconnect(change: Callable[[], bool]) -> bool:
    """Call `change`, and retry for up to `_DATABASE_RETRY_SECONDS` while the database is down.

    The job's work is done by now, and must not be lost with a dropped connection.
    """
    deadline = time.monotonic() + _DATABASE_RETRY_SECONDS
    while time.monotonic() < deadline:
        with suppress(db.OperationalError, db.InterfaceError):
            return change()
        db.connection.close()
        time.sleep(_HEARTBEAT_SECONDS)
    return change()


def _describe_failure(error: Exception) -> dict[str, Any]:
    """Return the value of `Job.error` for an exception: a kind, and a message for the user."""
    message: str
    match error:
        case RequiredAdsError(ids=ids, proven=proven):
            return {"kind": "required_ads", "ids": ids, "proven": proven, **_as_json(error.message)}
        case InputError():
            kind, message = "bad_input", error.message
        case OSError() if is_disk_full(error):
            kind, message = (
                "disk_full",
                "The server’s disk is full. Free some space, then run again.",
            )
        case SoftTimeLimitExceeded() | MemoryError() | TimeoutError():
            kind, message = "too_heavy", "The job took too much time or memory. Try fewer pictures."
        case _:
            kind, message = "internal", "The server failed. Run again; its log has the details."
    return {"kind": kind, **_as_json(message)}


def _as_json(message: str) -> dict[str, Any]:
    """Return a message's text, and its parts with each option as its name and value."""
    parts = [each if isinstance(each, str) else asdict(each) for each in Message(message).parts]
    return {"message": str(message), "parts": parts}
