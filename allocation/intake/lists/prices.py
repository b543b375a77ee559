"""The price column, whose decimal mark and currency are decided from all its cells."""

import re
import unicodedata
from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from allocation.intake.lists.cells import NumberCell
from allocation.intake.problems import Findings, UnusableError, quoted

MAX_PRICE = Decimal(10) ** 12
MAX_PLACES = 20

_PARTS = re.compile(
    r"'?([^\d.,+-]*(?:(?<=[a-z])\.)?)\s*\+?([\d.,][\d.,' ]*(?:[eE][+-]?\d\d?)?)(\D*)", re.ASCII
)
_LONGEST = 60


def _notation(decimal: str, groups: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{groups}])(?:\d{{3}}\2|\d\d\2)*\d{{3}}"  # India groups by two
    return re.compile(rf"({grouped}|\d*)(?:[{decimal}](\d*))?([eE][+-]?\d+)?")


_NOTATIONS = {".": _notation(".", ",' "), ",": _notation(",", ".' ")}

_CODES = re.compile(
    "AED|ARS|AUD|BGN|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|ISK|JPY|KES|"
    "KRW|MAD|MXN|MYR|NGN|NOK|NZD|PEN|PHP|PKR|PLN|RON|RSD|RUB|SAR|SEK|SGD|THB|TRY|TWD|UAH|USD|VND|ZAR"
)
_WRITE_DECIMAL_POINTS = {"USD", "GBP", "CAD", "AUD", "NZD", "CHF", "JPY", "CNY", "INR", "MXN"}
_SIGNS = {
    sign: frozenset(codes.split())
    for signs, codes in {
        "$ dollar dollars": "USD CAD AUD NZD MXN SGD HKD ARS CLP COP TWD",
        "€ euro euros": "EUR",
        "£": "GBP",
        "¥": "JPY CNY",
        "kr": "DKK NOK SEK ISK",
        "us$": "USD",
        "c$ ca$": "CAD",
        "a$ au$": "AUD",
        "r$": "BRL",
        "zł": "PLN",
        "kč": "CZK",
        "ft": "HUF",
        "fr sfr": "CHF",
        "lei": "RON",
        "₹ rs": "INR",
        "₽ руб": "RUB",  # noqa: RUF001
        "₺ tl": "TRY",
    }.items()
    for sign in signs.split()
}


class _Price(NamedTuple):
    readings: dict[str, Decimal]  # by decimal mark
    currency: str


def read_prices(cells: dict[int, str], findings: Findings) -> dict[int, Decimal]:
    """The price on each line where it is clear. The other lines get an error."""
    parsed = {}
    for line, cell in cells.items():
        try:
            parsed[line] = _parse(cell)
        except UnusableError as error:
            findings.refuse(line, error)
    _check_currencies(parsed, findings)
    marks = {
        mark for price in parsed.values() if len(price.readings) == 1 for mark in price.readings
    }
    prices = {}
    for line, price in parsed.items():
        try:
            prices[line] = _in_range(_settle(price, marks, cells[line]), cells[line])
        except UnusableError as error:
            findings.refuse(line, error)
    unsettled = [line for line in prices if len(set(parsed[line].readings.values())) > 1]
    for line in [] if marks else {prices[n] >= 1000: n for n in reversed(unsettled)}.values():
        message = f"{quoted(cells[line])} was read as {prices[line]}. If that is wrong, write it "
        findings.notice(line, "decimal_dot", f"{message}like 1200 or 1.20.")
    return prices


def read_amount(text: str) -> Decimal:
    """One price by itself."""
    return _in_range(_settle(_parse(text), set(), text), text)


def is_amount(cell: str) -> bool:
    try:
        return bool(_parse(cell))
    except UnusableError:
        return False


def _parse(cell: str) -> _Price:
    if isinstance(cell, NumberCell):
        currency = next(filter(_currency_codes, cell.format_texts), "")
        return _Price(dict.fromkeys(_NOTATIONS, Decimal(cell)), currency)
    if not cell:
        raise UnusableError("bad_price", "The price is empty. Enter what the ad pays.")
    plain = unicodedata.normalize("NFKC", cell).replace("’", "'")
    parts = len(cell) <= _LONGEST and _PARTS.fullmatch(re.sub(r"(?<=\d[.,])[-–]+", "00", plain))
    if parts and any(map(str.isdigit, parts[2])):
        currency = parts[1].strip() + parts[3].strip()
        readings = {
            mark: Decimal(f"0{re.sub('[^0-9]', '', match[1])}.{match[3] or ''}{match[4] or ''}")
            for mark, notation in _NOTATIONS.items()
            if (match := notation.fullmatch(parts[2].strip()))
        }
        if readings and (not currency or _currency_codes(currency)):
            return _Price(readings, currency)
    raise UnusableError(
        "bad_price", f"The price {quoted(cell)} is not a number from zero up. Write it like 12.50."
    )


def _currency_codes(mark: str) -> frozenset[str]:
    """The currencies that a sign or code may stand for."""
    mark = mark.rstrip(".")
    code = mark.strip("$€£ ").upper()
    if _CODES.fullmatch(code):
        return frozenset([code])
    is_sign = len(mark) == 1 and unicodedata.category(mark) == "Sc"
    return _SIGNS.get(mark.casefold(), frozenset([mark] if is_sign else []))


def _check_currencies(parsed: dict[int, _Price], findings: Findings) -> None:
    counts = Counter(price.currency for price in parsed.values() if price.currency)
    if not counts:
        return
    usual = counts.most_common(1)[0][0]
    possible, foreign = _currency_codes(usual), set()
    for mark, _ in counts.most_common()[1:]:
        if shared := possible & _currency_codes(mark):
            possible = shared
        else:
            foreign.add(mark)
    for line in [line for line, price in parsed.items() if price.currency in foreign]:
        message = (
            f"The list mixes currencies: {quoted(parsed.pop(line).currency)} here, "
            f"{quoted(usual)} elsewhere. Convert all prices to one currency."
        )
        findings.refuse(line, UnusableError("mixed_currencies", message))


def _settle(price: _Price, marks: set[str], cell: str) -> Decimal:
    """`marks` are the decimal marks that other cells of the column clearly use."""
    values = set(price.readings.values())
    if len(values) == 1:
        return values.pop()
    if len(marks) == 1:
        return price.readings[next(iter(marks))]
    if not marks and _is_whole_thousands(price, cell):
        return max(values)
    if not marks and "." in cell.strip(".") and "," not in cell:
        return price.readings["."]
    cause = "the column mixes decimal points and commas" if marks else "no other price settles it"
    raise UnusableError(
        "ambiguous_price",
        f"The price {quoted(cell)} is ambiguous: it could be {min(values)} or {max(values)}, and "
        f"{cause}. Write it without a thousands mark, and with a dot for decimals.",
    )


def _is_whole_thousands(price: _Price, cell: str) -> bool:
    """Nobody bills thousandths of a currency, but “$1.200” is not how its thousands are written."""
    codes = _currency_codes(price.currency) if price.currency else frozenset()
    return bool(codes) and ("," in cell or not codes & _WRITE_DECIMAL_POINTS)


def _in_range(price: Decimal, cell: str) -> Decimal:
    if not price < MAX_PRICE or -int(price.as_tuple().exponent) > MAX_PLACES:
        raise UnusableError(
            "bad_price",
            f"The price {quoted(cell)} is out of range. Give one below a million "
            f"million, with up to {MAX_PLACES} decimals.",
        )
    return price
