"""How options are written as text. Each parser's `ValueError` tells the user what to write."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from allocation.findings import UnusableError, quoted
from allocation.intake.lists.dates import has_dots, is_ambiguous, read_date
from allocation.intake.lists.lengths import read_size
from allocation.intake.lists.links import is_web_address
from allocation.intake.lists.prices import read_amount, unmistakable
from allocation.intake.lists.tier_names import tier_key as tier_key
from allocation.intake.lists.tier_names import writable
from allocation.options.amounts import Amounts
from allocation.packing import Rect, Zone
from allocation.packing.model import MAX_FACTOR, MAX_SLOTS, MAX_ZONES

MAX_RESERVED = 50

_AUTO_HEIGHT = re.compile(r"(\d+)\s*[x×]\s*auto", re.IGNORECASE)
_NUMBERS = re.compile(r"[0-9\s]+")
_IN_QUOTES = re.compile(r'"(?:[^"]|"")*+"')
_ONE_ID = re.compile(rf"{_IN_QUOTES.pattern}(?=[ \t\r]*(?:[,;\n]|$))|[^,;\s][^,;\n]*")
_COLOUR = re.compile(r"#?([0-9a-f]{3}|[0-9a-f]{6})", re.IGNORECASE)
_RECT = re.compile(r"\s*,\s*".join([r"(\d{1,6})"] * 4), re.ASCII)
_ZONE = re.compile(rf"{_RECT.pattern}\s*,\s*(.*)", re.ASCII)
_FACTOR = re.compile(r"\d{1,6}([.,]\d{1,6})?|[.,]\d{1,6}", re.ASCII)

TIER_PRICES = Amounts(re.compile(r"=\s*([^=;@\n]{1,60}?)\s*(?=@[^=;\n]*(?:[;\n]|$)|[;\n]|$)"))
ZONE_FACTORS = Amounts(
    re.compile(r"(?:^|[;\n])(?:[^,;\n]*,){4}[ \t]*([\d.,]+)"),
    Decimal(MAX_FACTOR),
    may_have_thousands=False,
)


class Tier(NamedTuple):
    """The price and the size that a tier gives to rows without their own. Either may be missing."""

    price: Decimal | None
    size: tuple[int, int] | None


def parse_size(size: str) -> tuple[int, int]:
    """Read a size such as 728x90 as its width and height."""
    try:
        return read_size(size)
    except UnusableError as error:
        raise ValueError(error.message) from None


def parse_banner_size(size: str) -> tuple[int, int | None]:
    """Read a size as `parse_size` does, or one such as 830xauto, whose height is None."""
    if match := _AUTO_HEIGHT.fullmatch(size):
        return parse_size(f"{match[1]}x1")[0], None
    return parse_size(size)


def parse_colour(text: str) -> tuple[int, int, int]:
    """Read #rrggbb or #rgb as red, green and blue. The # may be left out."""
    if not (match := _COLOUR.fullmatch(text)):
        raise ValueError(f"{quoted(text)} is not a colour. Give it as #rrggbb, as in #ffffff.")
    digits = match[1] if len(match[1]) == 6 else "".join(2 * digit for digit in match[1])
    red, green, blue = bytes.fromhex(digits)
    return red, green, blue


def parse_tiers(text: str) -> dict[str, Tier]:
    """Read text such as Gold=500@300x100;Silver=200, or Gold;Silver, and return each tier.

    The tiers are by their `tier_key`, in the order given.
    """
    terms: dict[str, tuple[str, str, str]] = {}
    for part in filter(str.strip, re.split(r"[;\n]", text)):
        name, equals, rest = part.rpartition("=") if "=" in part else (part, "", "")
        price, _, size = (each.strip() for each in rest.partition("@"))
        if not tier_key(name) or (equals and not (price or size)):
            raise ValueError(
                f"{quoted(part.strip())} is not a tier. Give its name and price, and a size if "
                "you like, as in Gold=500@300x100;Silver=200."
            )
        if tier_key(name) in terms:
            raise ValueError(f"The tier {quoted(name.strip())} is given twice. Remove one.")
        terms[tier_key(name)] = name.strip(), price, size
    prices = TIER_PRICES.settled([price for _, price, _ in terms.values()])
    return {
        key: _tier(name, price, size)
        for (key, (name, _, size)), price in zip(terms.items(), prices, strict=True)
    }


def named_tiers(text: str) -> dict[str, Tier]:
    """Read tiers as `parse_tiers` does, but return them by their names as those were written."""
    parts = filter(str.strip, re.split(r"[;\n]", text))
    names = ((part.rpartition("=")[0] or part).strip() for part in parts)
    return dict(zip(names, parse_tiers(text).values(), strict=True))


def write_tiers(tiers: Mapping[str, Tier]) -> str:
    """Write tiers, which are given by name, as `parse_tiers` reads them."""
    return ";".join(
        write_tier(
            writable(name),
            "" if price is None else unmistakable(price),
            "{}x{}".format(*size) if size else "",
        )
        for name, (price, size) in tiers.items()
    )


def write_tier(name: str, price: str, size: str) -> str:
    """Write one tier from its cells, as in Gold=500@300x100, Gold=500 or Gold."""
    return f"{name}={price}@{size}".removesuffix("@").removesuffix("=")


