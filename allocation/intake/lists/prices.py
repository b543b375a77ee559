"""The price column, whose decimal mark and currency are decided from all its cells."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from allocation.findings import Findings, Remedy, UnusableError, quoted
from allocation.intake.lists.cells import NumberCell
from allocation.intake.lists.currencies import WRITE_DECIMAL_POINTS, currency_codes

MAX_PRICE = Decimal(10) ** 12
MAX_PLACES = 20

_PARTS = re.compile(
    r"'?([^\d.,+-]*(?:(?<=[a-z])\.)?)\s*\+?([\d.,][\d.,' ]*(?:[eE][+-]?\d\d?)?)(\D*)", re.ASCII
)
_LONGEST = 60
_FLOAT_DIGITS = 15  # a formula such as 1000/3 fills them all


def _notation(decimal: str, groups: str) -> re.Pattern[str]:
    """Return the pattern of a number with this decimal mark and one of these thousands marks."""
    grouped = rf"[1-9]\d{{0,2}}([{groups}])(?:\d{{3}}\2|\d\d\2)*\d{{3}}"  # India groups by two
    return re.compile(rf"({grouped}|\d*)(?:[{decimal}](\d*))?([eE][+-]?\d+)?")


_NOTATIONS = {".": _notation(".", ",' "), ",": _notation(",", ".' ")}

_MARK_NAMES = {".": "point", ",": "comma"}
_SMALL_NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


class _Price(NamedTuple):
    """A parsed price cell, whose decimal mark may still be open."""

    readings: dict[str, Decimal]  # by decimal mark
    currency: str


def read_prices(
    cells: dict[int, str], currencies: Mapping[int, str], decimal_mark: str, findings: Findings
) -> dict[int, Decimal]:
    """Return the price on each line where it is clear. The other lines get an error.

    `currencies` holds, by line, what the heading or another column says of a price that names none.
    `decimal_mark` is the user's answer, which counts where the column itself does not tell.
    """
    parsed = {}
    for line, cell in cells.items():
        try:
            price = _parse(cell)
            parsed[line] = _in_currency(price, currencies.get(line, ""))
        except UnusableError as error:
            findings.refuse(line, error)
    _check_currencies(parsed, findings)
    marks = {
        mark for price in parsed.values() if len(price.readings) == 1 for mark in price.readings
    }
    if decimal_mark and len(marks) != 1:
        marks = {decimal_mark}
    prices = {}
    for line, price in parsed.items():
        try:
            prices[line] = _in_range(_choose_reading(price, marks, cells[line]), cells[line])
        except UnusableError as error:
            findings.refuse(line, error)
    if not marks:
        _notice_assumptions(prices, parsed, cells, findings)
    _notice_rounding(prices, cells, findings)
    return prices


def _in_currency(price: _Price, stated: str) -> _Price:
    """Take the currency stated elsewhere, if the cell has none or a sign such as $ that fits it."""
    is_a_code = bool(currency_codes(stated) or re.fullmatch("[A-Z]{3}", stated))
    fits = not price.currency or _possible_currencies(stated) <= _possible_currencies(
        price.currency
    )
    return price._replace(currency=stated) if is_a_code and fits else price


def _notice_assumptions(
    prices: dict[int, Decimal], parsed: dict[int, _Price], cells: dict[int, str], findings: Findings
) -> None:
    """Name the first price whose mark was taken for decimals, and the first taken for thousands."""
    named = set()  # of the two ways to read a mark, those that have had their notice
    for line, taken in prices.items():
        small, large = min(parsed[line].readings.values()), max(parsed[line].readings.values())
        read_as = "decimals" if taken == small else "thousands"
        if small == large or read_as in named:
            continue
        named.add(read_as)
        opening = f"{quoted(cells[line])} was read as"
        if taken == large:
            message = f"{opening} {large}. If it has decimals, write two of them, as in 1.20."
            findings.notice(line, "decimal_dot", message)
        else:
            small_text, large_text = _in_words(small, large)
            message = f"{opening} {small_text}, not {large_text}. If that is wrong, write {large}."
            findings.notice(line, "decimal_dot", message, _readings_offered(parsed[line]))


def _in_words(small: Decimal, large: Decimal) -> tuple[str, str]:
    """Write a price's two readings so that they cannot be confused, as “two”, “two thousand”."""
    if small in range(1, len(_SMALL_NUMBERS) + 1):
        word = _SMALL_NUMBERS[int(small) - 1]
        return word, f"{word} thousand"
    return f"{small.normalize():f}", f"{large:f}"


def _readings_offered(price: _Price) -> tuple[Remedy, ...]:
    return tuple(
        Remedy(f"It is {amount.normalize():f}", {"decimal_mark": _MARK_NAMES[mark]})
        for mark, amount in price.readings.items()
    )


def _notice_rounding(prices: dict[int, Decimal], cells: dict[int, str], findings: Findings) -> None:
    for line, price in prices.items():
        if isinstance(cell := cells[line], NumberCell) and price != Decimal(cell):
            message = f"The cell holds {cell}. It is billed as {price}."
            findings.notice(line, "rounded_price", message)


def read_amount(text: str) -> Decimal:
    """Read one price that has no column to settle its decimal mark. Raises `UnusableError`."""
    return _in_range(_choose_reading(_parse(text), set(), text), text)


