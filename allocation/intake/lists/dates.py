"""Dates as people type them. No missing part is filled in, and no order is guessed."""

import calendar
import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from allocation.days import Span
from allocation.findings import UnusableError, quoted

# How each month's name starts in English, German, Dutch, French and Spanish.
_MONTHS = (
    "jan|jän|ene",
    "feb|f[eé]v",
    "m[aä]r|maa|mrt|mrz",
    "a[pbv]r",
    "ma[yi]|mei",
    "jun|juin",
    "jul|juil",
    "aug|ao[uû]|ago",
    "sep",
    "o[ck]t",
    "nov",
    "d[eéi][cz]",
)
_MONTH_NAME = f"({'|'.join(_MONTHS)})(uary?|ruary?|ch|z|il|e|i|y|ust|t|tember|ober|ember)?"
_TIME = re.compile(r"[t\s,]+\d{1,2}:\d\d.*")
_UTC = re.compile(r"\d:\d\d[\d:.]* ?(z|utc|gmt|(gmt)?\+00(:?00)?)$")
_TIME_OF_DAY = re.compile(
    r"[t\s,](?P<hour>\d{1,2}):(?P<minute>\d\d)(:(?P<second>\d\d)([.,]\d+)?)?"
    r" ?((?P<half>[ap])\.?m\.?)?"
    r" ?(?P<utc>z|utc|gmt)?((?P<sign>[+-])(?P<hours>\d\d?)(:?(?P<minutes>\d\d))?)?(\W|$)"
)
_JOINING_WORDS = "to|until|till|through|bis|tot|t/m|au|al"
_RANGE_SEPARATOR = re.compile(rf" - |[-–—→]|\.\.+|(?<=-\d\d)/| (?:{_JOINING_WORDS}) ", re.I)
_FILLERS = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b"
)
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.] ?(\d\d?)(?:[-/.] ?(\d\d?))?|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?)([-/. ]) ?(?:(\d\d?)\2 ?(\d\d|\d{4})|(\d{4}))")
_SPREADSHEET_DAYS = re.compile(r"[4-6]\d{4}")  # a date cell that has lost its format
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_YEARS = range(1990, 2200)


def read_date(text: str, month_first: bool = False) -> Span:
    """Read a day or a month. Raises `UnusableError` if the text is neither.

    `month_first` decides only dates such as 3/4/2027, which can be read in both orders.
    """
    try:
        year, month, day = _parts(_normalise(text), month_first)
        if year < 100:
            year += 2000
        if year in _YEARS:
            days = (1, calendar.monthrange(year, month)[1]) if day is None else (day, day)
            return Span(date(year, month, days[0]), date(year, month, days[1]))
    except ValueError:
        pass
    raise UnusableError(
        "bad_booking", f"{quoted(text)} is not a date. Write it like 2027-03-14 or 14 March 2027."
    )


def is_date(text: str) -> bool:
    """Whether `read_date` can read the text."""
    try:
        return bool(read_date(text))
    except UnusableError:
        return False


def split_range(text: str) -> tuple[str, str] | None:
    """Return the two dates of a cell such as “11 Jan 2027 - 24 Jan 2027”, if it holds two.

    What the first leaves out, as in “4–17 Jan 2027”, is the same as in the second.
    """
    text = re.sub(r"(?i)^(from|von|van) ", "", text)
    for separator in _RANGE_SEPARATOR.finditer(text[:120]):
        first, last = text[: separator.start()].strip(), text[separator.end() :].strip()
        if not (first and is_date(last)) or (separator[0] == "-" and _is_one_date(text)):
            continue
        tails = (last[part.start() :] for part in re.finditer(r"[-/., ]+", last))
        completed = (first, *(first.rstrip(".") + tail for tail in reversed([*tails])))
        if whole := next((each for each in completed if _is_written_like(each, last)), None):
            crosses_new_year = (
                whole != first and _unambiguous_start(whole) > _unambiguous_start(last) > date.min
            )
            if crosses_new_year:
                whole = re.sub(r"\d{4}", lambda year: str(int(year[0]) - 1), whole)
            return whole, last
    return None


def _unambiguous_start(text: str) -> date:
    """Return a date's first day, or one fixed day for all whose order is open."""
    return date.min if is_ambiguous(text) else read_date(text).first


