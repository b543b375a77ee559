"""Joins the price list to its pictures."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import NamedTuple

from allocation.intake.archives.archive import Archive, Member, read_member
from allocation.intake.limits import MEGABYTE, Limits
from allocation.intake.lists.price_list import PriceList, read_price_list
from allocation.intake.lists.table import read_table
from allocation.intake.pictures.examining import Examiner, Known
from allocation.intake.pictures.facts import Picture
from allocation.intake.pictures.gallery import Gallery
from allocation.intake.pictures.shelf import Shelf
from allocation.intake.problems import (
    Findings,
    InputError,
    Problem,
    TooMuchError,
    UnusableError,
    quoted,
    summarise,
)
from allocation.intake.upload import NamedFile, Upload


class ListedAd(NamedTuple):
    id: int
    price: Decimal | None  # None if its tier is to give it
    url: str
    alt: str
    required: bool
    tier: str
    width: int | None
    height: int | None
    line: int
    filename: str
    picture: Picture


@dataclass(frozen=True)
class Inventory:
    """All that a check has learned, as plain data. No option changes it, so it can be kept."""

    list_name: str
    ads: list[ListedAd]
    background: Picture | None
    background_name: str
    notices: list[Problem]
    skipped: list[Problem]  # what is wrong with each row that is not among the ads, in full


def read_upload(
    upload: Upload, limits: Limits, shelf: Path, known: Known | None = None
) -> Inventory:
    """Keeps pixels in the folder `shelf`. Raises `InputError` unless skipping rows is enough."""
    _check_size(upload, limits)
    with closing(Examiner(limits, shelf, known)) as examiner:
        return _Reading(upload, limits, examiner).inventory()


@contextmanager
def open_gallery(upload: Upload, limits: Limits, shelf: Shelf) -> Iterator[Gallery]:
    """The pictures of an upload that `read_upload` has checked."""
    archive = cache(lambda: upload.archive(limits))

    def original(picture: Picture) -> bytes:
        if picture.path is None and upload.background:
            return upload.background.read()
        return read_member(archive().by_path[picture.path], limits)

    with closing(shelf):
        yield Gallery(shelf, original)


def too_large_upload(limits: Limits) -> Problem:
    message = f"The upload is over the limit of {limits.upload_mb} MB. Use fewer or smaller files."
    return Problem("", None, "limit", message)


def _check_size(upload: Upload, limits: Limits) -> None:
    size = sum(file.size() for file in upload if isinstance(file, NamedFile))
    if size > limits.upload_mb * MEGABYTE:
        raise InputError([too_large_upload(limits)])


class _Reading:
    """Goes on past each error for as long as there is something left to check."""

    def __init__(self, upload: Upload, limits: Limits, examiner: Examiner) -> None:
        self.upload, self.limits, self.examiner = upload, limits, examiner
        self.of_list = Findings(upload.prices.name)
        self.of_images = Findings(upload.images.name)
        self.of_background = Findings(upload.background.name if upload.background else "")

    def inventory(self) -> Inventory:
        archive = self._archive()
        price_list = self._price_list(archive)
        self._check_not_swapped()
        pictures = self._pictures(price_list, archive) if archive else {}
        background = self._background()
        ads = {
            line: ListedAd(*entry, line, price_list.filenames[line], pictures[line])
            for line, entry in price_list.entries.items()
            if line in pictures
        }
        errors = self.of_list.errors + self.of_images.errors + self.of_background.errors
        # A required ad is sold, so its row is never skipped.
        skippable = bool(ads) and all(
            e.line and e.line not in price_list.maybe_sold_lines for e in errors
        )
        if errors and not skippable:
            raise InputError(errors)
        notices = summarise(self.of_list.notices + self.of_background.notices)
        skipped = sorted(errors, key=lambda error: error.line or 0)
        return Inventory(
            self.of_list.file,
            [*ads.values()],
            background,
            self.of_background.file,
            notices,
            skipped,
        )

    def _archive(self) -> Archive | None:
        with _refusing(self.of_images):
            return self.upload.archive(self.limits)
        return None

    def _price_list(self, archive: Archive | None) -> PriceList:
        with _refusing(self.of_list):
            is_picture = (archive or ()).__contains__
            table = read_table(self.upload.prices.read(), is_picture, self.limits, self.of_list)
            return read_price_list(table, self.limits, self.of_list)
        return PriceList({}, {}, set())

    def _check_not_swapped(self) -> None:
        kinds = [error.kind for error in self.of_list.errors + self.of_images.errors]
        if kinds == ["not_a_price_list", "not_a_zip"] and self.upload.prices.read()[:2] == b"PK":
            message = (
                "The two files seem to be swapped: this one is the ZIP. Give "
                f"{quoted(self.upload.images.name)} as the price list, and this as the pictures."
            )
            raise InputError([Problem(self.upload.prices.name, None, "swapped", message)])

    def _pictures(self, price_list: PriceList, archive: Archive) -> dict[int, Picture]:
        members = archive.find_all(price_list.filenames.values())
        found = dict.fromkeys(member for member in members.values() if isinstance(member, Member))
        pictures = {}
        with _refusing(self.of_images):
            outcomes = self.examiner.examine(found)
            for line, filename in price_list.filenames.items():
                member = members[filename]
                if isinstance(member, UnusableError):
                    self.of_list.refuse(line, member)
                elif picture := _reported(outcomes[member], filename, line, self.of_list):
                    pictures[line] = picture
        return pictures

    def _background(self) -> Picture | None:
        if file := self.upload.background:
            with _refusing(self.of_background):
                [outcome] = self.examiner.examine([Member(None, file.size(), file.read)]).values()
                return _reported(outcome, file.name, None, self.of_background)
        return None


def _reported(
    outcome: Picture | UnusableError, filename: str, line: int | None, findings: Findings
) -> Picture | None:
    if isinstance(outcome, UnusableError):
        findings.refuse(line, UnusableError(outcome.kind, f"{quoted(filename)} {outcome.message}"))
        return None
    for kind, note in outcome.notes.items():
        findings.notice(line, kind, f"{quoted(filename)} {note}")
    return outcome


@contextmanager
def _refusing(findings: Findings) -> Iterator[None]:
    try:
        yield
    except UnusableError as error:
        findings.refuse(None, error)
    except TooMuchError as error:
        findings.refuse(None, UnusableError("limit", str(error)))
