"""The ZIP of a book's public files, for a publisher who hosts them."""

import zipfile
from datetime import date
from typing import IO, Any, NamedTuple

from allocation.books.publishing import banners
from allocation.books.publishing.edition import Edition, current_edition
from allocation.books.settings import Settings
from allocation.models import Download
from allocation.output.destinations.script import ENDINGS, SCRIPT_NAME, LinkedPicture
from allocation.output.names import digest


class LastDownload(NamedTuple):
    """When the files were last downloaded, and whether they still show what is sold."""

    day: date
    is_current: bool


def write_zip(settings: Settings, edition: Edition, file: IO[bytes]) -> None:
    """Write a ZIP of the script and its pictures, and note it as the book's last download.

    Raises `FileNotFoundError` if the book is deleted meanwhile.
    """
    shown = filter(None, (edition.unsold, *(run.banner for run in edition.runs)))
    book, names = settings.book, dict.fromkeys(banner.name for banner in shown)
    endings = ENDINGS[: settings.options.density]
    with zipfile.ZipFile(file, "w") as archive:
        for file_name in (name + ending for name in names for ending in endings):
            if not (content := banners.read(book.public_key, file_name)):
                raise FileNotFoundError(file_name)
            _add(archive, file_name, content)
        # It is unpacked last, so that no visitor gets it ahead of its pictures.
        _add(archive, SCRIPT_NAME, edition.script)
    facts = {"day": settings.today, "runs": _digested_runs(settings, edition)}
    facts["unsold"] = _digest(settings, edition.unsold)
    Download.objects.update_or_create(book=book, defaults=facts)


def last_download(settings: Settings, edition: Edition | None = None) -> LastDownload | None:
    """Return the book's last download, if it has had one.

    Only a change that visitors would notice makes it out of date. The passing of time does not.
    A caller that has the current `edition` passes it, so that it is not worked out again.
    """
    if not (download := Download.objects.filter(book=settings.book).first()):
        return None
    edition = edition or current_edition(settings)
    remaining = [
        [max(start, settings.running), stop, digest]
        for start, stop, digest in download.runs
        if stop > settings.running
    ]
    now = _digested_runs(settings, edition), _digest(settings, edition.unsold)
    return LastDownload(download.day, (remaining, download.unsold) == now)


def _digested_runs(settings: Settings, edition: Edition) -> list[list[Any]]:
    return [[start, stop, _digest(settings, banner)] for start, stop, banner in edition.runs]


def _digest(settings: Settings, banner: LinkedPicture | None) -> str:
    """Return a digest of all that visitors get of a banner, or "" for none."""
    options = settings.options
    common = options.new_tab, options.time_zone if settings.periods else ""
    return digest([common, banner]) if banner else ""


def _add(archive: zipfile.ZipFile, name: str, content: bytes) -> None:
    """Add a file that anyone may read, dated now. By its date a web host tells that it is new."""
    archive.writestr(name, content)
    archive.getinfo(name).external_attr = 0o100644 << 16
