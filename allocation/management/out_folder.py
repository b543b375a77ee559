"""The folder that `allocate` writes to, which may also hold a user's own files."""

from collections import Counter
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

_RESULT, _NOT_KEPT = "result.json", "result-not-kept.json"


def check_inputs_are_safe(out: Path, inputs: list[Path]) -> None:
    """Raise `CommandError` if writing to `out` could overwrite one of the inputs."""
    for path in inputs:
        is_output = PICTURE.fullmatch(path.name) or path.name in ("invoice.csv", _RESULT)
        is_in_out = path.parent.resolve() == out.resolve()
        if path.resolve() == out.resolve() or (is_output and is_in_out):
            raise CommandError(f"The output could overwrite {path}. Choose another --out.")


def set_sales_aside(out: Path, new: Result) -> Path | None:
    """Copy a result.json that may record sales, before a run without `keep` replaces it.

    Returns the copy. One that holds several runs' sales is not replaced by a first run's result.
    """
    earlier, copy = _read(out / _RESULT), out / _NOT_KEPT
    if not earlier or not (earlier.keeps or _is_next_run(earlier, new)):
        return None
    if earlier.keeps or not ((saved := _read(copy)) and saved.keeps):
        _replace_at_once(copy, (out / _RESULT).read_bytes())
    return copy


def _is_next_run(earlier: Result, new: Result) -> bool:
    """Whether other bookings or dates displace what was placed, and not just other settings."""

    def bookings(result: Result) -> object:
        offered = (ad for ad in result.ads if getattr(ad, "reason", "") != "excluded")
        return result.spans[:1], Counter((ad.filename, ad.name, ad.price) for ad in offered)

    def places(result: Result) -> set[object]:
        ads = ((slot, ad) for slot in result.slots for ad in slot.placements)
        return {(slot.first or slot.number, ad.filename, ad.name, ad.x, ad.y) for slot, ad in ads}

    return not (
        earlier.is_wall or bookings(earlier) == bookings(new) or places(earlier) <= places(new)
    )


def _read(path: Path) -> Result | None:
    """Return the result in a file, or None if there is none that can be read."""
    with suppress(OSError, ValidationError):
        return Result.model_validate_json(path.read_bytes())
    return None


def write_files(out: Path, publication: Publication) -> list[Path]:
    """Write the publication's files to `out`, in place of those of an earlier run.

    Returns the user's own files that had the name of one of ours, and were left alone.
    """
    out.mkdir(parents=True, exist_ok=True)
    _remove_earlier_run(out, publication)
    kept, result = [], b""
    for name, content in every_file(publication):
        if _is_users_own(out / name):
            kept.append(out / name)
        elif name == _RESULT:
            result = content
        else:
            (out / name).parent.mkdir(exist_ok=True)
            (out / name).write_bytes(content)
    _replace_at_once(out / _RESULT, result)  # last, so that a run that fails can be repeated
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


def _remove_earlier_run(out: Path, publication: Publication) -> None:
    """Delete the files of the run whose result.json is in `out`, as this run may write fewer.

    Only that run's names are deleted, so a user's own banner-1.png stays.
    """
    names: list[str] = []
    if earlier := _read(out / _RESULT):
        names += filter(PICTURE.fullmatch, earlier.pictures or [picture_name(None, WEBP)])
        names += filter(LOGO.fullmatch, (logo.file for logo in earlier.logos))
        names += writers(replace(publication, result=earlier))
    for name in names:
        if name != _RESULT and not _is_users_own(out / name):
            (out / name).unlink(missing_ok=True)
