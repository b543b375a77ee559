"""Checks a book's API against the rules of selling. It imports nothing of the product.

It is told what was asked and proposed, and sees the book before and after each step. It keeps its
own account of what each slot of each booking costs, in fractions.
"""

from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from itertools import combinations
from statistics import mean
from typing import NamedTuple

TOLERANCE = Fraction(6, 100)  # odd cents may go to any slot


class Rules(NamedTuple):
    """A book's settings."""

    width: int
    height: int
    gap: int
    margin: int
    zones: list  # x, y, width, height and factor; they do not overlap
    is_per_slot: bool
    rearrange: bool


class Seen:
    """The API's answers on one day."""

    def __init__(self, today: date, book, slots, entries):
        self.today, self.revision, self.entries = str(today), book["revision"], entries
        self.bookings = {each["key"]: each for each in book["bookings"]}
        self.days = {slot["number"]: (slot["from"], slot["until"]) for slot in slots}
        self.layouts = {
            slot["number"]: {
                at["booking"]: (at["x"], at["y"], at["width"], at["height"])
                for at in slot["placements"]
            }
            for slot in slots
        }
        dated = {number: days for number, days in self.days.items() if days[0]}
        self.begun = {number for number, (first, _) in dated.items() if first <= self.today}
        self.ended = {number for number, (_, last) in dated.items() if last < self.today}

    def places(self, key):
        return {slot: layout[key] for slot, layout in self.layouts.items() if key in layout}

    def billed(self, key):
        return Fraction(self.bookings[key]["billed"]) if key in self.bookings else 0

    def status(self, key):
        return self.bookings[key]["status"] if key in self.bookings else None


@dataclass(frozen=True)
class Account:
    """What one booking was sold for."""

    group: str = ""
    charges: dict = field(default_factory=dict)  # by slot
    lump_sum: Fraction = Fraction(0)
    # False once its slots have changed among zones. Its bill is then only checked for its bounds.
    is_exact: bool = True
    factor: Fraction = Fraction(1)
    price: Fraction | None = None  # if that for a slot is known

    @property
    def bill(self):
        return self.lump_sum + sum(self.charges.values())

    def within(self, slots):
        return {slot: each for slot, each in self.charges.items() if slot in slots}

    def outside(self, slots):
        return {slot: each for slot, each in self.charges.items() if slot not in slots}


