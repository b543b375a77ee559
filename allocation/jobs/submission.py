"""From a request's files and options to a queued job, for the form and the API alike."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.conf import settings

from allocation.intake import InputError, Inventory, NamedFile, Problem, Upload, read_upload
from allocation.jobs import checks, queue
from allocation.jobs.files import discard_if_unused, open_upload, store_upload
from allocation.jobs.waking import wake_worker
from allocation.models import Job, StoredUpload
from allocation.options import Options
from allocation.order import Order, take_order

_NEEDED = {
    "prices": "The price list is missing. Choose a CSV or .xlsx file.",
    "images": "The ZIP of pictures is missing. Choose one.",
}


class Draft:
    """Files on their way to a job. It starts with those of `upload`; change `files` at will."""

    def __init__(self, upload: StoredUpload | None, stack: ExitStack) -> None:
        self.upload, self._stack = upload, stack
        self._stored = stack.enter_context(open_upload(upload))
        self.files: dict[str, NamedFile] = dict(self._stored)
        self._learned: tuple[Inventory, Path] | None = None

    def check(self, values: Mapping[str, Any]) -> Order:
        """Raises `InputError` with the problems of the options and of the files together."""
        options, problems = _read_options(values)
        if missing := [role for role in _NEEDED if role not in self.files]:
            raise InputError(
                problems + [Problem(r, None, "missing_file", _NEEDED[r]) for r in missing]
            )
        try:
            order = take_order(self.inventory, options, settings.LIMITS)
        except InputError as error:
            if not problems:
                raise
            problems += error.problems
        if problems:
            raise InputError(problems)
        return order

    @cached_property
    def inventory(self) -> Inventory:
        """Reads only what the upload's last check does not tell."""
        checked = self.upload if self.upload and checks.is_current(self.upload.checked) else None
        if checked and self.files == self._stored:
            return checks.inventory_of(checked, checked.checked)
        known = None
        if checked and self.files["images"] is self._stored["images"]:
            known = checks.known_pictures(checked)
            self._stack.enter_context(closing(known.shelf))
        shelf = Path(self._stack.enter_context(TemporaryDirectory()))
        inventory = read_upload(Upload(**self.files), settings.LIMITS, shelf, known)
        self._learned = inventory, shelf
        return inventory

    def store(self) -> StoredUpload | None:
        """Stored files never change, as results share them: other files make another upload."""
        if self.files != self._stored:
            previous, self.upload = self.upload, store_upload(self.files)
            if previous:
                discard_if_unused(previous)
        if self.upload and self._learned:
            checks.keep(self.upload, *self._learned)
        return self.upload


@contextmanager
def draft_of(upload: StoredUpload | None) -> Iterator[Draft]:
    with ExitStack() as stack:
        yield Draft(upload, stack)


def _read_options(values: Mapping[str, Any]) -> tuple[Options, list[Problem]]:
    """With the default for each that has a problem, so that the files can still be checked."""
    try:
        options = Options.read(values)
    except InputError as error:
        bad = {problem.file for problem in error.problems}
        return Options.read({n: v for n, v in values.items() if n not in bad}), error.problems
    if (options.time_limit or 0) > settings.MAX_TIME_LIMIT:
        message = f"The time limit may be {settings.MAX_TIME_LIMIT} seconds at most. Lower it."
        return options, [Problem("time_limit", None, "bad_option", message)]
    return options, []


def enqueue(upload: StoredUpload, options: Options) -> Job:
    job = queue.create(upload, options)
    wake_worker()
    return job
