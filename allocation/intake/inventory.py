"""Joins the price list to its pictures."""

from collections.abc import Container, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from allocation.findings import (
    Finding,
    Findings,
    InputError,
    Question,
    TooMuchError,
    UnusableError,
    in_words,
    quoted,
    summarise,
)
from allocation.intake.archives.archive import Archive, Member, read_member
from allocation.intake.archives.matching import endings
from allocation.intake.limits import MEGABYTE, Limits
from allocation.intake.lists.answers import Answers
from allocation.intake.lists.calendar_hints import CalendarHints
from allocation.intake.lists.cells import is_list_name, is_picture_name
from allocation.intake.lists.links import is_web_address
from allocation.intake.lists.price_list import Entry, PriceList, read_price_list
from allocation.intake.lists.records import Records, read_records
from allocation.intake.lists.table import read_table
from allocation.intake.lists.writing import TYPED_LIST
from allocation.intake.pictures.examining import Examiner, KnownPictures
from allocation.intake.pictures.facts import Picture
from allocation.intake.pictures.loader import PictureLoader
from allocation.intake.pictures.picture_cache import PictureCache
from allocation.intake.pictures.placeholder import placeholder_at
from allocation.intake.placeholder_rows import placeholders_by_line
from allocation.intake.upload import NamedFile, Upload, open_pictures

_MOST_PICTURES_NAMED = 100


@dataclass
class ListedAd(Entry):
    """A good row of the price list, together with its checked picture."""

    line: int
    filename: str
    picture: Picture

    @property
    def title(self) -> str:
        """Return the ad's name, or else its file name, quoted for a message."""
        return quoted(self.name or self.filename)


class BadRow(NamedTuple):
    """A row with an error, kept so that the user can correct or skip it."""

    line: int
    picture: Picture | None
    may_be_sold: bool


@dataclass(frozen=True)
class Inventory:
    """All that checking an upload has learned, as plain data.

    Of the user's options, only the `Answers` change it, so it is stored and used again.
    """

    list_name: str
    ads: list[ListedAd]
    bad_rows: list[BadRow]
    problems: list[Finding]  # of the bad rows, in full
    notices: list[Finding]
    background: Picture | None
    background_name: str
    columns: Question
    hints: CalendarHints
    tiers: str = ""  # the list's own table of tiers, written as the option `tiers` is

    @property
    def pictures(self) -> list[Picture]:
        """Return the picture of each row that has a usable one, bad rows included."""
        rows: list[ListedAd | BadRow] = [*self.ads, *self.bad_rows]
        return [row.picture for row in rows if row.picture]


def read_upload(
    upload: Upload,
    limits: Limits,
    cache_folder: Path,
    answers: Answers,
    known: KnownPictures | None = None,
) -> Inventory:
    """Check an upload's list and pictures, and return its ads and its bad rows.

    The picture cache is written to `cache_folder`. Pictures in `known` are not decoded again.
    Raises `InputError` if there is an error that belongs to no one row.
    """
    _check_size(upload, limits)
    with closing(Examiner(limits, cache_folder, known)) as examiner:
        return _UploadReader(upload, limits, examiner).inventory(answers)


@contextmanager
def open_loader(
    upload: Upload, limits: Limits, picture_cache: PictureCache
) -> Iterator[PictureLoader]:
    """Open a `PictureLoader` for an upload that `read_upload` has checked.

    The archive is opened only when an original is needed. The cache is closed on exit.
    """
    archive = cache(lambda: open_pictures(upload, limits))

    def original(picture: Picture) -> bytes:
        if picture.path is None and upload.background:
            return upload.background.read()
        return read_member(placeholder_at(picture.path) or archive().by_path[picture.path], limits)

    with closing(picture_cache):
        yield PictureLoader(picture_cache, original)