class Auditor:
    def __init__(self, rules: Rules, seen: Seen):
        self.rules, self.seen, self.accounts = rules, seen, {}
        self.latest = None  # the book and the accounts before the latest change
        self.exempt = set()  # the slots that had begun when a change was undone

    def check_unchanged(self, now: Seen):
        """Nothing was confirmed, but time may have passed. Only holds may have gone."""
        was = self.seen
        assert (now.revision, now.entries) == (was.revision, was.entries)
        gone = set()
        for key, booking in was.bookings.items():
            if booking["status"] == "held" and booking["expires"] < now.today:
                booking, gone = booking | {"status": "cancelled"}, gone | {key}
            assert now.bookings[key] == booking
        for slot, layout in was.layouts.items():
            held = {key for key in layout if was.status(key) == "held" and slot in now.ended}
            assert now.layouts[slot] == {k: at for k, at in layout.items() if k not in gone | held}
        self.seen = now

    def check_change(self, asked, proposal, now: Seen, rows=()):
        """`rows` has the terms of a list's rows, by name."""
        was, accounts, is_undo = self.seen, dict(self.accounts), asked["action"] == "undo"
        assert now.revision == was.revision + 1
        assert was.bookings.keys() <= now.bookings.keys()
        assert all(now.layouts[slot] == was.layouts[slot] for slot in was.ended), "the past changed"
        if is_undo:
            changed = self._undo(now)
        elif asked["action"] == "house":
            changed = set()
        elif rows:
            changed = now.bookings.keys() - was.bookings.keys()
            for key in changed:
                self._account_for(key, asked | rows[now.bookings[key]["name"]], now)
        else:
            changed = {proposal["booking"]}
            self._account_for(proposal["booking"], asked, now)
        self._check_moves(now, changed, proposal["moved"], is_undo)
        if not (is_undo or asked["action"] == "house"):
            touched = {slot for key in changed for slot in [*was.places(key), *now.places(key)]}
            assert all(now.layouts[n] == was.layouts[n] for n in was.layouts.keys() - touched)
        self._check_ledger(now, changed, Fraction(proposal["due"]))
        self._check_layouts(now)
        self.seen, self.latest = now, (was, accounts, changed)

    def check_house_ad(self, spots, has_one):
        """`spots` has the house ad's rectangle in each slot that has not ended, or None."""
        rules, now = self.rules, self.seen
        for slot, spot in spots.items():
            sold = [at for key, at in now.layouts[slot].items() if now.status(key) != "held"]
            assert bool(spot) == has_one or (has_one and sold), f"house ad in {slot}"
            if spot:
                x, y, w, h = spot
                assert rules.margin <= min(x, y, rules.width - x - w, rules.height - y - h)
                for X, Y, W, H in sold:  # noqa: N806
                    assert max(X - x - w, x - X - W, Y - y - h, y - Y - H) >= rules.gap

    def factor(self, box):
        x, y, width, height = box
        extra = sum(
            max(0, min(x + width, left + w) - max(x, left))
            * max(0, min(y + height, top + h) - max(y, top))
            * (Fraction(str(factor)) - 1)
            for left, top, w, h, factor in self.rules.zones
        )
        return 1 + Fraction(extra, width * height)

    def _check_layouts(self, now):
        rules, gap = self.rules, self.rules.gap
        for slot, layout in now.layouts.items():
            for x, y, width, height in layout.values():
                assert rules.margin <= x <= rules.width - rules.margin - width
                assert rules.margin <= y <= rules.height - rules.margin - height
            for (one, (x, y, w, h)), (other, (X, Y, W, H)) in combinations(layout.items(), 2):  # noqa: N806
                assert max(X - x - w, x - X - W, Y - y - h, y - Y - H) >= gap, f"overlap in {slot}"
                groups = self.accounts[one].group, self.accounts[other].group
                is_apart = not groups[0] or groups[0] != groups[1]
                assert is_apart or slot in now.ended | self.exempt, f"competitors in {slot}"
        for key, booking in now.bookings.items():
            for slot in now.places(key).keys() - now.begun:
                assert booking["status"] != "cancelled"
                assert now.layouts[slot][key][2:] == (booking["width"], booking["height"])
                if booking["from"]:
                    assert booking["from"] <= now.days[slot][0] <= booking["until"]

    def _check_moves(self, now, changed, proposed, is_undo):
        was, moved = self.seen, set()
        for key in was.bookings.keys() - changed:
            before, after = was.places(key), now.places(key)
            assert now.bookings[key] == was.bookings[key]
            assert {n: at[2:] for n, at in before.items()} == {n: at[2:] for n, at in after.items()}
            moved |= {key} if before != after else set()
            assert is_undo or all(self.factor(after[n]) >= self.factor(before[n]) for n in before)
        assert moved == set(proposed), "others moved than were proposed"
        assert self.rules.rearrange or not moved

    def _check_ledger(self, now, changed, due):
        was = self.seen
        added = now.entries[len(was.entries) :]
        assert now.entries[: len(was.entries)] == was.entries
        assert sum(Fraction(entry["amount"]) for entry in added) == due
        assert all(entry["day"] == now.today and entry["booking"] in changed for entry in added)
        for key in now.bookings:
            own = (Fraction(entry["amount"]) for entry in now.entries if entry["booking"] == key)
            assert sum(own) == now.billed(key) >= 0
        for key in changed:
            account, billed = self.accounts[key], now.billed(key)
            if now.status(key) == "held" or not (account.charges or account.lump_sum):
                assert billed == 0 or not account.is_exact, "billed, but never sold"
            elif account.is_exact:
                assert abs(billed - account.bill) <= TOLERANCE, f"expected {float(account.bill)}"
                self.accounts[key] = replace(
                    account, lump_sum=account.lump_sum + billed - account.bill
                )
            if now.status(key) == "sold":
                assert now.places(key).keys() - now.begun == account.outside(now.begun).keys()

    def _account_for(self, key, asked, now):
        was, old = self.seen, self.accounts.get(asked.get("renews", key), Account())
        old = replace(old, group=asked.get("competitors", old.group))
        if asked["action"] == "cancel":
            self.accounts[key] = self._cancelled(key, old, asked, now)
            return
        self._check_terms(key, asked, now)
        if was.status(key) == "sold":
            self.accounts[key] = self._amended(key, old, asked, now)
        else:
            self.accounts[key] = self._sold(key, old, asked, now)

    def _check_terms(self, key, asked, now):
        booking, places = now.bookings[key], now.places(key)
        is_sale = asked["action"] == "book" or self.seen.status(key) == "sold"
        assert booking["status"] == ("sold" if is_sale else "held")
        assert asked.get("size") in (None, f"{booking['width']}x{booking['height']}")
        assert all(asked.get(end) in (None, booking[end]) for end in ("from", "until"))
        if "times" in asked and self.seen.status(key) != "sold":
            assert len(places) == asked["times"]

    def _sold(self, key, old, asked, now):
        """A new booking, a renewal or a hold pays its price times the factor under it."""
        places = now.places(key)
        factor = mean(map(self.factor, places.values()))
        if "price" in asked:
            price = Fraction(asked["price"]) / (1 if self.rules.is_per_slot else len(places))
        else:
            price = old.price
        # A hold may since have moved to a higher factor, which it does not pay for.
        is_exact = price is not None and not (self.rules.zones and key in self.accounts)
        if price is not None and now.status(key) == "sold":
            assert now.billed(key) <= price * factor * len(places) + TOLERANCE
        charges = dict.fromkeys(places, (price or 0) * factor)
        return Account(old.group, charges, Fraction(0), is_exact, factor, price)

    def _cancelled(self, key, old, asked, now):
        was = self.seen
        assert now.status(key) == "cancelled"
        if was.bookings[key]["expires"] or not old.within(now.begun):
            assert (now.billed(key), now.places(key)) == (0, {})
            return Account(old.group, price=old.price)
        stays = now.ended if asked.get("take_down") == "true" else now.begun
        assert now.places(key) == {n: at for n, at in was.places(key).items() if n in stays}
        assert now.billed(key) <= was.billed(key)
        return replace(old, charges=old.within(now.begun))

    def _amended(self, key, old, asked, now):
        """Slots that have begun keep their charges, and the others their rate or a new price."""
        owed, ahead = old.within(now.begun), old.outside(now.begun)
        slots = sorted(now.places(key).keys() - owed.keys())
        assert self.seen.places(key).keys() & now.begun <= now.places(key).keys()
        is_anew = "size" in asked or slots != sorted(ahead)
        if self.rules.zones and is_anew:
            old = replace(old, is_exact=False)
        if self.rules.is_per_slot:
            price = Fraction(asked["price"]) if "price" in asked else old.price
            anew = [*owed, *slots] if asked.get("corrects") else slots
            return replace(old, charges=owed | dict.fromkeys(anew, price * old.factor), price=price)
        if "price" in asked:
            bill = Fraction(asked["price"]) * old.factor
            if not is_anew and old.charges:  # a correction, of every slot
                weights = (
                    old.charges if any(old.charges.values()) else dict.fromkeys(old.charges, 1)
                )
                whole = sum(weights.values()) + (old.lump_sum if old.lump_sum > TOLERANCE else 0)
                charges = {slot: bill * weight / whole for slot, weight in weights.items()}
                price = bill / len(charges) if old.is_exact and not self.rules.zones else None
                return replace(
                    old, charges=charges, lump_sum=bill - sum(charges.values()), price=price
                )
        else:
            further = max(0, len(slots) - len(ahead)) * old.bill / max(1, len(old.charges))
            bill = old.bill + further - sum([ahead[n] for n in sorted(ahead)][len(slots) :])
        rest = bill - old.lump_sum - sum(owed.values())
        charges = owed | {slot: max(0, rest) / Fraction(len(slots)) for slot in slots}
        price = bill / len(charges) if old.is_exact and charges and not self.rules.zones else None
        return replace(old, charges=charges, lump_sum=bill - sum(charges.values()), price=price)

    def _undo(self, now):
        """All is as it was before the latest change, but for the slots that have begun since."""
        then, accounts, changed = self.latest
        fixed = now.begun if now.begun != then.begun else now.ended
        self.exempt |= fixed
        for slot in now.layouts.keys() - fixed:
            layout = then.layouts[slot]
            ends = {key: then.bookings[key]["expires"] or "9" for key in layout}
            # A hold that was sold, and has since begun, is owed and cannot be a hold again.
            ends |= {key: "" for key in changed if then.status(key) == "held" and now.billed(key)}
            assert now.layouts[slot] == {k: at for k, at in layout.items() if ends[k] >= now.today}
        for key in changed:
            after = self.accounts[key]
            before = accounts.get(key, Account(after.group, price=after.price))
            if now.begun == then.begun:
                assert now.billed(key) == then.billed(key)
            else:
                # A hold's account says what it would cost, and it owes nothing.
                is_billed = (
                    self.seen.status(key) != "held" and not self.seen.bookings[key]["expires"]
                )
                owed = after.within(fixed) if is_billed else {}
                was_hold = key not in then.bookings or then.bookings[key]["expires"]
                is_exact = before.is_exact and after.is_exact
                if was_hold and owed:
                    before = replace(after, charges=owed)
                elif not was_hold:
                    then_owed = before.within(then.begun)
                    if any(owed.get(slot, each) != each for slot, each in then_owed.items()):
                        # It was a correction, which is taken back for every slot.
                        owed = {slot: before.charges.get(slot, each) for slot, each in owed.items()}
                    charges = owed | before.outside(fixed)
                    price = before.price if self.rules.is_per_slot else None
                    before = replace(before, charges=charges, is_exact=is_exact, price=price)
            if now.bookings[key]["expires"] and now.status(key) == "cancelled":
                before = replace(before, charges={})
            self.accounts[key] = before
        return changed
