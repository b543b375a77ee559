"""What a list's headings and unused columns suggest about a calendar, which we then ask about."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from allocation.findings import Question, Remedy, quoted
from allocation.intake.lists import answers
from allocation.intake.lists.columns import words_of
from allocation.intake.lists.dates import is_date, read_date, resembles_dates, split_range
from allocation.intake.lists.prices import is_amount
from allocation.intake.lists.recognition import Recognition
from allocation.intake.lists.workbooks.sheet import Row

_SAMPLE_CELLS = 40
_MOST_OFFERED = 5
_DATE_WORDS = re.compile(r"\b(dat[eu]|day|start|begin|end|expir|until|from)")
_BOOKKEEPING_WORDS = re.compile(r"\b(creat|updat|add|paid|pay|invoice|order|sign|join|time ?stamp)")
_DURATION_WORDS = re.compile(r"\b(duration|length|days|weeks|months|dauer|wochen|monate)\b")
_BILLING_WORDS = re.compile(
    r"\b(unit|per|period|bill|frequen|interval|cycle|basis|rate|price|recur)"
)
_PER = r"\b(?:per|a|each|pro|je|par|por) (?:calendar )?"
# By period: the words that follow “per”, and those that say it by themselves.
_PERIODS = {
    "day": ("day|tag|dag|jour|día", "daily|täglich|day rate|tagespreis"),
    "week": ("w|week|wk|woche|kw|semaine|semana", "weekly|wöchentlich|hebdomadaire|wochenpreis|pw"),
    "month": ("month|mo|mth|monat|maand|mois|mes", "monthly|monatlich|mensuel|monatspreis|pcm"),
    "year": ("year|yr|annum|jahr|jaar|año", "yearly|annual(ly)?|jährlich|jahrespreis|p a"),
    "appearance": ("slot|appearance|insertion", "appearance"),
}
_ANY_UNIT = re.compile(
    r"\b(?:per|pro) "
    r"(?!(?:ad|advert|banner|logo|sponsor|booking|campaign|item|unit|piece|order)\b)(\w+)"
)
_TOTAL_WORDS = re.compile(r"\b((total|whole|sum|in all|summe|totaal)\b|gesamt)")
_PAYMENTS_A_YEAR = {"day": 365, "week": 52, "month": 12, "quarter": 4, "year": 1}


class PricePeriod(NamedTuple):
    """A sign in the list that its prices are for a period each, such as a week."""

    period: str  # the first that it names
    source: str  # where it says so, for a message
    is_certain: bool  # the prices' own heading says so in as many words


class UnusedDates(NamedTuple):
    """The question about columns of dates that have no role, while a booking's end is open."""

    message: str
    remedies: tuple[Remedy, ...]
    question: Question


class CalendarHints(NamedTuple):
    """What a list suggests about dates and periods, beyond the columns that have a role.

    None of this matters for a single banner, so it is kept until the options are known.
    """

    price_period: PricePeriod | None = None
    unused_dates: UnusedDates | None = None
    unused_duration: str = ""  # how a message names that column
    payments: dict[int, int] = {}  # a year, by line, if the rows' prices are for different periods
    total_heading: str = ""  # the prices' heading, if it calls them totals


def calendar_hints(
    columns: Recognition, rows: Sequence[Row], answered: Iterable[str]
) -> CalendarHints:
    """Look in the ads' rows for a price period, and for unused columns of dates or durations.

    `answered` holds the roles that the user has settled.
    """
    samples = {index: cells for index in columns.unused if (cells := _sample(rows, index))}
    filled = {role for role, index in columns.chosen.items() if _sample(rows, index)}
    settled = filled | set(answered)
    open_roles = [role for role in ("from", "until") if not settled & {role, "dates"}]
    dated = _date_columns(columns.header, samples) if open_roles else {}
    duration = _duration_column(columns.header, samples) if "until" in open_roles else ""
    period = _period_in_heading(columns) or _period_in_cells(columns, samples)
    unused_dates = _question(columns, dated, open_roles) if dated else None
    heading = columns.header[columns.chosen["price"]] if "price" in columns.chosen else ""
    total = str(heading) if _TOTAL_WORDS.search(words_of(heading)) and not period else ""
    return CalendarHints(period, unused_dates, duration, _payments(columns, samples, rows), total)


def _date_columns(header: Sequence[str], samples: dict[int, list[str]]) -> dict[int, list[str]]:
    """Return the dates of each column in whose sample at least a quarter of the cells are dates."""
    dated = {}
    for index, cells in samples.items():
        dates = _dates_among(cells, header[index])
        if 4 * len(dates) >= len(cells):
            dated[index] = dates
    return dated


def _duration_column(header: Sequence[str], indexes: Iterable[int]) -> str:
    """Return the label of the first of these columns whose heading names a duration, if any."""
    for index in indexes:
        if _DURATION_WORDS.search(words_of(header[index])):
            return answers.label(header, index)
    return ""


def _sample(rows: Sequence[Row], index: int) -> list[str]:
    """Return a column's first distinct cells, so that a rare date among many “ongoing” shows."""
    found: dict[str, None] = {}
    for row in rows:
        if cell := str(row.cell(index)):
            found[cell] = None
        if len(found) == _SAMPLE_CELLS:
            break
    return list(found)


