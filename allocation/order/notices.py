"""What a publisher should know about an upload, given the options."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from allocation.days import Span
from allocation.findings import Finding, Message, Option, Remedy, in_words, quoted, summarise
from allocation.intake import Inventory, ListedAd
from allocation.intake.lists.dates import is_date, read_date
from allocation.options import Options
from allocation.options.notation import (
    ZONE_FACTORS,
    listed_ids,
    parse_tiers,
    parse_zones,
    tier_key,
)
from allocation.order.marks import Marks
from allocation.order.sizing import Sizer


class _RowNotice(NamedTuple):
    """What is said about a row that the publisher may want to exclude."""

    ad: ListedAd
    kind: str
    message: str


def notices_of(
    inventory: Inventory, options: Options, sizer: Sizer, excluded: set[int]
) -> list[Finding]:
    """Return the notices about typed amounts, ended or repeated rows, pictures, tiers and sizes."""
    return [
        *_assumed_amounts(options),
        *_comma_factors(options),
        *_ended_row_notices(inventory, options, excluded),
        *_repeated_rows(inventory, options, excluded),
        *_overridden_tiers(inventory, options),
        *_picture_notices(inventory, options),
        *summarise(_size_notices(inventory, options, sizer)),
    ]


def _assumed_amounts(options: Options) -> Iterator[Finding]:
    """Yield a notice for each option in which an amount such as 1.000 was read as one."""
    for question in options.doubtful_amounts(options.model_dump(mode="json")):
        message = Message(
            "In ",
            Option(question.file),
            f", a point was taken for a decimal point. {question.message}",
        )
        yield Finding("", None, "decimal_dot", message, question.remedies)


def _comma_factors(options: Options) -> Iterator[Finding]:
    """Yield a notice for each factor with a decimal comma, which may be a number too many."""
    written = ZONE_FACTORS.pattern.findall(options.zones)
    for text, zone in zip(written, parse_zones(options.zones), strict=False):
        if "," in text:
            message = (
                f"The last two numbers of a zone, {text}, were read as its factor: {zone.factor}."
            )
            yield Finding("", None, "decimal_dot", message)


def _ended_row_notices(inventory: Inventory, options: Options, excluded: set[int]) -> list[Finding]:
    """Return a notice for each row that is marked as hidden or ended, but is not excluded.

    The last notice offers to exclude all of those rows.
    """
    found = [
        _RowNotice(
            ad,
            "hidden_row" if ad.status == "hidden" else "ended_row",
            f"The row of {ad.title} is marked {quoted(ad.status)}, but still "
            "takes part. Exclude it if it should not.",
        )
        for ad in inventory.ads
        if ad.status and ad.id not in excluded
    ]
    return _offering_exclusion(found, inventory, options)


def _repeated_rows(inventory: Inventory, options: Options, excluded: set[int]) -> list[Finding]:
    """Return a notice for each row that differs from an earlier one in nothing but its id."""
    first_lines: dict[object, int] = {}
    found = []
    for ad in (ad for ad in inventory.ads if ad.id not in excluded):
        cells = ad.filename, ad.name, ad.url, ad.price, ad.tier, ad.width, ad.height, ad.terms
        if (first := first_lines.setdefault(cells, ad.line)) != ad.line:
            message = (
                f"The row of {ad.title} repeats line {first}, so it can be shown and billed twice."
            )
            found.append(_RowNotice(ad, "repeated_row", message))
    return _offering_exclusion(found, inventory, options)


def out_of_date_notices(
    inventory: Inventory, options: Options, shown: Iterable[ListedAd], today: date
) -> list[Finding]:
    """Return a notice for each sponsor on a wall whose dates have ended or not yet begun.

    The last notice offers to exclude all of those. A row that is marked as ended has its own.
    """
    found = [
        _RowNotice(
            ad,
            "ended_row",
            f"{ad.title} {fact}, but is on the wall. Exclude it if it should not be.",
        )
        for ad in shown
        if not ad.status and (fact := _outside_dates(ad, options, today))
    ]
    return _offering_exclusion(found, inventory, options)


def _outside_dates(ad: ListedAd, options: Options, today: date) -> str:
    """Say how a row's dates leave out today, under every reading of them, or return nothing."""
    first, last = ad.term("from"), ad.term("until")
    if (spans := _readings(last, options)) and all(span.last < today for span in spans):
        return f"ran until {quoted(last)}"
    if (spans := _readings(first, options)) and all(span.first > today for span in spans):
        return f"runs only from {quoted(first)}"
    return ""


