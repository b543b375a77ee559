"""From a request's files and options to a queued job, for the form and the API alike."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import UTC
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from django.conf import settings

from allocation.days import today
from allocation.findings import Finding, InputError
from allocation.intake import (
    Answers,
    Inventory,
    NamedFile,
    PictureLoader,
    Upload,
    open_loader,
    read_upload,
)
from allocation.intake.added_pictures import joined
from allocation.intake.loose_files import archive_of, list_inside
from allocation.jobs import checks, queue
from allocation.jobs.files import discard_if_unused, open_upload, store_upload
from allocation.jobs.waking import wake_worker
from allocation.models import Job, StoredUpload
from allocation.options import Options
from allocation.order import Order
from allocation.selling.keeping.earlier import Earlier, read_earlier
from allocation.selling.keeping.run import start_run

_REQUIRED_FILES = {
    "prices": "The price list is missing. Choose a CSV file or a spreadsheet.",
    "images": "The pictures are missing. Choose them, or a ZIP of them.",
}


class _Reading(NamedTuple):
    """An inventory, with the files and answers that it was read from."""

    files: dict[str, NamedFile]
    answers: Answers
    inventory: Inventory
    cache_folder: Path | None  # its picture cache; None if the check is already stored


class Draft:
    """The files of a job that is yet to be queued. At first they are those of `upload`."""

    def __init__(self, upload: StoredUpload | None, stack: ExitStack) -> None:
        self.upload, self._stack = upload, stack
        self._stored = stack.enter_context(open_upload(upload))
        self.files: dict[str, NamedFile] = dict(self._stored)
        self._last: _Reading | None = None
        self._earlier: tuple[NamedFile, Earlier] | None = None

    def add(self, files: Mapping[str, NamedFile]) -> None:
        """Add files by role, in place of those that had these roles.

        If pictures come without a list, a list among them is used, unless the draft has one that
        was given separately.
        """
        needs_a_list = "prices" not in self.files or self._list_came_with_pictures()
        self.files |= files
        has_pictures_only = "images" in files and "prices" not in files
        if not (has_pictures_only and needs_a_list):
            return
        if inside := list_inside(files["images"], settings.LIMITS):
            self.files["prices"] = inside

    def add_pictures(self, pictures: Sequence[NamedFile]) -> None:
        """Put loose pictures among those that the draft has."""
        old, new = self.files["images"], joined(self.files["images"], pictures, settings.LIMITS)
        # A list from inside the archive is known by the archive's name.
        name = old.name if self._list_came_with_pictures() else new.name
        self.files["images"] = NamedFile.of(name, new.stream)

    def do_without_pictures(self) -> None:
        """Let a list that has no pictures be read, as a row with a name and a size needs none."""
        if "prices" in self.files and "images" not in self.files:
            self.files["images"] = NamedFile.of("the pictures (none yet)", archive_of([]).stream)

    def _list_came_with_pictures(self) -> bool:
        if "prices" not in self.files or "images" not in self.files:
            return False
        return self.files["prices"].name.startswith(f"{self.files['images'].name}/")

    def check(self, values: Mapping[str, Any]) -> Order:
        """Check the files with these option values, and return the order that they make.

        Raises `InputError` with the errors of the options and of the files together.
        """
        options, problems = _read_options(values)
        try:
            inventory = self.inventory(options.answers)
            day = today(options.zone or UTC)
            order = start_run(inventory, options, settings.LIMITS, self.earlier, day).order
        except InputError as error:
            if not problems:
                raise
            raise InputError(problems + error.problems, question=error.question) from None
        if problems:
            raise InputError(problems)
        return order

    @property
    def earlier(self) -> Earlier | None:
        """The result to keep, if there is one. Raises `InputError` if it cannot be read."""
        if not (file := self.files.get("keep")):
            return None
        if not self._earlier or self._earlier[0] is not file:
            self._earlier = file, read_earlier(file, settings.LIMITS)
        return self._earlier[1]

    @property
    def highest_sold_id(self) -> int:
        """The highest id in the result to keep, which a new row must not take."""
        with suppress(InputError):  # the check reports a damaged result
            return (
                max((each.sale.id for each in self.earlier.sold), default=0) if self.earlier else 0
            )
        return 0

    def inventory(self, answers: Answers) -> Inventory:
        """Return the inventory of the files, reading only what no earlier check has covered.

        Raises `InputError` if a file is missing, or if more than single rows are wrong.
        """
        if missing := [role for role in _REQUIRED_FILES if role not in self.files]:
            raise InputError(
                Finding(role, None, "missing_file", _REQUIRED_FILES[role]) for role in missing
            )
        if not self._last or (self._last.files, self._last.answers) != (self.files, answers):
            self._last = None
            self._last = _Reading(dict(self.files), answers, *self._read(answers))
        return self._last.inventory

    @property
    def last_inventory(self) -> Inventory | None:
        """Return the inventory that was read last, or None if it is not of the present files."""
        return self._last.inventory if self._last and self._last.files == self.files else None

    def _read(self, answers: Answers) -> tuple[Inventory, Path | None]:
        """Return the inventory, and the folder of its picture cache unless that is stored."""
        upload, known = self.upload, None
        if (
            upload
            and self.files == self._stored
            and checks.is_valid_for_list(upload.checked, answers)
        ):
            return checks.inventory_of(upload, upload.checked), None
        is_same_archive = self.files["images"] is self._stored.get("images")
        if upload and is_same_archive and checks.is_valid_for_pictures(upload.checked):
            known = checks.known_pictures(upload)
            self._stack.enter_context(closing(known.picture_cache))
        cache_folder = Path(self._stack.enter_context(TemporaryDirectory()))
        files = Upload(**self.files)
        return read_upload(files, settings.LIMITS, cache_folder, answers, known), cache_folder

    def store(self) -> StoredUpload | None:
        """Store the files and their check, and return the upload, or None if there are no files.

        Stored files never change, because results share them. Changed files make a new upload.
        """
        if self.files != self._stored:
            previous, self.upload = self.upload, store_upload(self.files)
            if previous:
                discard_if_unused(previous)
        if self.upload and self.last_inventory and self._last and self._last.cache_folder:
            checks.store(
                self.upload, self._last.answers, self._last.inventory, self._last.cache_folder
            )
        return self.upload


@contextmanager
def draft_of(upload: StoredUpload | None) -> Iterator[Draft]:
    """Yield a draft that starts with the upload's files, and clean up its temporary files after."""
    with ExitStack() as stack:
        yield Draft(upload, stack)


