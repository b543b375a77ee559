"""Joins the price list to its pictures."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import IO, NamedTuple

from PIL import Image

from allocation.intake.archives.archive import Archive, Member, read_folder, read_zip
from allocation.intake.limits import MEGABYTE, Limits
from allocation.intake.lists.price_list import PriceList, read_price_list
from allocation.intake.lists.table import read_table
from allocation.intake.pictures.reader import Picture, PictureReader
from allocation.intake.problems import (
    Findings,
    InputError,
    Problem,
    UnusableError,
    quoted,
    summarise,
)


class NamedFile(NamedTuple):
    name: str
    stream: IO[bytes]

    def read(self) -> bytes:
        self.stream.seek(0)
        return self.stream.read()

    def size(self) -> int:
        self.stream.seek(0, os.SEEK_END)
        return self.stream.tell()


class Upload(NamedTuple):
    prices: NamedFile
    images: NamedFile | Path  # a ZIP, or a folder
    background: NamedFile | None = None


class ListedAd(NamedTuple):
    id: int
    price: Decimal
    url: str
    alt: str
    required: bool
    filename: str
    picture: Picture


@dataclass(frozen=True)
class Inventory:
    ads: list[ListedAd]
    background: Image.Image | None
    notices: list[Problem]
    skipped: list[Problem]  # why each bad row was left out, in full


@contextmanager
def read_upload(upload: Upload, limits: Limits, skip_bad_rows: bool = False) -> Iterator[Inventory]:
    """Raises `InputError` with every problem. Pictures can be loaded until the block ends."""
    _check_size(upload, limits)
    with closing(PictureReader(limits)) as reader:
        yield _Reading(upload, limits, reader).inventory(skip_bad_rows)


def too_large_upload(limits: Limits) -> Problem:
    message = f"The upload is over the limit of {limits.upload_mb} MB. Use fewer or smaller files."
    return Problem("", None, "limit", message)


def _check_size(upload: Upload, limits: Limits) -> None:
    size = sum(file.size() for file in upload if isinstance(file, NamedFile))
    if size > limits.upload_mb * MEGABYTE:
        raise InputError([too_large_upload(limits)])


class _Reading:
    """Goes on past each error for as long as there is something left to check."""

    def __init__(self, upload: Upload, limits: Limits, reader: PictureReader) -> None:
        self.upload, self.limits, self.reader = upload, limits, reader
        self.of_list = Findings(upload.prices.name)
        self.of_images = Findings(upload.images.name)
        self.of_background = Findings(upload.background.name if upload.background else "")

    def inventory(self, skip_bad_rows: bool) -> Inventory:
        archive = self._archive()
        price_list = self._price_list(archive)
        self._check_not_swapped()
        pictures = self._pictures(price_list, archive) if archive else {}
        background = self._background()
        ads = {
            line: ListedAd(*entry, price_list.filenames[line], pictures[line])
            for line, entry in price_list.entries.items()
            if line in pictures
        }
        errors = self.of_list.errors + self.of_images.errors + self.of_background.errors
        # A required ad is sold, so its row is never skipped.
        skippable = bool(ads) and all(
            e.line and e.line not in price_list.maybe_sold_lines for e in errors
        )
        if errors and not (skippable and skip_bad_rows):
            raise InputError(errors, skippable)
        notices = summarise(self.of_list.notices + self.of_background.notices)
        skipped = sorted(errors, key=lambda error: error.line or 0)
        return Inventory(list(ads.values()), background, notices, skipped)

    def _archive(self) -> Archive | None:
        images = self.upload.images
        with _refusing(self.of_images):
            if isinstance(images, Path):
                return read_folder(images, self.limits)
            return read_zip(*images, self.limits)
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
            outcomes = self.reader.read_all(found)
            for line, filename in price_list.filenames.items():
                member = members[filename]
                if isinstance(member, UnusableError):
                    self.of_list.refuse(line, member)
                elif picture := _reported(outcomes[member], filename, line, self.of_list):
                    pictures[line] = picture
        return pictures

    def _background(self) -> Image.Image | None:
        if not (file := self.upload.background):
            return None
        outcome: Picture | UnusableError
        try:
            outcome = self.reader.read(Member(file.name, file.size(), file.read))
        except UnusableError as error:
            outcome = error
        picture = _reported(outcome, file.name, None, self.of_background)
        return picture.load() if picture else None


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
