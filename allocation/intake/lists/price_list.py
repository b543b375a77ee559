"""Reads and checks the values in the records of a price list."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from itertools import count
from typing import NamedTuple, TypeVar

from allocation.findings import Findings, UnusableError, quoted
from allocation.intake.lists.answers import Answers
from allocation.intake.lists.cells import LinkCell, read_id, read_required, read_text
from allocation.intake.lists.columns import TERMS
from allocation.intake.lists.lengths import read_length, read_size
from allocation.intake.lists.links import has_odd_host, is_link, read_link
from allocation.intake.lists.prices import read_prices
from allocation.intake.lists.records import Record, Records, empty_list
from allocation.intake.lists.table import Table
from allocation.intake.lists.tier_columns import listed_tiers
from allocation.intake.lists.tier_names import tier_key, usual_rank
from allocation.intake.lists.yaml_cells import check_cut_cells, with_yaml_numbers

_Value = TypeVar("_Value")
_MOST_TIERS = 60  # with more, the column holds something else
_LEAST_LIKENESS = 0.75  # of two names, as difflib measures it


@dataclass
class Entry:
    """The checked values of one good row, apart from its picture."""

    id: int
    reference: str  # its id, if that is text
    name: str
    price: Decimal | None  # None if its tier is to give it, or on a wall without prices
    url: str
    alt: str
    required: bool
    tier: str
    width: int | None
    height: int | None
    status: str  # if the list marks it as ended
    terms: tuple[str, ...]  # its cells under `TERMS`, or none if all are empty
    has_id: bool  # if not, its `id` is only a number that was free

    def term(self, column: str) -> str:
        """Return its cell under one of the `TERMS`, as it was written."""
        return self.terms[TERMS.index(column)] if self.terms else ""


class PriceList(NamedTuple):
    """What was read from a list's rows, each part by line.

    A bad row has no entry, but may still name a picture worth checking.
    """

    entries: dict[int, Entry]
    records: dict[int, Record]  # of the bad rows too
    filenames: dict[int, str]
    maybe_sold_lines: set[int]
    tiers: str = ""  # the list's own table of tiers, written as the option `tiers` is


def read_price_list(
    table: Table, found: Records, answers: Answers, findings: Findings
) -> PriceList:
    """Read the values of every record, and add the errors and notices to `findings`.

    Raises `UnusableError` if the list has no ads.
    """
    records, columns = found.by_line, found.question.guess
    if not (records or findings.errors):
        raise empty_list()

    def read_each(read: Callable[[Record], _Value]) -> dict[int, _Value]:
        """Return what `read` gives for each line, and record an error where it fails."""
        values = {}
        for line, record in records.items():
            try:
                values[line] = read(record)
            except UnusableError as error:
                findings.refuse(line, error)
        return values

    _use_link_targets(records, findings)
    tiers = listed_tiers(table, columns.get("tier"), findings, answers.decimal_mark)
    spoiled = {*check_cut_cells(records, findings), *(error.line for error in findings.errors)}
    ids = _ids(found, findings)
    prices: dict[int, Decimal | None] = dict.fromkeys(records)
    if not answers.is_wall or any(record.get("price") for record in records.values()):
        prices = _prices(records, answers.decimal_mark, findings)
    urls = read_each(lambda record: read_link(record.get("url", "")))
    required = read_each(lambda record: read_required(record.get("required", "")))
    sizes = read_each(_size)
    _notice_links(records, urls, findings)
    _notice_misspelt_tiers(records, findings)
    entries, has_terms = {}, any(role in columns for role in (*TERMS, "dates"))
    for line, record in records.items():
        if line in spoiled:
            continue
        if line in ids and line in prices and line in urls and line in required and line in sizes:
            name, alt, tier = map(read_text, (record.get(n, "") for n in ("name", "alt", "tier")))
            (id, reference), (width, height) = ids[line], sizes[line]
            facts = prices[line], urls[line], alt, required[line], tier, width, height
            terms = _terms(record) if has_terms else ()
            has_id = bool(reference or record.get("id"))
            entries[line] = Entry(id, reference, name, *facts, record["status"], terms, has_id)
    every = dict(sorted((records | found.unreadable).items()))
    # A row whose “required” could not be read may be sold, if the list has such a column.
    maybe_sold = {line for line in every if required.get(line, "required" in columns)}
    filenames = {line: str(record.get("filename", "")) for line, record in records.items()}
    return PriceList(entries, every, filenames, maybe_sold, tiers)


def _terms(record: Record) -> tuple[str, ...]:
    cells = tuple(str(read_text(record.get(role, ""))) for role in TERMS)
    return cells if any(cells) else ()


def _ids(found: Records, findings: Findings) -> dict[int, tuple[int, str]]:
    """Return each row's number and reference, and record an error for a duplicate id.

    Rows without a number get those that are free.
    """
    first_lines: dict[int | str, int] = {}
    stated = {line: read_id(record.get("id", "")) for line, record in found.by_line.items()}
    ids, numbers = {}, {id for id in stated.values() if isinstance(id, int)}
    free = (number for number in count(1) if number not in numbers)
    for line, id in stated.items():
        if id and (first := first_lines.setdefault(id, line)) != line:
            shown = quoted(id) if isinstance(id, str) else id
            message = (
                f"The id {shown} is a duplicate of the one on line {first}. Give each ad its own."
            )
            findings.refuse(line, UnusableError("duplicate_id", message))
        else:
            ids[line] = (id, "") if isinstance(id, int) else (next(free), id)
    return ids


def _prices(
    records: dict[int, Record], decimal_mark: str, findings: Findings
) -> dict[int, Decimal | None]:
    """Return each row's price by line. It is None for a row with a tier and an empty price."""
    cells = {line: record.get("price", "") for line, record in records.items()}
    by_tier = dict.fromkeys(
        line for line, cell in cells.items() if not cell and records[line].get("tier")
    )
    own = {line: cell for line, cell in cells.items() if line not in by_tier}
    currencies = {line: record.get("currency", "") for line, record in records.items()}
    own = with_yaml_numbers(own, decimal_mark, findings)
    return by_tier | read_prices(own, currencies, decimal_mark, findings)


