"""The model of selling by itself: changes to a booking, and the entries that they make."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from allocation.selling import changes
from allocation.selling.booking import Booking, Terms
from allocation.selling.charges import Charges
from allocation.selling.ledger import Ledger
from allocation.selling.pricing import PriceRule

TODAY = date(2027, 1, 4)
TERMS = Terms(120, 60, Decimal(400), times=4)
KIP = Booking("k", "Kip", TERMS, Charges.spread(Decimal(400), [range(1, 5)]))
SOLD, HELD = changes.book(KIP), changes.hold(KIP, TODAY)
EXTENDED = changes.amend(
    KIP,
    TERMS._replace(times=6),
    Charges.spread(Decimal(0), [range(2, 7)]),
    Fraction(1),
    2,
    Decimal(550),
)


def amounts(*made):
    ledger = Ledger()
    for revision, change in enumerate(made, 1):
        ledger.record(change, revision, TODAY, None)
    assert ledger.balance("k") == made[-1].after.bill
    return [entry.amount for entry in ledger.entries]


@pytest.mark.parametrize(("first_open", "credit"), [(1, [-400]), (2, [-300]), (4, [-100]), (5, [])])
def test_a_cancellation_credits_the_slots_that_have_not_begun(first_open, credit):
    assert amounts(SOLD, changes.cancel(KIP, first_open)) == [400, *credit]


def test_a_hold_is_billed_only_once_it_is_sold():
    assert amounts(HELD, changes.cancel(HELD.after, first_open=3)) == []
    assert amounts(HELD, changes.book(HELD.after)) == [400]
    assert [HELD.after.has_expired(day) for day in (TODAY, date(2027, 1, 5))] == [False, True]


def test_an_amendment_charges_only_open_slots_anew():
    assert dict(EXTENDED.after.charges) == {1: 100, 2: 90, 3: 90, 4: 90, 5: 90, 6: 90}
    assert amounts(SOLD, EXTENDED) == [400, 150]


@pytest.mark.parametrize("change", [EXTENDED, changes.cancel(KIP, 2)])
def test_undoing_at_once_restores_the_booking(change):
    undone = changes.undo(change, 2, 2)
    assert (undone.after, sum(amounts(SOLD, change, undone))) == (KIP, 400)


def test_undoing_a_sale_at_once_credits_even_the_slot_that_had_begun():
    assert amounts(SOLD, changes.undo(SOLD, 2, 2)) == [400, -400]
    sold = changes.book(HELD.after)._replace(before=HELD.after)
    assert changes.undo(sold, 2, 2).after == HELD.after


def test_undoing_later_leaves_the_slots_that_have_begun_since():
    assert amounts(SOLD, changes.undo(SOLD, 1, 3)) == [400, -200]
    assert dict(changes.undo(EXTENDED, 2, 3).after.charges) == {1: 100, 2: 90, 3: 100, 4: 100}
    back = changes.undo(changes.cancel(KIP, 2), 2, 4).after
    assert (dict(back.charges), back.terms.times, back.status) == ({1: 100, 4: 100}, 2, "sold")


@given(st.decimals(0, 10**6, places=2), st.sets(st.integers(-9, 40), min_size=1), st.booleans())
def test_charges_add_up_to_their_amount_and_differ_by_a_cent_at_most(amount, slots, odd_last):
    charges = Charges.spread(amount, [range(n, n + 1) for n in sorted(slots)], odd_last)
    each = [pays for _, pays in charges]
    assert (charges.total, charges.before(7).total + charges.since(7).total) == (amount, amount)
    assert each == sorted(each, reverse=not odd_last)
    assert max(each) - min(each) <= Decimal("0.01")


@given(st.decimals(0, 10**6, places=2), st.lists(st.integers(1, 9), min_size=2))
def test_the_parts_of_a_price_add_up_to_it(price, counts):
    parts = (
        PriceRule().for_slots(price, count, sum(counts[:index]), sum(counts[index + 1 :]))
        for index, count in enumerate(counts)
    )
    assert sum(parts) == price
