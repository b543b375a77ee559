"""What each advertiser was billed in a range of days, and what ran in it.

An entry counts on its day, and a slot on its first day. So ranges that follow each other add up
exactly to the whole.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import partial

from allocation.books import rows
from allocation.books.settings import Settings
from allocation.days import Span, slots_in_words
from allocation.intake.lists.cells import guarded
from allocation.money import billing_places, difference, total
from allocation.output.report.spreadsheet import Spreadsheet
from allocation.selling.charges import Charge, Charges

ALL_TIME = Span(date.min, date.max)


@dataclass
class Tally:
    """The charges of several bookings, which may have slots in common."""

    runs: list[Charge] = field(default_factory=list)

    @property
    def count(self) -> int:
        """The number of appearances: two ads in one slot count twice."""
        return sum(len(run.slots) for run in self.runs)

    @property
    def amount(self) -> Decimal:
        return Charges(tuple(self.runs)).total

    @property
    def slots(self) -> list[int]:
        return sorted({slot for run in self.runs for slot in run.slots})


@dataclass
class Account:
    """One advertiser's figures. All but `billed_in_all` are for the statement's days."""

    name: str = ""
    billed: Decimal = Decimal(0)  # the amount to invoice
    billed_in_all: Decimal = Decimal(0)
    has_entries: bool = False  # they may add up to 0
    begun: Tally = field(default_factory=Tally)
    ahead: Tally = field(default_factory=Tally)

    @property
    def for_no_slot(self) -> Decimal:
        """The lump sums, and the bills of bookings without a row. It holds only for all time."""
        return difference(self.billed, total([self.begun.amount, self.ahead.amount]))


class Statement:
    """The accounts of the advertisers who have an entry or a slot in some days, by name."""

    def __init__(self, settings: Settings, days: Span) -> None:
        self.settings, self.days = settings, days
        self.names = dict(settings.book.bookings.values_list("key", "name"))  # the present ones
        self.entries = settings.book.entries.filter(day__range=days).order_by("pk")
        by_name: dict[str, Account] = {}  # in lower case
        self._add_entries(by_name)
        self._add_slots(by_name)
        active = (a for a in by_name.values() if a.has_entries or a.begun.runs or a.ahead.runs)
        # Those with something to invoice come first.
        self.accounts = sorted(
            active, key=lambda each: (not each.billed, each.name.casefold(), each.name)
        )
        self.total = _sum_of(self.accounts)

    @property
    def places(self) -> int:
        """The decimals that show each of its amounts exactly."""
        whole = self.total
        return billing_places([whole.billed_in_all, whole.begun.amount, whole.ahead.amount])

    @property
    def shows_lump_sums(self) -> bool:
        """Whether it tells apart what was billed for no slot, which belongs to no range of days."""
        is_whole = bool(self.settings.periods) and self.days == ALL_TIME
        return is_whole and any(account.for_no_slot for account in self.accounts)

    def _add_entries(self, by_name: dict[str, Account]) -> None:
        found = self.settings.book.entries.values_list("booking", "name", "day", "amount")
        for key, name, day, text in found:
            account, amount = _account(by_name, self.names.get(key, name)), Decimal(text)
            account.billed_in_all = total([account.billed_in_all, amount])
            if self.days.first <= day <= self.days.last:
                account.billed, account.has_entries = total([account.billed, amount]), True

    def _add_slots(self, by_name: dict[str, Account]) -> None:
        settings = self.settings
        if not (periods := settings.periods):
            return
        start = periods.whole_slots(self.days.first, None, 0).start
        slots = range(start, periods.number_of(self.days.last) + 1)
        for ad in rows.ads_of(rows.rows_in(settings.book, slots)):
            charges = ad.booking.billed_charges.since(slots.start).before(slots.stop)
            account = _account(by_name, ad.booking.name)
            account.begun.runs += charges.before(settings.first_open).runs
            account.ahead.runs += charges.since(settings.first_open).runs


def _account(by_name: dict[str, Account], name: str) -> Account:
    """Return an advertiser's account. Names that differ only in case share the first one's."""
    return by_name.setdefault(name.casefold(), Account(name))


def _sum_of(accounts: list[Account]) -> Account:
    return Account(
        billed=total(account.billed for account in accounts),
        billed_in_all=total(account.billed_in_all for account in accounts),
        begun=Tally([run for account in accounts for run in account.begun.runs]),
        ahead=Tally([run for account in accounts for run in account.ahead.runs]),
    )


def statement_csv(statement: Statement) -> bytes:
    """Write a row for each advertiser."""
    settings, has_lump_sums = statement.settings, statement.shows_lump_sums
    sheet = Spreadsheet(settings.options.decimal_comma)
    amount = partial(sheet.amount, places=statement.places)

    def cells(tally: Tally) -> Iterable[object]:
        return amount(tally.amount), tally.count, slots_in_words(tally.slots, settings.periods)

    header = ["advertiser", "to_invoice"]
    if settings.periods:
        header += ["ran", "ran_slots", "ran_dates", "to_run", "to_run_slots", "to_run_dates"]
    sheet.add_row([*header, *(["for_no_slot"] if has_lump_sums else []), "billed_in_all"])
    for account in statement.accounts:
        row: list[object] = [guarded(account.name), amount(account.billed)]
        if settings.periods:
            row += [*cells(account.begun), *cells(account.ahead)]
        if has_lump_sums:
            row.append(amount(account.for_no_slot))
        sheet.add_row([*row, amount(account.billed_in_all)])
    return sheet.content()