def _readings(text: str, options: Options) -> list[Span]:
    """Return the days that a cell may stand for, which are none if it holds no date."""
    if not (text and is_date(text)):
        return []
    orders = [options.date_order == "month-first"] if options.date_order else [False, True]
    return [read_date(text, month_first) for month_first in orders]


def _offering_exclusion(
    found: list[_RowNotice], inventory: Inventory, options: Options
) -> list[Finding]:
    """Return the notices about these rows, of which the last offers to exclude them all."""
    if not found:
        return []
    ads = [each.ad for each in found]
    notices = summarise(
        Finding(inventory.list_name, ad.line, kind, message) for ad, kind, message in found
    )
    marks = [*listed_ids(options.exclude), *map(Marks(inventory.ads).of, ads)]
    label = "Leave it out" if len(ads) == 1 else f"Leave these {len(ads):,} out"
    remedy = Remedy(label, {"exclude": ",".join(marks)})
    return [*notices[:-1], replace(notices[-1], remedies=(remedy,))]


def _overridden_tiers(inventory: Inventory, options: Options) -> Iterator[Finding]:
    """Yield a notice if the option `tiers` says something else than the list's own columns do."""
    listed = parse_tiers(inventory.tiers)
    if [*listed.items()] != [
        each for each in parse_tiers(options.tiers).items() if each[0] in listed
    ]:
        message = Message(
            f"The list gives its tiers as {quoted(inventory.tiers)}, but ",
            Option("tiers"),
            " was used instead. Leave that out to use the list’s.",
        )
        remedy = Remedy("Use the list’s tiers", {"tiers": ""})
        yield Finding(inventory.list_name, None, "overridden_tiers", message, (remedy,))


def _picture_notices(inventory: Inventory, options: Options) -> list[Finding]:
    """Return the notices from checking the upload, with those about animations last.

    For a single banner, the last of those offers to turn `animate` on. Once it is on, they are
    dropped.
    """
    others = [notice for notice in inventory.notices if notice.kind != "animation"]
    if options.animate:
        return others
    still = [notice for notice in inventory.notices if notice.kind == "animation"]
    if still and not options.is_plan:
        still[-1] = replace(still[-1], remedies=(Remedy("Let them move", {"animate": "1"}),))
    return others + still


def _size_notices(inventory: Inventory, options: Options, sizer: Sizer) -> Iterator[Finding]:
    """Yield notices about tiers and rows that do not match, and about sizes that a wall ignores."""
    name = inventory.list_name
    listed = {tier_key(ad.tier): ad.tier for ad in inventory.ads if ad.tier}
    unused = [quoted(key) for key in sizer.tiers if key not in listed]
    # If every row's tier is known, the others are not misspelt, but have no sponsor at present.
    if unused and not (listed and listed.keys() <= sizer.tiers.keys()):
        remedy = "Add a column “tier” to the list."
        if listed:
            remedy = f"Write them as the list does: {in_words([*map(quoted, listed.values())], 8)}."
        message = f"No row has these tiers: {in_words(unused)}. {remedy}"
        yield Finding(name, None, "unused_tier", message)
    tiers_have_sizes = any(tier.size for tier in sizer.tiers.values())
    if options.is_wall:
        if tiers_have_sizes or any(ad.width or ad.height for ad in inventory.ads):
            message = "A wall chooses its own sizes, so those of rows and tiers were not used."
            yield Finding(name, None, "unused_sizes", message)
    elif tiers_have_sizes:
        for ad in inventory.ads:
            if ad.tier and tier_key(ad.tier) not in sizer.tiers and not (ad.width or ad.height):
                message = Message(
                    f"The tier {quoted(ad.tier)} is not in ",
                    Option("tiers"),
                    ". Add it to give it a size.",
                )
                yield Finding(name, ad.line, "unknown_tier", message)