def resembles_dates(text: str) -> bool:
    """Whether a cell holds nothing but dates, even ones that we cannot read, such as “10 Jan”."""
    words = re.findall(r"[^\W\d]+", _normalise(text))
    months = [word for word in words if re.fullmatch(_MONTH_NAME, word)]
    others = [w for w in words if w not in months and not re.fullmatch(f"from|{_JOINING_WORDS}", w)]
    has_form = months or re.search(r"^\d\d?/\d\d?\b|^\d\d?\.\d\d?\.(?!\d\b)", text)
    return bool(has_form) and not others and any(map(str.isdigit, text))


def _is_one_date(text: str) -> bool:
    """Whether a text is a single date, and not two with a hyphen after the first one's time."""
    return is_date(text) and len(_TIME.findall(text.casefold().replace("-", "\n"))) < 2


def _is_written_like(text: str, other: str) -> bool:
    """Whether a text is a date with as many numbers and words as `other`."""
    counts = {len(re.findall(r"\d+|[^\W\d]+", _normalise(each))) for each in (text, other)}
    return len(counts) == 1 and is_date(text)


def moment_of(text: str, day: date, zone: tzinfo | None) -> datetime | None:
    """Return the moment of a date with a time of day, or None if the text has no time to read.

    `day` is the text's date. A time that says its offset from UTC is converted to `zone`, if there
    is one; any other is taken as it is written.
    """
    if not (match := _TIME_OF_DAY.search(text.casefold())):
        return None
    hour, minute, second = (int(match[name] or 0) for name in ("hour", "minute", "second"))
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    if hour > 24 or max(minute, second) > 60:
        return None
    moment = datetime.combine(day, time.min) + timedelta(hours=hour, minutes=minute, seconds=second)
    if zone and (match["utc"] or match["sign"]):
        offset = timedelta(hours=int(match["hours"] or 0), minutes=int(match["minutes"] or 0))
        in_utc = moment + offset if match["sign"] == "-" else moment - offset
        return in_utc.replace(tzinfo=UTC).astimezone(zone)
    return None if hour == 24 else moment  # which is just the end of that day


def is_in_utc(text: str) -> bool:
    """Whether a date comes with a time in UTC, and so may be another day where the user lives."""
    return bool(_UTC.search(text.casefold()))


def has_dots(text: str) -> bool:
    """Whether a date is written like 14.3.2027, which nearly always has the day first."""
    match = _YEAR_LAST.fullmatch(_normalise(text))
    return bool(match and match[2] == ".")


def is_ambiguous(text: str) -> bool:
    """Whether swapping the day and the month gives another date."""
    one, other = _day_and_month(text)
    return one != other and max(one, other) <= 12


def shows_month_first(text: str) -> bool | None:
    """Return True if the month must come first, False if the day must, and else None."""
    one, other = _day_and_month(text)
    if (one > 12) == (other > 12):
        return None
    return other > 12


def _day_and_month(text: str) -> tuple[int, int]:
    """Return the first two numbers of a date such as 3/4/2027, in their written order.

    Both are 0 if the spelling settles which is the day and which the month.
    """
    match = _YEAR_LAST.fullmatch(_normalise(text))
    return (int(match[1]), int(match[3])) if match and match[3] else (0, 0)


def _normalise(text: str) -> str:
    """Return a date in lower case, without its time, weekday and fillers such as “th” or “of”."""
    return _FILLERS.sub("", _TIME.sub("", text[:60].casefold())).strip(" ,.")


def _parts(text: str, month_first: bool) -> tuple[int, int, int | None]:
    """Return a normalised date's year, month and day; a whole month has no day.

    Raises `ValueError` if the text has no known form.
    """
    if _SPREADSHEET_DAYS.fullmatch(text):
        return (_SPREADSHEET_EPOCH + timedelta(int(text))).timetuple()[:3]
    if match := _YEAR_FIRST.fullmatch(text):
        day = match[3] or match[5]
        return int(match[1]), int(match[2] or match[4]), int(day) if day else None
    if match := _YEAR_LAST.fullmatch(text):
        if match[5]:
            return int(match[5]), int(match[1]), None
        one, other = int(match[1]), int(match[3])
        swap = other > 12 or (month_first and one <= 12)
        return (int(match[4]), one, other) if swap else (int(match[4]), other, one)
    [word], numbers = re.findall(r"[^\W\d]+", text), re.findall(r"\d+", text)
    [month] = (number for number, start in enumerate(_MONTHS, 1) if re.match(start, word))
    if len(numbers) == 1 and len(numbers[0]) == 4:
        return int(numbers[0]), month, None
    day, year = numbers
    if len(day) == 4 and len(year) != 4:
        day, year = year, day
    return int(year), month, int(day)
