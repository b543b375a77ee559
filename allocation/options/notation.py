"""How options are written as text. Each parser's `ValueError` tells the user what to write."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from allocation.intake.findings import UnusableError, quoted
from allocation.intake.lists.columns import ROLES
from allocation.intake.lists.dates import has_dots, is_ambiguous, read_date
from allocation.intake.lists.lengths import read_size
from allocation.intake.lists.links import is_web_address
from allocation.intake.lists.prices import read_amount
from allocation.packing import Rect, Zone
from allocation.packing.model import MAX_FACTOR, MAX_SLOTS, MAX_ZONES

MAX_RESERVED = 50

_AUTO_HEIGHT = re.compile(r"(\d+)\s*[x×]\s*auto", re.IGNORECASE)
_NUMBERS = re.compile(r"[0-9\s]+")
_COLOUR = re.compile(r"#?([0-9a-f]{3}|[0-9a-f]{6})", re.IGNORECASE)
_RECT = re.compile(r"\s*,\s*".join([r"(\d{1,6})"] * 4), re.ASCII)
_FACTOR = re.compile(r"\d{1,6}(\.\d{1,6})?|\.\d{1,6}", re.ASCII)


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


def tier_key(name: str) -> str:
    """Return the form in which tiers' names are compared: case, spacing and semicolons aside."""
    return " ".join(name.replace(";", " ").casefold().split())


def parse_tiers(text: str) -> dict[str, Tier]:
    """Read text such as Gold=500@300x100;Silver=200, or Gold;Silver, and return each tier.

    The tiers are by their `tier_key`, in the order given.
    """
    tiers = {}
    for part in filter(str.strip, re.split(r"[;\n]", text)):
        name, equals, terms = part.rpartition("=") if "=" in part else (part, "", "")
        price, _, size = (each.strip() for each in terms.partition("@"))
        if not tier_key(name) or (equals and not (price or size)):
            raise ValueError(
                f"{quoted(part.strip())} is not a tier. Give its name and price, and a size if "
                "you like, as in Gold=500@300x100;Silver=200."
            )
        if tier_key(name) in tiers:
            raise ValueError(f"The tier {quoted(name.strip())} is given twice. Remove one.")
        try:
            tiers[tier_key(name)] = Tier(
                read_amount(price) if price else None, read_size(size) if size else None
            )
        except UnusableError as error:
            raise ValueError(f"In the tier {quoted(name.strip())}: {error.message}") from None
    return tiers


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
    return [_zone(part) for part in _split_areas(text, MAX_ZONES, "zones")]


def _zone(text: str) -> Zone:
    rect, _, factor = (part.strip() for part in text.rpartition(","))
    if not _RECT.fullmatch(rect):
        raise ValueError(
            f"{quoted(text)} is not a zone. Give x,y,width,height,factor, with a point in the "
            "factor, as in 0,0,200,90,1.5."
        )
    if not _FACTOR.fullmatch(factor) or Decimal(factor) > MAX_FACTOR:
        raise ValueError(
            f"The factor of the zone {quoted(text)} must be a number from 0 to {MAX_FACTOR:,}, "
            "with up to six decimals: 1.5 costs half as much again, and 0.8 a fifth less."
        )
    x, y, width, height = map(int, rect.split(","))
    return Zone(x, y, width, height, Decimal(factor))


def split_ids(text: str) -> list[str]:
    """Split a list of ids at commas, semicolons and line breaks, but not at spaces."""
    return [part.strip() for part in re.split("[,;\n]", text) if part.strip()]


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


def mark_of(id: int, reference: str | None) -> str:
    """Return the text by which `require` and `exclude` should name an ad.

    That is its reference, which outlasts a change of the list. If it has none that would be read
    back as one id, it is its number.
    """
    return reference if reference and listed_ids(reference) == [reference] else str(id)


def parse_columns(text: str) -> dict[str, str]:
    """Read text such as price=Order Total;filename=Logo, and return each role's heading.

    An empty heading means that no column has that role.
    """
    columns: dict[str, str] = {}
    for part in filter(str.strip, re.split(r"[;\n]", text)):
        role, equals, heading = (each.strip() for each in part.partition("="))
        if not equals or role.lower() not in ROLES or role.lower() in columns:
            raise ValueError(
                f"{quoted(part.strip())} names no column, or one a second time. Write it like "
                f"price=Order Total;filename=Logo, with any of {', '.join(ROLES)}."
            )
        columns[role.lower()] = heading
    return columns


def typed_amount(value: object) -> object:
    """Turn typed text such as “12,50”, “€12” or “8 px” into a number.

    A plain number, or text that is unclear, is returned as it is for the option's type to judge.
    """
    if isinstance(value, str) and not re.fullmatch(r"[\d.]+", value.strip()):
        with suppress(UnusableError):
            return read_amount(re.sub(r"\s*(px|pixels?|s|sec|seconds?)$", "", value.strip()))
    return value


def parse_start(text: str) -> date:
    """Read a calendar's first day. Refuse a date such as 03/04/2027, which has two readings."""
    if is_ambiguous(text) and not has_dots(text):
        one, other = (read_date(text, month_first).first for month_first in (False, True))
        raise ValueError(f"Is {quoted(text)} {one:%d %B} or {other:%d %B}? Write {one} or {other}.")
    try:
        return read_date(text).first
    except UnusableError as error:
        raise ValueError(error.message) from None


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
