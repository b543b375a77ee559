"""What a list's headings and unused columns suggest about a calendar, which we then ask about."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from allocation.intake.lists import answers
from allocation.intake.lists.columns import words_of
from allocation.intake.lists.dates import is_date, read_date, split_range
from allocation.intake.lists.prices import is_amount
from allocation.intake.lists.recognition import Recognition
from allocation.intake.lists.workbooks.sheet import Row
from allocation.intake.problems import Question, Remedy, quoted

_SAMPLE_CELLS = 40
_MOST_OFFERED = 5
_DATE_WORDS = re.compile(r"dat[eu]|day|start|begin|end|expir|until|from")
_PERIODS = {
    "day": r"daily|täglich|(PER )(day|tag|dag|jour|día)|day (rate|price)|tages(preis|satz)",
    "week": r"weekly|wöchentlich|(PER )(week|wk|woche|semaine|semana)|wochenpreis|weekprijs",
    "month": r"monthly|monatlich|(PER )(month|mo|mth|monat|maand|mois|mes)|monatspreis|maandprijs",
    "quarter": r"quarterly|(PER )(quarter|quartal|kwartaal)",
    "year": r"yearly|annual(ly)?|jährlich|(PER )(year|yr|annum|jahr|jaar|an|año)|jahrespreis",
    "appearance": r"(PER )(slot|appearance|insertion|banner)",
}
_PERIOD_WORDS = {
    period: re.compile(rf"\b({words.replace('PER', '(per|a|each|pro|je|par|por|al)')})\b")
    for period, words in _PERIODS.items()
}


class PricePeriod(NamedTuple):
    """The list says that its prices are for a period each, such as a week."""

    period: str  # the first that it names
    source: str  # where it says so, for a message
    is_in_heading: bool  # of the prices themselves, and not in the cells of another column


class UnusedDates(NamedTuple):
    """The question about columns of dates that have no role, while a booking's end is open."""

    message: str
    remedies: tuple[Remedy, ...]
    question: Question


class CalendarHints(NamedTuple):
    """Neither matters for a single banner, so they are kept until the options are known."""

    price_period: PricePeriod | None = None
    unused_dates: UnusedDates | None = None


def calendar_hints(columns: Recognition, rows: Sequence[Row]) -> CalendarHints:
    samples = {index: _sample(rows, index) for index in columns.unused}
    samples = {index: cells for index, cells in samples.items() if cells}
    return CalendarHints(_price_period(columns, samples), _unused_dates(columns, samples))


def _sample(rows: Sequence[Row], index: int) -> list[str]:
    cells = (row.cells[index] for row in rows if index < len(row.cells))
    return list(islice(filter(None, cells), _SAMPLE_CELLS))


def _price_period(columns: Recognition, samples: dict[int, list[str]]) -> PricePeriod | None:
    heading = columns.header[columns.chosen["price"]] if "price" in columns.chosen else ""
    words = words_of(heading.replace("/", " per "))
    for period, pattern in _PERIOD_WORDS.items():
        if pattern.search(words):
            return PricePeriod(period, f"The heading {quoted(heading)}", True)
    for index, cells in samples.items():
        periods = [period for period in map(_period_named, cells) if period]
        if 4 * len(periods) >= len(cells):
            source = f"The column {answers.label(columns.header, index)}"
            return PricePeriod(periods[0], source, False)
    return None


def _period_named(cell: str) -> str | None:
    """Return the period of a cell that is nothing else, such as “weekly”, “week” or “/week”."""
    words = words_of(cell) if not any(map(str.isdigit, cell)) else ""
    matching = (
        period
        for period, pattern in _PERIOD_WORDS.items()
        if pattern.fullmatch(words) or (words != "banner" and pattern.fullmatch(f"per {words}"))
    )
    return next(matching, None)


def _unused_dates(columns: Recognition, samples: dict[int, list[str]]) -> UnusedDates | None:
    settled = columns.chosen.keys() | columns.answer.keys()
    open_roles = [role for role in ("from", "until") if role not in settled]
    if not open_roles or "dates" in columns.chosen:
        return None
    dated = {
        index: dates
        for index, cells in samples.items()
        if 4 * len(dates := _dates_among(cells, columns.header[index])) >= len(cells)
    }
    if not dated:
        return None
    choices = list(islice(_choices(dated, open_roles), _MOST_OFFERED))
    declined: dict[str, int | None] = dict.fromkeys(open_roles)
    remedies = tuple(
        Remedy(_in_words(columns.header, answer), {"columns": columns.written(answer)})
        for answer in (*({**declined, **choice} for choice in choices), declined)
    )
    names = " and ".join(answers.label(columns.header, index) for index in [*dated][:_MOST_OFFERED])
    message = (
        f"The dates under {names} are not used yet. Do they say when an ad runs? "
        f"Say so with “columns”, as in “{remedies[0].options['columns']}”."
    )
    question = columns.question._replace(guess=columns.chosen | choices[0], asked=(*open_roles,))
    return UnusedDates(message, remedies, question)


def _dates_among(cells: list[str], heading: str) -> list[str]:
    """A bare number may be a price or a postcode, so it counts only under a heading for dates."""
    takes_numbers = bool(_DATE_WORDS.search(heading.casefold()))
    return [
        cell
        for cell in cells
        if (takes_numbers or not is_amount(cell))
        and (is_date(cell) or split_range(cell) or _lacks_its_year(cell))
    ]


def _lacks_its_year(cell: str) -> bool:
    return bool(re.fullmatch(r"\d\d?\.? \w{3,9}", cell)) and is_date(f"{cell} 2028")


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
    return is_date(text) and len({*read_date(text)}) == 2


def _in_words(header: Sequence[str], choice: dict[str, int | None]) -> str:
    meanings = {"from": "the first day", "until": "the last day", "dates": "both days"}
    parts = [
        f"{answers.label(header, index)} as {meanings[role]}"
        for role, index in choice.items()
        if index is not None
    ]
    return f"Use {' and '.join(parts)}" if parts else "Do not use them"
