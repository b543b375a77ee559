"""What each slot of a booking costs."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Self

from allocation.money import billing_places, difference, multiple, share_of, split_evenly, total


class Charge(NamedTuple):
    """The amount that each of some consecutive slots costs."""

    slots: range
    each: Decimal


@dataclass(frozen=True, slots=True)
class Charges:
    """A booking's slots in order, with what each costs.

    They are held as runs, since a booking may last for thousands of days.
    """

    runs: tuple[Charge, ...] = ()

    @classmethod
    def of(cls, amounts: Iterable[tuple[int, Decimal]]) -> Self:
        """Return the charges for these pairs of a slot and its amount, which are in order."""
        runs: list[Charge] = []
        for slot, amount in amounts:
            is_joined = (
                runs and runs[-1].slots.stop == slot and not runs[-1].each.compare_total(amount)
            )
            first = runs.pop().slots.start if is_joined else slot
            runs.append(Charge(range(first, slot + 1), amount))
        return cls(tuple(runs))

    @classmethod
    def spread(cls, amount: Decimal, slots: Sequence[range], odd_cents_last: bool = False) -> Self:
        """Split an amount evenly over runs of slots, so that the parts add up to it exactly.

        The cents that are left over go to the first slots, or else to the last.
        """
        if not (count := sum(map(len, slots))):
            return cls()
        less, more, odd = split_evenly(amount, count)
        early, late, left = (less, more, count - odd) if odd_cents_last else (more, less, odd)
        runs = []
        for run in slots:
            runs += [Charge(run[:left], early), Charge(run[left:], late)]
            left = max(0, left - len(run))
        return cls(tuple(charge for charge in runs if charge.slots))

    def __add__(self, other: "Charges") -> "Charges":
        """Return the charges of both, which have no slot in common."""
        return Charges(tuple(sorted(self.runs + other.runs, key=lambda run: run.slots.start)))

    def __len__(self) -> int:
        return sum(len(charge.slots) for charge in self.runs)

    def __iter__(self) -> Iterator[tuple[int, Decimal]]:
        """Yield each slot and its amount."""
        return ((slot, each) for slots, each in self.runs for slot in slots)

    @property
    def slots(self) -> list[range]:
        """The slots, as runs in order."""
        return [charge.slots for charge in self.runs]

    @property
    def total(self) -> Decimal:
        """What all the slots cost together."""
        return total(multiple(each, len(slots)) for slots, each in self.runs)

    def before(self, slot: int) -> "Charges":
        """Return the charges of the slots before this one."""
        return _without_empty(
            Charge(run[: max(0, slot - run.start)], each) for run, each in self.runs
        )

    def since(self, slot: int) -> "Charges":
        """Return the charges of this slot and those after it."""
        return _without_empty(
            Charge(run[max(0, slot - run.start) :], each) for run, each in self.runs
        )

    def only(self, slots: Container[int]) -> "Charges":
        """Return the charges of these slots."""
        return Charges.of((slot, each) for slot, each in self if slot in slots)

    def scaled_to(self, amount: Decimal) -> "Charges":
        """Return charges for the same slots that add up to `amount`, in the same proportions.

        Slots that differ only by the odd cents of a split count as equal.
        """
        amounts = [each for _, each in self.runs] or [amount]
        places, whole = billing_places([amount, *amounts]), Fraction(self.total)
        if max(amounts) - min(amounts) <= Decimal(2).scaleb(-places):
            return Charges.spread(amount, self.slots)
        scaled, share = Charges(), Fraction(0)
        for slots, each in self.runs:
            share += Fraction(each) * len(slots) / whole
            so_far = share_of(amount, share.numerator, share.denominator, places)
            scaled += Charges.spread(difference(so_far, scaled.total), [slots])
        return scaled

    def renumbered(self, offset: int) -> "Charges":
        """Return the same charges with `offset` added to each slot's number."""
        runs = (Charge(range(r.start + offset, r.stop + offset), each) for r, each in self.runs)
        return Charges(tuple(runs))


def _without_empty(runs: Iterable[Charge]) -> Charges:
    return Charges(tuple(charge for charge in runs if charge.slots))
