"""The folder that `allocate` writes to, which may also hold a user's own files."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from django.core.management import CommandError
from pydantic import ValidationError

from allocation.output import checksum
from allocation.output.bundle import every_file, writers
from allocation.output.destinations.publication import Publication
from allocation.output.names import LOGO, PICTURE, WEBP, picture_name, unnumbered
from allocation.output.result import Result

RESULT = "result.json"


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


def write_files(out: Path, earlier: Result | None, publication: Publication) -> list[Path]:
    """Write the publication's files to `out`, in place of those of the `earlier` run.

    Returns the user's own files that had the name of one of ours, and were left alone.
    """
    out.mkdir(parents=True, exist_ok=True)
    if earlier:
        _remove_earlier_run(out, earlier, publication)
    kept, result = [], b""
    for name, content in every_file(publication):
        if _is_users_own(out / name):
            kept.append(out / name)
        elif name == RESULT:
            result = content
        else:
            (out / name).parent.mkdir(exist_ok=True)
            (out / name).write_bytes(content)
    _replace_at_once(out / RESULT, result)  # last, so that a run that fails can be repeated
    return kept


def _replace_at_once(path: Path, content: bytes) -> None:
    """Replace a file in one step, since the old one may be the only record of what is sold."""
    draft = path.with_name(f".{path.name}.new")
    draft.write_bytes(content)
    draft.replace(path)


def _is_users_own(path: Path) -> bool:
    """Whether a file with a common name exists here that the user wrote or has edited.

    On a Mac, for example, our readme.md is also a project's README.md.
    """
    is_common = unnumbered(path.name) in checksum.NAMES
    return is_common and path.exists() and not checksum.is_untouched(path.read_bytes())


def _remove_earlier_run(out: Path, earlier: Result, publication: Publication) -> None:
    """Delete the files of the run whose result.json is in `out`, as this run may write fewer.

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