@contextmanager
def reading(
    job: Job, options: Options
) -> Iterator[tuple[Inventory, PictureLoader, NamedFile | None]]:
    """Yield the inventory of a job's upload, a loader of its pictures, and any result to keep.

    If another release checked the upload, it is checked again, and `job.checked` is set to that.
    """
    assert job.upload
    if checks.is_readable(job.checked):
        inventory = checks.inventory_of(job.upload, job.checked)
    else:
        with draft_of(job.upload) as draft:
            inventory = draft.inventory(options.answers)
            draft.store()
        job.checked = job.upload.checked
    picture_cache = checks.picture_cache_of(job.upload, job.checked)
    with (
        open_upload(job.upload) as files,
        open_loader(Upload(**files), settings.LIMITS, picture_cache) as loader,
    ):
        yield inventory, loader, files.get("keep")


def _read_options(values: Mapping[str, Any]) -> tuple[Options, list[Finding]]:
    """Return the valid options and the errors of the others, so the files can still be checked."""
    options, problems = Options.read_what_is_good(values)
    if (options.time_limit or 0) > settings.MAX_TIME_LIMIT:
        message = f"The time limit may be {settings.MAX_TIME_LIMIT} seconds at most. Lower it."
        problems = [*problems, Finding("time_limit", None, "bad_option", message)]
    return options, problems


def enqueue(
    upload: StoredUpload, options: Options, publishing: dict[str, Any] | None = None
) -> Job:
    """Queue a job and wake a worker for it. Raises what `queue.create` does."""
    job = queue.create(upload, options, publishing or {})
    wake_worker()
    return job