def _use_link_targets(records: dict[int, Record], findings: Findings) -> None:
    """Replace each workbook link's text by its target: what it opens counts, not what it shows."""
    for line, record in records.items():
        if not isinstance(cell := record.get("url"), LinkCell):
            continue
        if not cell.target:
            message = f"A formula makes the link behind {quoted(cell)}. Only that text was read."
            findings.notice(line, "hidden_link", message)
        elif is_link(cell) and _without_scheme(cell) != _without_scheme(cell.target):
            message = (
                f"The cell shows {quoted(cell)} but opens {quoted(cell.target)}, which was used."
            )
            findings.notice(line, "hidden_link", message)
        record["url"] = cell.target or str(cell)


def _without_scheme(link: str) -> str:
    return link.split("://", 1)[-1].rstrip("/")


def _notice_links(records: dict[int, Record], urls: dict[int, str], findings: Findings) -> None:
    """Add notices for links that are missing, look mistyped, or were completed."""
    if urls and not any(urls.values()):
        findings.notice(None, "no_link", "No ad has a link, so the banner opens nothing.")
        return
    for line, url in urls.items():
        if not url:
            findings.notice(line, "no_link", "The link is empty, so this ad opens nothing.")
        elif has_odd_host(url):
            message = f"The link {quoted(url)} looks mistyped. Check that it opens."
            findings.notice(line, "odd_link", message)
        elif url != records[line]["url"]:
            findings.notice(line, "https_added", f"The link was completed to {quoted(url)}.")


def _notice_misspelt_tiers(records: dict[int, Record], findings: Findings) -> None:
    """Add a notice for each tier, such as “Sliver”, that is nearly a usual one of the list."""
    lines = {r["tier"]: line for line, r in reversed(records.items()) if r.get("tier")}
    if len(lines) > _MOST_TIERS:
        return
    usual = {tier_key(name): name for name in lines if usual_rank(name) is not None}
    for name in (name for name in lines if tier_key(name) not in usual):
        if meant := get_close_matches(tier_key(name)[:100], usual, n=1, cutoff=_LEAST_LIKENESS):
            other = quoted(usual[meant[0]])
            message = f"{quoted(name)} is a tier of its own. If it should be {other}, correct it."
            findings.notice(lines[name], "odd_tier", message)


def _size(record: Record) -> tuple[int | None, int | None]:
    """Return a row's width and height. Raises `UnusableError` if its size contradicts them."""
    lengths = read_length(record.get("width", "")), read_length(record.get("height", ""))
    if not record.get("size"):
        return lengths
    size = read_size(record["size"])
    if any(length not in (None, side) for length, side in zip(lengths, size, strict=True)):
        message = f"The size {quoted(record['size'])} and the width or height differ. Remove one."
        raise UnusableError("bad_size", message)
    return size
