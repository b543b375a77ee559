"""Makes a price list and an archive out of an upload that does not come as those two.

The upload may be loose files, an archive that holds the list, or pictures without a list.
"""

import io
import re
import shutil
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile

from allocation.findings import Finding, Findings, InputError, TooMuchError, UnusableError, quoted
from allocation.intake.archives.archive import Archive, Member, read_member
from allocation.intake.limits import MEGABYTE, Limits
from allocation.intake.lists.cells import is_list_name, is_picture_name, is_table_name
from allocation.intake.lists.table import Table, read_table, too_many_ads
from allocation.intake.lists.writing import TYPED_LIST, write_blank_list
from allocation.intake.upload import NamedFile, Upload, open_archive, open_pictures

# A result and a web app's manifest name pictures too, and are no lists.
_DOCUMENT = re.compile(r"(^|/)(?!(result|manifest)\.json)[^/]+\.(json|ya?ml|toml)$", re.IGNORECASE)
_MOST_DOCUMENTS = 50


def archive_of(files: Sequence[NamedFile]) -> NamedFile:
    """Return the files as one archive: a lone file that is no picture, or else a ZIP of them."""
    if len(files) == 1 and not is_picture_name(files[0].name):
        return files[0]
    stream = TemporaryFile()  # noqa: SIM115  # lives as long as the file that is returned
    with zipfile.ZipFile(stream, "w") as archive:
        for file in files:
            if file.name in archive.NameToInfo:
                message = (
                    f"Two files are named {quoted(file.name)}. Rename one, or drop their folder."
                )
                raise InputError([Finding("", None, "ambiguous_picture", message)])
            with archive.open(zipfile.ZipInfo(file.name), "w") as entry:
                file.stream.seek(0)
                shutil.copyfileobj(file.stream, entry)
    return NamedFile.of(files[0].name if len(files) == 1 else f"the {len(files):,} files", stream)


def are_pictures(files: Sequence[NamedFile]) -> bool:
    """Whether these are loose pictures, and neither an archive nor a folder with its own list."""
    names = [file.name for file in files]
    return any(map(is_picture_name, names)) and not any(map(is_list_name, names))


def list_inside(images: NamedFile | Path, limits: Limits) -> NamedFile | None:
    """Return the price list that an archive holds, or None if it holds none.

    The list's name is the archive's name, a slash and its path. Raises `InputError` if there are
    several lists, or if the archive or the list cannot be read.
    """
    try:
        archive = open_archive(images, limits)
        lists = [each for each in archive.members() if is_list_name(str(each.path))]
        lists = [each for each in lists if is_table_name(str(each.path))] or lists
        lists = lists or _documents_naming_most_pictures(archive, limits)
        if len(lists) > 1:
            names = " and ".join(quoted(str(member.path)) for member in lists[:2])
            raise UnusableError(
                "missing_file", f"It holds both {names}. Upload the price list separately."
            )
        if not lists:
            return None
        content = read_member(lists[0], limits)
    except UnusableError as error:
        raise InputError([Finding(images.name, None, error.kind, error.message)]) from None
    return NamedFile.of(f"{archive.name}/{lists[0].path}", io.BytesIO(content))


def _documents_naming_most_pictures(archive: Archive, limits: Limits) -> list[Member]:
    """Return the JSON, YAML or TOML files whose sponsors have most of the archive's pictures."""
    documents = [each for each in archive.members() if _DOCUMENT.search(str(each.path))]
    documents.sort(key=lambda each: str(each.path).count("/"))
    counts, bytes_left = {}, limits.price_list_mb * MEGABYTE
    for member in documents[:_MOST_DOCUMENTS]:
        if member.size > bytes_left:  # together, they take no longer to read than one list may
            continue
        bytes_left -= member.size
        with suppress(UnusableError):
            data, findings = read_member(member, limits), Findings(str(member.path))
            rows = read_table(data, archive.__contains__, limits, findings).rows
            cells = {cell for row in rows for cell in row.cells if is_picture_name(cell)}
            counts[member] = sum(cell in archive for cell in cells)
    most = max(counts.values(), default=0)
    return [member for member, count in counts.items() if count == most > 0]


def blank_list(images: NamedFile, limits: Limits) -> NamedFile:
    """Return a price list with a row for each picture, for the user to fill in.

    Call it after `list_inside`, which turns a bad archive into an `InputError`.
    """
    names = picture_names(open_archive(images, limits))
    if len(names) > limits.ads:
        raise InputError([Finding(images.name, None, "limit", too_many_ads(limits).message)])
    if not names:
        message = "There are no pictures in it. Choose PNG, JPEG, GIF, WebP or SVG files."
        raise InputError([Finding(images.name, None, "missing_picture", message)])
    return NamedFile.of(TYPED_LIST, io.BytesIO(write_blank_list(names)))


def table_of(files: Mapping[str, NamedFile], lists: str, limits: Limits) -> Table | None:
    """Return the cells of an upload's list, or None if it or the pictures cannot be read."""
    if {"prices", "images"} <= files.keys():
        with suppress(UnusableError, TooMuchError):
            upload = Upload(**files)
            archive, findings = open_pictures(upload, limits), Findings(upload.prices.name)
            return read_table(upload.prices.read(), archive.__contains__, limits, findings, lists)
    return None


def picture_names(archive: Archive) -> list[str]:
    """Return the paths of an archive's pictures."""
    return [path for member in archive.members() if is_picture_name(path := str(member.path))]
