"""From a request's files and options to a queued job, for the form and the API alike."""

from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile

from allocation.intake import InputError, NamedFile, Problem, Upload
from allocation.jobs import queue
from allocation.jobs.tasks import wake_worker
from allocation.models import Job, StoredUpload
from allocation.options import Options
from allocation.pipeline import Pipeline

_NEEDED = {
    "prices": "The price list is missing. Choose a CSV or .xlsx file.",
    "images": "The ZIP of pictures is missing. Choose one.",
}


def named_files(uploaded: Mapping[str, Any]) -> dict[str, NamedFile]:
    return {
        role: NamedFile(file.name or role, file.file)
        for role in Upload._fields
        if isinstance(file := uploaded.get(role), UploadedFile) and file.file
    }


def check(files: Mapping[str, NamedFile], values: Mapping[str, Any]) -> Options:
    """Raises `InputError` with the problems of the options and of the files together."""
    problems = [
        Problem(r, None, "missing_file", text) for r, text in _NEEDED.items() if r not in files
    ]
    complete = not problems
    try:
        options = Options.read(values)
    except InputError as error:
        options = Options(skip_bad_rows=bool(values.get("skip_bad_rows")))
        problems += error.problems
    if (options.time_limit or 0) > settings.MAX_TIME_LIMIT:
        message = f"The time limit may be {settings.MAX_TIME_LIMIT} seconds at most. Lower it."
        problems.append(Problem("time_limit", None, "bad_option", message))
    try:
        if complete:
            Pipeline(settings.LIMITS).check(Upload(**files), options)
    except InputError as error:
        if not problems:
            raise
        problems += error.problems
    if problems:
        raise InputError(problems)
    return options


def enqueue(upload: StoredUpload, options: Options) -> Job:
    job = queue.create(upload, options)
    wake_worker()
    return job
