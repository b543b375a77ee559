"""The picture files of a ZIP or a folder, found by the names that a price list gives them."""

import difflib
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import IO

from allocation.findings import UnusableError, quoted
from allocation.intake.archives.matching import Matcher, normalise
from allocation.intake.archives.zips import damaged_if_failing, open_zip, spellings, workbook_kind
from allocation.intake.limits import MEGABYTE, Limits
from allocation.intake.signatures import describe

_SYSTEM_FILES = {"thumbs.db", "desktop.ini", ".ds_store", ""}
_HIDDEN = re.compile(r"(^|[/\\])(\.\w|~\$)")  # and the lock file of an open workbook
_MAX_SUGGESTIONS = 25  # each is a pass over all names; later ones are summarised away
_SUGGESTION_POOL = 300


@dataclass(frozen=True, eq=False)
class Member:
    """One file of an archive, which is read on demand. Members compare by identity."""

    path: str | None  # None for a file that came alone
    size: int
    read: Callable[[], bytes]


class Archive:
    """The files of a ZIP or a folder, indexed by name; each may have several spellings.

    A name matches a file by the end of its path, whatever the case or Unicode normal form.
    """

    def __init__(
        self, name: str, members: Iterable[tuple[list[str], Member]], is_folder: bool = False
    ) -> None:
        self.name = name
        self._in_words = f"the folder {quoted(name)}" if is_folder else name
        self._members = list(members)
        self._suggestions_left = _MAX_SUGGESTIONS

    @cached_property
    def by_path(self) -> dict[str | None, Member]:
        """Return the members by their exact paths."""
        return {member.path: member for _, member in self._members}

    @cached_property
    def _by_basename(self) -> dict[str, list[tuple[str, Member]]]:
        """Return the paths and members by case-folded file name, without system files."""
        index = defaultdict(list)
        for paths, member in self._members:
            for path in map(normalise, paths):
                basename = _basename(path)
                is_mac_metadata = basename.startswith("._") or "__MACOSX/" in path
                if basename not in _SYSTEM_FILES and not is_mac_metadata:
                    index[basename].append((path, member))
        return index

    def __contains__(self, filename: str) -> bool:
        """Whether some folder holds a file of this name. A folder in `filename` is ignored."""
        return _basename(normalise(filename)) in self._by_basename

    def joined(self, other: "Archive") -> "Archive":
        """Return this archive with those files of another whose names it does not have."""
        more = [(paths, member) for paths, member in other._members if paths[0] not in self]
        return Archive(self.name, self._members + more)

    def members(self) -> list[Member]:
        """Return the files that are not hidden, in the order of their paths."""
        found = {member for entries in self._by_basename.values() for _, member in entries}
        shown = (member for member in found if not _HIDDEN.search(str(member.path)))
        return sorted(shown, key=lambda member: str(member.path).casefold())

    def find_all(self, filenames: Collection[str]) -> dict[str, Member | UnusableError]:
        """Return the file that each name means, or the error if it matches none or several.

        The names are looked up together, because one row's name can settle another's.
        """
        basenames = dict.fromkeys(_basename(normalise(filename)) for filename in filenames)
        files = (file for basename in basenames for file in self._by_basename.get(basename, ()))
        return {
            filename: self._file_or_error(normalise(filename), found)
            for filename, found in Matcher(filenames, files).matches().items()
        }

    def _file_or_error(self, name: str, found: list[Member]) -> Member | UnusableError:
        """Return the one file that was found for a name, or an error that says why not."""
        if len(found) == 1:
            return found[0]
        if found:
            both = " and ".join(quoted(str(member.path)) for member in found)
            return UnusableError(
                "ambiguous_picture",
                f"{quoted(name)} matches both {both} "
                f"in {self._in_words}. Remove or rename one, or name its folder too.",
            )
        if not name:
            return UnusableError(
                "missing_picture",
                "The file name is empty. Name the ad's picture, or give the row a name and a size.",
            )
        remedy = "Add the picture or correct the name."
        if name.lower().startswith(("http://", "https://")):
            remedy = "Nothing is fetched from the web, so download it and give its file name."
        if suggestion := self._suggest(_basename(name)):
            remedy = f"Did you mean {quoted(suggestion)}? {remedy}"
        message = f"{quoted(name)} is not in {self._in_words}. {remedy}"
        return UnusableError("missing_picture", message, correction=suggestion or "")

    def _suggest(self, basename: str) -> str | None:
        """Return the path of a file with a similar name, for a “Did you mean” hint.

        Only the names that share most bigrams with it go to `difflib`, which is slow.
        """
        if not self._suggestions_left:
            return None
        self._suggestions_left -= 1
        bigrams = {basename[i : i + 2] for i in range(min(len(basename), 40))}
        pool = sorted(self._by_basename, key=lambda name: -sum(map(name.__contains__, bigrams)))
        close = difflib.get_close_matches(basename[:200], pool[:_SUGGESTION_POOL], n=1, cutoff=0.7)
        return self._by_basename[close[0]][0][0] if close else None


def _basename(path: str) -> str:
    return path.rpartition("/")[2].casefold()


def read_zip(name: str, stream: IO[bytes], limits: Limits) -> Archive:
    """Open a ZIP of pictures. Raises `UnusableError` if it is no ZIP, or cannot be used."""
    stream.seek(0)
    start = stream.read(16)
    if not start.startswith(b"PK"):
        kind = describe(start) or "not a ZIP archive"
        if not start:
            kind = "an empty file"
        raise UnusableError(
            "not_a_zip", f"This is {kind}. Put the pictures in a ZIP archive and choose that."
        )
    archive = open_zip(stream, limits)
    if workbook_kind(archive):
        raise UnusableError("not_a_zip", "This is a workbook. Choose the ZIP of pictures here.")
    named = ((spellings(entry), entry) for entry in archive.infolist())
    return Archive(
        name,
        (
            (paths, Member(paths[0], entry.file_size, partial(_read_entry, archive, entry)))
            for paths, entry in named
        ),
    )


def _read_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    with (
        damaged_if_failing("is damaged in the archive. Zip it again."),
        archive.open(entry) as file,
    ):
        return file.read(entry.file_size + 1)  # bounded even if the stated size is a lie


def read_folder(folder: Path, limits: Limits) -> Archive:
    """Open a folder and its subfolders. Raises `UnusableError` if they hold too many files."""
    files = list(islice(filter(Path.is_file, folder.rglob("*")), limits.entries + 1))
    if len(files) > limits.entries:
        raise UnusableError(
            "limit", f"The folder is over the limit of {limits.entries:,} files. Use a smaller one."
        )
    named = ((file.relative_to(folder).as_posix(), file) for file in sorted(files))
    return Archive(
        folder.resolve().name,
        (
            ([path], Member(path, file.stat().st_size, partial(_read_file, file)))
            for path, file in named
        ),
        is_folder=True,
    )


def _read_file(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise UnusableError("bad_picture", f"cannot be read: {error.strerror}.") from None


def read_member(member: Member, limits: Limits) -> bytes:
    """Return a member's bytes. Raises `UnusableError` if it is too large or damaged.

    The error's message continues a sentence that starts with the file's name.
    """
    if member.size > limits.upload_mb * MEGABYTE:
        raise UnusableError(
            "limit", f"is over the limit of {limits.upload_mb} MB. Save it smaller."
        )
    return member.read()