def too_large_upload(limits: Limits) -> Finding:
    """Return the error for an upload that is over the size limit."""
    message = f"The upload is over the limit of {limits.upload_mb} MB. Use fewer or smaller files."
    return Finding("", None, "limit", message)


def _check_size(upload: Upload, limits: Limits) -> None:
    size = sum(file.size() for file in upload if isinstance(file, NamedFile))
    if size > limits.upload_mb * MEGABYTE:
        raise InputError([too_large_upload(limits)])


class _UploadReader:
    """One check of an upload, which goes on past errors while anything is left to check."""

    def __init__(self, upload: Upload, limits: Limits, examiner: Examiner) -> None:
        self.upload, self.limits, self.examiner = upload, limits, examiner
        self.of_list = Findings(upload.prices.name)
        self.of_images = Findings(upload.images.name)
        self.of_background = Findings(upload.background.name if upload.background else "")

    def inventory(self, answers: Answers) -> Inventory:
        """Check the archive, the list and the pictures, and join them by line."""
        archive = self._archive()
        records, price_list = self._price_list(archive, answers)
        self._check_not_swapped()
        pictures = self._pictures(price_list, archive, answers) if archive else {}
        background = self._background()
        errors = self.of_list.errors + self.of_images.errors + self.of_background.errors
        has_file_error = any(not error.line for error in errors)
        if records is None or has_file_error:
            raise InputError(errors, question=self.of_list.question)
        ads = {
            line: ListedAd(
                **vars(entry),
                line=line,
                filename=price_list.filenames[line],
                picture=pictures[line],
            )
            for line, entry in price_list.entries.items()
            if line in pictures
        }
        bad_rows = [
            BadRow(line, pictures.get(line), line in price_list.maybe_sold_lines)
            for line in price_list.records
            if line not in ads
        ]
        return Inventory(
            self.of_list.file,
            list(ads.values()),
            bad_rows,
            sorted(errors, key=lambda error: error.line or 0),
            summarise(self.of_list.notices + self.of_images.notices + self.of_background.notices),
            background,
            self.of_background.file,
            records.question,
            records.hints,
            price_list.tiers,
        )

    def _archive(self) -> Archive | None:
        with _recording_errors(self.of_images):
            return open_pictures(self.upload, self.limits)
        return None

    def _price_list(
        self, archive: Archive | None, answers: Answers
    ) -> tuple[Records | None, PriceList]:
        with _recording_errors(self.of_list):
            is_picture = archive.__contains__ if archive else lambda _: False
            data = self.upload.prices.read()
            table = read_table(data, is_picture, self.limits, self.of_list, answers.lists)
            records = read_records(table, answers, is_picture, self.limits, self.of_list)
            price_list = read_price_list(table, records, answers, self.of_list)
            self._notice_unused_pictures(table.pictures, price_list)
            return records, price_list
        return None, PriceList({}, {}, {}, set(), {})

    def _notice_unused_pictures(self, named: Iterable[str], price_list: PriceList) -> None:
        """Add a notice of the pictures that a document names, but not as an ad's picture."""
        used = set(price_list.filenames.values())
        if unused := [quoted(name) for name in named if name not in used]:
            names = in_words(unused, _MOST_PICTURES_NAMED)
            message = f"The file also names these pictures, which are not shown: {names}."
            self.of_list.notice(None, "unused_pictures", message)

    def _check_not_swapped(self) -> None:
        """Raise one clear error if the list was given as the ZIP, and the ZIP as the list."""
        kinds = [error.kind for error in self.of_list.errors + self.of_images.errors]
        if kinds == ["not_a_price_list", "not_a_zip"] and self.upload.prices.read()[:2] == b"PK":
            message = (
                "The two files seem to be swapped: this one is the ZIP. Give "
                f"{quoted(self.upload.images.name)} as the price list, and this as the pictures."
            )
            raise InputError([Finding(self.upload.prices.name, None, "swapped", message)])

    def _pictures(
        self, price_list: PriceList, archive: Archive, answers: Answers
    ) -> dict[int, Picture]:
        """Find and check the picture that each row names, and return the good ones by line."""
        members = archive.find_all(price_list.filenames.values())
        if any(members) and all(
            is_web_address(name) and not isinstance(member, Member)
            for name, member in members.items()
            if name
        ):
            self.of_list.refuse(None, _linked_pictures_error(max(members)))
            return {}
        self._notice_shared_files(price_list, members)
        placeholders = placeholders_by_line(price_list, members, answers, self.of_list)
        found = dict.fromkeys(member for member in members.values() if isinstance(member, Member))
        found |= dict.fromkeys(placeholders.values())
        if self.upload.prices.name == TYPED_LIST:
            self._notice_other_files(archive, found)
        pictures = {}
        with _recording_errors(self.of_images):
            outcomes = self.examiner.examine(found)
            for line, filename in price_list.filenames.items():
                member = placeholders.get(line) or members[filename]
                if isinstance(member, UnusableError):
                    self.of_list.refuse(line, member)
                elif picture := _report_outcome(outcomes[member], filename, line, self.of_list):
                    pictures[line] = picture
        return pictures

    def _notice_shared_files(
        self, price_list: PriceList, members: dict[str, Member | UnusableError]
    ) -> None:
        """Add a notice where rows get one file only because it lacks the folders that they name."""
        first_names: dict[Member, str] = {}
        for line, name in price_list.filenames.items():
            member = members[name]
            if not isinstance(member, Member) or first_names.setdefault(member, name) == name:
                continue
            first, path = first_names[member], str(member.path)
            one, other = endings(first.casefold()), endings(name.casefold())
            if one != other and max(len(one), len(other)) > len(endings(path)):
                message = (
                    f"{quoted(first)} and {quoted(name)} both got the picture {quoted(path)}. "
                    "If they are two pictures, add both, in their folders."
                )
                self.of_list.notice(line, "shared_picture", message)

    def _notice_other_files(self, archive: Archive, listed: Container[Member]) -> None:
        """Add a notice for each file of the archive that is neither a picture nor a list.

        A typed list starts with a row for each picture, so its user expects all files in it.
        """
        for member in archive.members():
            name = str(member.path)
            if member not in listed and not (is_picture_name(name) or is_list_name(name)):
                message = (
                    f"{quoted(name)} is not a picture in a format that "
                    "we can read, and was left out. "
                    "If it is an ad, save it as PNG or SVG and upload the pictures again."
                )
                self.of_images.notice(None, "unusable_file", message)

    def _background(self) -> Picture | None:
        if file := self.upload.background:
            with _recording_errors(self.of_background):
                [outcome] = self.examiner.examine([Member(None, file.size(), file.read)]).values()
                return _report_outcome(outcome, file.name, None, self.of_background)
        return None


def _linked_pictures_error(example: str) -> UnusableError:
    return UnusableError(
        "linked_pictures",
        f"The list gives links to its pictures, such as {quoted(example)}, and nothing is fetched "
        "from the web. Download the pictures first, and put each one's file name in that column.",
    )


def _report_outcome(
    outcome: Picture | UnusableError, filename: str, line: int | None, findings: Findings
) -> Picture | None:
    """Record a picture's error or notes under its file name, and return it if it is good."""
    if isinstance(outcome, UnusableError):
        findings.refuse(line, UnusableError(outcome.kind, f"{quoted(filename)} {outcome.message}"))
        return None
    for kind, note in outcome.notes.items():
        findings.notice(line, kind, f"{quoted(filename)} {note}")
    return outcome


@contextmanager
def _recording_errors(findings: Findings) -> Iterator[None]:
    """Catch an input error in the block, and record it as an error of the whole file."""
    try:
        yield
    except UnusableError as error:
        findings.refuse(None, error)
    except TooMuchError as error:
        findings.refuse(None, UnusableError("limit", str(error)))
