"""Adds pictures to an upload that already has some, or replaces some of those."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, count
from pathlib import PurePosixPath

from allocation.findings import UnusableError
from allocation.intake.archives.archive import Member, read_member
from allocation.intake.archives.matching import endings
from allocation.intake.limits import Limits
from allocation.intake.lists.cells import is_picture_name, read_text
from allocation.intake.loose_files import archive_of, picture_names
from allocation.intake.upload import NamedFile, Upload, open_archive, open_pictures

_MOST_NEW_AMONG_KNOWN = 10


def joined(images: NamedFile, pictures: Sequence[NamedFile], limits: Limits) -> NamedFile:
    """Return an archive with more pictures. Each replaces the one file that its path can mean.

    An archive that cannot be opened is replaced whole.
    """
    try:
        old = {str(member.path): member for member in open_archive(images, limits).members()}
    except UnusableError:
        return archive_of(pictures)
    paths, files = Paths(old), {}
    for path, member in old.items():
        files[path] = NamedFile(path, partial(_opened, member, limits))
    for picture in pictures:
        meant = paths.meant_by(picture.name)
        path = meant[0] if len(meant) == 1 else picture.name
        files[path] = NamedFile.of(path, picture.stream)
    return archive_of([*files.values()])


class Paths:
    """Paths of pictures, among which those can be found that another path may mean."""

    def __init__(self, paths: Iterable[str]) -> None:
        self._by_name = defaultdict[str, list[str]](list)
        for path in paths:
            self._by_name[_file_name(path)].append(path)

    def meant_by(self, path: str) -> list[str]:
        """Return the paths that end in this one, or in which it ends. So a/x.png is not b/x.png."""
        wanted = _folded(path)
        namesakes = self._by_name[_file_name(path)]
        return [p for p in namesakes if _folded(p).endswith(wanted) or wanted.endswith(_folded(p))]


def _folded(path: str) -> str:
    return "/" + endings(path)[0].casefold()


def _opened(member: Member, limits: Limits) -> io.BytesIO:
    """Return a file's content. A damaged one becomes empty, which is reported if a row uses it."""
    with suppress(UnusableError):
        return io.BytesIO(read_member(member, limits))
    return io.BytesIO()


def without_a_row(
    pictures: Sequence[NamedFile], listed: Sequence[str], images: NamedFile, limits: Limits
) -> list[str]:
    """Return the names of those pictures that neither the list nor the archive has yet.

    If they are many, and come with listed ones, they are only a folder's other files.
    """
    # A site's list may give a logo's name alone, or with folders that the upload lacks.
    stems = {PurePosixPath(cell).name.casefold() for cell in listed if not is_picture_name(cell)}
    had: list[str] = []
    with suppress(UnusableError):
        had = picture_names(open_archive(images, limits))
    in_archive, in_list = Paths(had), Paths(listed)
    missing = Paths(name for cell in listed if not in_archive.meant_by(name := _file_name(cell)))
    new = [
        name
        for name in (picture.name for picture in pictures if is_picture_name(picture.name))
        if not any(paths.meant_by(name) for paths in (in_archive, in_list, missing))
        and PurePosixPath(name).stem.casefold() not in stems
    ]
    return [] if _MOST_NEW_AMONG_KNOWN < len(new) < len(pictures) else new


def _file_name(path: str) -> str:
    return _folded(path).rpartition("/")[2]


def is_added(name: str, upload: Upload, limits: Limits) -> bool:
    """Whether a picture of this name was added to a single row."""
    return upload.added is not None and name in open_archive(upload.added, limits)


def with_picture(picture: NamedFile, upload: Upload, limits: Limits) -> tuple[str, NamedFile]:
    """Return a name for one more picture that no other has, and `added` with that picture in it."""
    try:
        taken = open_pictures(upload, limits)
    except UnusableError:  # which the check reports
        taken = open_archive(upload.added or archive_of([]), limits)
    path = PurePosixPath(read_text(picture.name).replace("\\", "/").lstrip("._/") or "picture")
    names = chain([path.name], (f"{path.stem}-{n}{path.suffix}" for n in count(2)))
    name = next(name for name in names if name not in taken)
    stream = io.BytesIO(upload.added.read() if upload.added else b"")
    with zipfile.ZipFile(stream, "a") as archive:
        archive.writestr(name, picture.read())
    return name, NamedFile.of("the added pictures", stream)