def _period_in_heading(columns: Recognition) -> PricePeriod | None:
    """Return the period that the prices' heading names, as “Price per week” does, if any."""
    heading = columns.header[columns.chosen["price"]] if "price" in columns.chosen else ""
    words, source = words_of(heading.replace("/", " per ")), f"The heading {quoted(heading)}"
    has_count = bool(re.search(r"\b\d\d?\b", heading))  # as in “per 2 weeks”
    for period, (nouns, adjectives) in _PERIODS.items():
        if re.search(rf"{_PER}({nouns})\b|\b({adjectives})\b", words):
            return PricePeriod(period, source, not has_count)
        if re.search(rf"\b{period}s?\b", words):
            return PricePeriod(period, source, False)
    unit = _ANY_UNIT.search(words_of(heading))
    return PricePeriod(unit[1], source, False) if unit else None


def _period_in_cells(columns: Recognition, samples: dict[int, list[str]]) -> PricePeriod | None:
    """Look for a column of cells such as “weekly”, beside the prices or under a fitting heading."""
    for index, cells in samples.items():
        if _may_hold_periods(columns, index):
            periods = [period for period in map(_period_named, cells) if period]
            if 4 * len(periods) >= len(cells):
                source = f"The column {answers.label(columns.header, index)}"
                return PricePeriod(periods[0], source, False)
    return None


def _payments(
    columns: Recognition, samples: dict[int, list[str]], rows: Sequence[Row]
) -> dict[int, int]:
    """Return how often a year each row pays, by line, if a column names differing periods."""
    for index, cells in samples.items():
        if not _may_hold_periods(columns, index):
            continue
        counts = {cell: count for cell in cells if (count := _payments_a_year(cell))}
        if len(set(counts.values())) > 1:
            return {row.line: counts.get(row.cell(index), 1) for row in rows}
    return {}


def _payments_a_year(cell: str) -> int | None:
    is_quarter = words_of(cell) in ("quarter", "quarterly")  # in a heading it may be a page's
    return _PAYMENTS_A_YEAR.get("quarter" if is_quarter else _period_named(cell) or "")


def _may_hold_periods(columns: Recognition, index: int) -> bool:
    is_beside = columns.chosen.get("price") == index - 1
    return is_beside or bool(_BILLING_WORDS.search(words_of(columns.header[index])))


def _period_named(cell: str) -> str | None:
    """Return the period that a cell such as “weekly” or “per month” names, if any."""
    words = "" if any(map(str.isdigit, cell)) else words_of(cell)
    for period, (nouns, adjectives) in _PERIODS.items():
        if len(words) > 2 and re.fullmatch(rf"({_PER})?({nouns})|{adjectives}", words):
            return period
    unit = _ANY_UNIT.fullmatch(words)
    return unit[1] if unit else None


def _dates_among(cells: list[str], heading: str) -> list[str]:
    """Return the cells that look like dates or ranges of dates.

    A bare number may be a price or a postcode, so it counts only under a heading for dates.
    """
    takes_numbers = bool(_DATE_WORDS.search(words_of(heading)))
    return [
        cell
        for cell in cells
        if (takes_numbers or not is_amount(cell))
        and (is_date(cell) or split_range(cell) or resembles_dates(cell))
    ]


def _question(columns: Recognition, dated: dict[int, list[str]], roles: list[str]) -> UnusedDates:
    """Build the question whether the `dated` columns fill these roles, with answers to offer."""
    likely = {
        index: dates
        for index, dates in dated.items()
        if not _BOOKKEEPING_WORDS.search(words_of(columns.header[index]))
    }
    choices = list(islice(_choices(likely or dated, roles), _MOST_OFFERED))
    # The empty choice leaves the dates unused. It comes first if all look like bookkeeping.
    choices = [*choices, {}] if likely else [{}, *choices]
    declined: dict[str, int | None] = dict.fromkeys(roles)
    remedies = tuple(
        Remedy(_in_words(columns.header, answer), {"columns": columns.written(answer)})
        for answer in ({**declined, **choice} for choice in choices)
    )
    names = " and ".join(answers.label(columns.header, index) for index in [*dated][:_MOST_OFFERED])
    verb = "runs" if len(roles) == 2 else {"from": "starts", "until": "ends"}[roles[0]]
    message = f"The dates under {names} are not used yet. Do they say when an ad {verb}?"
    guess = {role: index for role, index in columns.chosen.items() if role not in roles}
    question = columns.question._replace(guess=guess | choices[0], asked=(*roles,))
    return UnusedDates(message, remedies, question)


def _choices(dated: dict[int, list[str]], open_roles: list[str]) -> Iterator[dict[str, int]]:
    """Yield the ways to give these columns roles, the likeliest first."""
    ranges = [index for index, dates in dated.items() if split_range(dates[0])]
    days = [index for index in dated if index not in ranges]
    yield from ({"dates": index} for index in ranges)
    if len(open_roles) == 2:
        yield from ({"from": one, "until": other} for one, other in combinations(days, 2))
        yield from ({"dates": index} for index in days if _is_a_month(dated[index][0]))
    yield from ({role: index} for index in days for role in reversed(open_roles))


def _is_a_month(text: str) -> bool:
    if not is_date(text):
        return False
    span = read_date(text)
    return span.first != span.last


def _in_words(header: Sequence[str], choice: dict[str, int | None]) -> str:
    """Return the label of the remedy that gives columns these roles."""
    meanings = {"from": "the first day", "until": "the last day", "dates": "both days"}
    parts = [
        f"{answers.label(header, index)} as {meanings[role]}"
        for role, index in choice.items()
        if index is not None
    ]
    return f"Use {' and '.join(parts)}" if parts else "Do not use them"