def _tier(name: str, price: str, size: str) -> Tier:
    try:
        return Tier(read_amount(price) if price else None, read_size(size) if size else None)
    except UnusableError as error:
        raise ValueError(f"In the tier {quoted(name)}: {error.message}") from None


def _split_areas(text: str, most: int, noun: str) -> list[str]:
    """Split text at semicolons and line breaks, and refuse more than `most` parts."""
    parts = [part.strip() for part in re.split(r"[;\n]", text) if part.strip()]
    if len(parts) > most:
        raise ValueError(f"There are over {most} {noun}. Join some.")
    return parts


def parse_rects(text: str) -> list[Rect]:
    """Read reserved areas, each written as x,y,width,height."""
    parts = _split_areas(text, MAX_RESERVED, "reserved areas")
    if bad := [part for part in parts if not _RECT.fullmatch(part)]:
        raise ValueError(
            f"{quoted(bad[0])} is not an area. Give x,y,width,height, as in 0,0,120,90."
        )
    return [Rect(*map(int, part.split(","))) for part in parts]


def parse_zones(text: str) -> list[Zone]:
    """Read price zones, each written as x,y,width,height,factor."""
    zones = [_split_zone(part) for part in _split_areas(text, MAX_ZONES, "zones")]
    factors = ZONE_FACTORS.settled([factor for _, factor in zones])
    return [_zone(rect, factor) for (rect, _), factor in zip(zones, factors, strict=True)]


def _split_zone(text: str) -> tuple[Rect, str]:
    """Return a zone's rectangle, and its factor as it was written."""
    if not (match := _ZONE.fullmatch(text)):
        raise ValueError(
            f"{quoted(text)} is not a zone. Give x,y,width,height,factor, as in 0,0,200,90,1.5."
        )
    *sides, factor = match.groups()
    return Rect(*map(int, sides)), factor


def _zone(rect: Rect, factor: str) -> Zone:
    with suppress(UnusableError):
        if _FACTOR.fullmatch(factor) and (value := read_amount(factor)) <= MAX_FACTOR:
            return Zone(*rect, value)
    raise ValueError(
        f"The factor {quoted(factor)} of the zone {','.join(map(str, rect))} must be a number from "
        f"0 to {MAX_FACTOR:,}, with up to six decimals: 1.5 costs half as much again, and 0.8 a "
        "fifth less."
    )


def split_ids(text: str) -> list[str]:
    """Split a list of ids at commas, semicolons and line breaks outside quotation marks."""
    return [part.strip() for part in _ONE_ID.findall(text)]


def listed_ids(text: str) -> list[str]:
    """Return the ids in the text of `require` or `exclude`.

    Spaces separate ids only in a part that is all numbers, because a text id may hold spaces.
    """
    ids: list[str] = []
    for part in split_ids(text):
        if _NUMBERS.fullmatch(part):
            ids += part.split()
        else:
            ids.append(part)
    return ids


def in_quotes(name: str) -> str:
    """Write a name so that `listed_ids` keeps it whole, and nothing takes it for an id."""
    return '"{}"'.format(name.replace('"', '""'))


def without_quotes(mark: str) -> str:
    """Undo `in_quotes`. Any other text is returned as it is."""
    return mark[1:-1].replace('""', '"') if _IN_QUOTES.fullmatch(mark) else mark


def parse_start(text: str) -> date:
    """Read a calendar's first day. Refuse a date such as 03/04/2027, which has two readings."""
    if is_ambiguous(text) and not has_dots(text):
        one, other = (read_date(text, month_first).first for month_first in (False, True))
        raise ValueError(f"Is {quoted(text)} {one:%d %B} or {other:%d %B}? Write {one} or {other}.")
    try:
        return read_date(text).first
    except UnusableError as error:
        raise ValueError(error.message) from None


def parse_time_zone(name: str) -> ZoneInfo:
    """Read a time zone's IANA name, in any case."""
    zones, key = _time_zones(), name.casefold().replace(" ", "_")
    if key in zones:
        return ZoneInfo(zones[key])
    of_city = (zones[each] for each in sorted(zones) if each.endswith(f"/{key}"))
    example = next(of_city, "America/New_York")
    raise ValueError(f"{quoted(name)} is not a time zone. Give a name such as {example}.")


@cache
def _time_zones() -> dict[str, str]:
    # “localtime” is a file of some systems, and would mean another zone on each machine.
    return {name.casefold(): name for name in available_timezones() - {"localtime"}}


def typed_slots(value: object) -> int | str:
    """Read the option `slots`: a number of banners, or “all”."""
    text = str(value).strip().casefold()
    if text == "all":
        return text
    if not (re.fullmatch("[0-9]{1,3}", text) and 1 <= int(text) <= MAX_SLOTS):
        raise ValueError(f"Give a number of banners from 1 to {MAX_SLOTS}, or “all”.")
    return int(text)


def check_image_url(url: str) -> None:
    """Raise `ValueError` unless this is a web address or a path, in printable characters."""
    is_path = ":" not in url.partition("/")[0]
    if not url.isprintable() or not (is_path or is_web_address(url)):
        raise ValueError(f"{quoted(url)} is not the address of a picture. Give a URL or a path.")


def check_one_line(text: str) -> None:
    """Raise `ValueError` if the text holds a line break or an invisible character."""
    if not text.isprintable():
        raise ValueError(f"{quoted(text)} holds a line break or an invisible character. Remove it.")
