"""The folder that `allocate` writes to, which may also hold a user's own files."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from django.core.management import CommandError
from pydantic import ValidationError

from allocation.output.bundle import every_file, writers
from allocation.output.destinations import checksum
from allocation.output.destinations.publication import Publication
from allocation.output.drawing.reuse import EarlierBanners
from allocation.output.names import LOGO, PICTURE, WEBP, picture_name, unnumbered
from allocation.output.result import Result

RESULT = "result.json"
_DRAFTS = ".ad-allocator-drafts"  # inside the folder, as a rename cannot cross file systems


def check_inputs_are_safe(out: Path, inputs: list[Path]) -> None:
    """Raise `CommandError` if writing to `out` could overwrite one of the inputs."""
    for path in inputs:
        is_output = PICTURE.fullmatch(path.name) or path.name in ("invoice.csv", RESULT)
        is_in_out = path.parent.resolve() == out.resolve()
        if path.resolve() == out.resolve() or (is_output and is_in_out):
            raise CommandError(f"The output could overwrite {path}. Choose another --out.")


def earlier_result(out: Path) -> Result | None:
    """Return the result that a folder holds, or None if there is none that can be read."""
    with suppress(OSError, ValidationError):
        return Result.model_validate_json((out / RESULT).read_bytes())
    return None


def earlier_banners(out: Path, earlier: Result | None) -> EarlierBanners:
    """Return the banners that the folder's `earlier` result offers for reuse."""

    def read(name: str) -> bytes:
        with suppress(OSError):
            # The size is compared first, so that no huge file in a picture's place is read.
            if earlier and (out / name).stat().st_size == earlier.pictures.get(name):
                return (out / name).read_bytes()
        return b""

    return EarlierBanners(earlier.drawn if earlier else {}, read)


def version_of(out: Path) -> object:
    """Return a value that changes whenever a run replaces the folder's result.json."""
    with suppress(OSError):
        status = (out / RESULT).stat()
        return status.st_ino, status.st_mtime_ns, status.st_size
    return None


@contextmanager
def claimed(out: Path, version: object) -> Iterator[None]:
    """Lock the folder for the block, and raise `CommandError` unless it is still at this version.

    Of two runs that began with the same result there, only the first to finish may replace it.
    """
    out.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            descriptor = os.open(out, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            with suppress(OSError):  # some network file systems have no locks
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        if version_of(out) != version:
            raise CommandError(
                f"Another run has written to {out} while this one ran, so this one has written "
                "nothing. Look at that result, and then run again."
            )
        yield


def write_files(out: Path, earlier: Result | None, publication: Publication) -> list[Path]:
    """Write the publication's files to `out`, in place of those of the `earlier` run.

    All are written as drafts before any is renamed. So a full disk leaves the earlier run as it
    was, and a kill leaves only whole files.

    Returns the user's own files that had the name of one of ours, and were left alone.
    """
    drafts = out / _DRAFTS
    if interrupted := earlier_result(drafts):  # it may have renamed some of its drafts
        _remove_earlier_run(out, interrupted, publication)
    shutil.rmtree(drafts, ignore_errors=True)
    try:
        names, kept = _write_drafts(drafts, out, publication)
    except BaseException:
        shutil.rmtree(drafts, ignore_errors=True)
        raise
    if earlier:
        _remove_earlier_run(out, earlier, publication)
    # result.json comes last, so that a run that is interrupted can be repeated.
    for name in sorted(names, key=lambda name: name == RESULT):
        with _errors_naming(out / name):
            (out / name).parent.mkdir(exist_ok=True)
            (drafts / name).replace(out / name)
    shutil.rmtree(drafts, ignore_errors=True)
    return kept


def write_atomically(path: Path, content: bytes) -> None:
    """Write one file, so that its name never stands for only a part of the content."""
    draft = path.with_name(f".{path.name}.new")
    try:
        with _errors_naming(path):
            _write(draft, content, syncs=True)
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _write_drafts(
    drafts: Path, out: Path, publication: Publication
) -> tuple[list[str], list[Path]]:
    """Write the files to `drafts`. Return their names, and the user's own that are in the way."""
    names, kept = [], []
    for name, content in every_file(publication):
        if _is_users_own(out / name):
            kept.append(out / name)
            continue
        with _errors_naming(out / name):
            # result.json may be the only record of what is sold, so it must survive a power cut.
            _write(drafts / name, content, syncs=name == RESULT)
        names.append(name)
    return names, kept


def _write(path: Path, content: bytes, syncs: bool) -> None:
    """Write a file, and if this `syncs`, wait until it is on the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        if syncs:
            file.flush()
            os.fsync(file.fileno())


@contextmanager
def _errors_naming(path: Path) -> Iterator[None]:
    """Make the block's `OSError` name this file, where it would name a draft or no file."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error


def _is_users_own(path: Path) -> bool:
    """Whether a file with a common name exists here that the user wrote or has edited.

    On a Mac, for example, our readme.md is also a project's README.md. An empty file holds nothing
    to lose, and is what earlier releases left on a full disk.
    """
    is_common = unnumbered(path.name) in checksum.NAMES
    content = path.read_bytes() if is_common and path.exists() else b""
    return bool(content) and not checksum.is_untouched(content)


def _remove_earlier_run(out: Path, earlier: Result, publication: Publication) -> None:
    """Delete the files that an earlier run wrote to `out`, as this run may write fewer.

    Only that run's names are deleted, so a user's own banner-1.png stays.
    """
    names = [
        *filter(PICTURE.fullmatch, earlier.pictures or [picture_name(None, WEBP)]),
        *filter(LOGO.fullmatch, (logo.file for logo in earlier.logos)),
        *writers(replace(publication, result=earlier)),
    ]
    for name in names:
        if name != RESULT and not _is_users_own(out / name):
            (out / name).unlink(missing_ok=True)