def readings_of(cell: str) -> dict[str, Decimal]:
    """Return what a cell is worth under each decimal mark that it allows; nothing if it is text."""
    try:
        return _parse(cell).readings
    except UnusableError:
        return {}


def is_amount(cell: str) -> bool:
    """Whether a cell is an amount of money under either decimal mark."""
    return bool(readings_of(cell))


def has_currency(cell: str) -> bool:
    """Whether a cell is an amount that names its currency."""
    return is_amount(cell) and bool(_parse(cell).currency)


def is_ambiguous_amount(cell: str) -> bool:
    """Whether a price, such as 1.200, has two readings."""
    return len(set(readings_of(cell).values())) > 1


def as_plain_text(cell: str, decimal_mark: str = "") -> str:
    """Write a workbook's number, or a price that `decimal_mark` settles, with only one reading.

    Any other cell stays as it is.
    """
    if not (isinstance(cell, NumberCell) or (decimal_mark and is_ambiguous_amount(cell))):
        return cell
    readings, currency = _parse(cell)
    return f"{unmistakable(readings[decimal_mark or '.'])} {currency}".strip()


def unmistakable(price: Decimal) -> str:
    """Write a price so that its decimal point cannot be taken for a thousands mark."""
    text = f"{price:f}"
    return f"{text}0" if is_ambiguous_amount(text) else text


def _as_shown(cell: NumberCell) -> Decimal:
    """Round a workbook's number as its format does, but never to less than cents."""
    number = Decimal(cell)
    is_computed = number >= 1 and len(number.as_tuple().digits) >= _FLOAT_DIGITS - 1
    if (cell.places is None and not is_computed) or not abs(number) < MAX_PRICE:
        return number
    places = min(max(2, cell.places or 0), _FLOAT_DIGITS)
    rounded = number.quantize(Decimal(10) ** -places, ROUND_HALF_UP)
    return number if rounded == number else rounded


def _parse(cell: str) -> _Price:
    """Return a cell's currency and possible values. Raises `UnusableError` if it is no price."""
    if isinstance(cell, NumberCell):
        currency = next(filter(currency_codes, cell.format_texts), "")
        return _Price(dict.fromkeys(_NOTATIONS, _as_shown(cell)), currency)
    if not cell:
        raise UnusableError("bad_price", "The price is empty. Enter what the ad pays.")
    plain = unicodedata.normalize("NFKC", cell).replace("’", "'")
    parts = None
    if len(cell) <= _LONGEST:
        parts = _PARTS.fullmatch(re.sub(r"(?<=\d[.,])[-–]+", "00", plain))  # “12,-” is 12,00
    if parts and any(map(str.isdigit, parts[2])):
        currency = parts[1].strip() + parts[3].strip()
        readings = {
            mark: Decimal(f"0{re.sub('[^0-9]', '', match[1])}.{match[3] or ''}{match[4] or ''}")
            for mark, notation in _NOTATIONS.items()
            if (match := notation.fullmatch(parts[2].strip()))
        }
        if readings and (not currency or currency_codes(currency)):
            return _Price(readings, currency)
    raise UnusableError(
        "bad_price", f"The price {quoted(cell)} must be a number, 0 or more. Write it like 12.50."
    )


def _possible_currencies(mark: str) -> frozenset[str]:
    return currency_codes(mark) or frozenset([mark.upper()])  # a column may name any currency


def _check_currencies(parsed: dict[int, _Price], findings: Findings) -> None:
    """Record an error for each price in another currency than the usual one, and remove it."""
    counts = Counter(price.currency for price in parsed.values() if price.currency)
    if not counts:
        return
    usual = counts.most_common(1)[0][0]
    possible, foreign = _possible_currencies(usual), set()
    for mark, _ in counts.most_common()[1:]:
        if shared := possible & _possible_currencies(mark):
            possible = shared
        else:
            foreign.add(mark)
    for line in [line for line, price in parsed.items() if price.currency in foreign]:
        message = (
            f"The list mixes currencies: {quoted(parsed.pop(line).currency)} here, "
            f"{quoted(usual)} elsewhere. Convert all prices to one currency."
        )
        findings.refuse(line, UnusableError("mixed_currencies", message))


def _choose_reading(price: _Price, marks: set[str], cell: str) -> Decimal:
    """Return the value that a price has in its column. Raises `UnusableError` if that is open.

    `marks` are the decimal marks that other cells of the column clearly use.
    """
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
        _readings_offered(price),
    )


def _is_whole_thousands(price: _Price, cell: str) -> bool:
    """Whether the price's currency shows that its one mark separates thousands.

    Nobody bills thousandths of a currency, but “$1.200” is not how its thousands are written.
    """
    codes = currency_codes(price.currency) if price.currency else frozenset()
    return bool(codes) and ("," in cell or not codes & WRITE_DECIMAL_POINTS)


def _in_range(price: Decimal, cell: str) -> Decimal:
    """Return the price. Raises `UnusableError` if it is too large or has too many decimals."""
    if not price < MAX_PRICE or -int(price.as_tuple().exponent) > MAX_PLACES:
        raise UnusableError(
            "bad_price",
            f"The price {quoted(cell)} is out of range. Give one of at most 12 digits, "
            f"with up to {MAX_PLACES} decimals.",
        )
    return price
