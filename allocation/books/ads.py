"""A booking with its picture, its link and its positions, and the form in which it is stored."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Any, NamedTuple, Self

from pydantic import PlainSerializer, PlainValidator

from allocation.findings import quoted
from allocation.intake.pictures.facts import Size
from allocation.packing import Rect
from allocation.selling.booking import Booking, Terms
from allocation.selling.charges import Charge, Charges


class Creative(NamedTuple):
    """What visitors get of an ad."""

    name: str
    url: str
    alt: str  # if empty, its name is read out
    picture: str  # the name of a stored picture; empty until one has come
    width: int
    height: int

    @property
    def size(self) -> Size:
        return self.width, self.height


class Appearance(NamedTuple):
    """An ad in one slot. It has its own creative, so that an ended slot stays as it ran."""

    x: int
    y: int
    creative: Creative

    @property
    def rect(self) -> Rect:
        return Rect(self.x, self.y, *self.creative.size)

    def overlaps(self, other: "Appearance") -> bool:
        """Whether the two have a pixel in common."""
        return (
            -self.creative.width < self.x - other.x < other.creative.width
            and -self.creative.height < self.y - other.y < other.creative.height
        )

    def showing(self, creative: Creative) -> Self:
        """Return the same rectangle with another creative.

        After an undo, the running slot may have another size than the booking's other slots.
        """
        width, height = self.creative.size
        return self._replace(creative=creative._replace(width=width, height=height))


@dataclass(frozen=True)
class BookedAd:
    """A booking of a book, with all that `selling` does not know of it."""

    booking: Booking
    creative: Creative  # the latest
    appearances: Mapping[int, Appearance]  # by slot
    tier: str = ""
    competitors: str = ""
    has_price: bool = True  # only a hold may have none yet
    is_void: bool = False  # it is cancelled and was never sold: a hold, or a sale that was undone

    @property
    def key(self) -> str:
        return self.booking.key

    @property
    def title(self) -> str:
        """Its name, quoted for a message."""
        return quoted(self.booking.name)

    @cached_property
    def extent(self) -> range:
        """The slots from the first to the last in which it is placed or charged."""
        charged = (slot for run in self.booking.charges.slots for slot in (run[0], run[-1]))
        slots = [*self.appearances, *charged]
        return range(min(slots), max(slots) + 1) if slots else range(0)

    def moved(self, positions: Mapping[int, tuple[int, int]]) -> Self:
        """Return the ad with other positions in some slots."""
        moved = {n: self.appearances[n]._replace(x=x, y=y) for n, (x, y) in positions.items()}
        return replace(self, appearances={**self.appearances, **moved})

    def appearances_before(self, slot: int) -> dict[int, Appearance]:
        return {number: each for number, each in self.appearances.items() if number < slot}

    def appearances_since(self, slot: int) -> dict[int, Appearance]:
        return {number: each for number, each in self.appearances.items() if number >= slot}

    def stored(self) -> dict[str, Any]:
        """Return the ad as JSON. Consecutive slots that are alike are written once, as a run."""
        booking, terms = self.booking, self.booking.terms
        creatives, runs = {self.creative: 0}, list[list[int]]()
        for slot, (x, y, creative) in sorted(self.appearances.items()):
            facts = [x, y, creatives.setdefault(creative, len(creatives))]
            if runs and runs[-1][1:] == [slot, *facts]:
                runs[-1][1] += 1
            else:
                runs.append([slot, slot + 1, *facts])
        return {
            "key": booking.key,
            "status": booking.status,
            "expires": _text_of(booking.expires),
            "price": f"{terms.price:f}" if self.has_price else None,
            "times": terms.times,
            "days": [_text_of(terms.first_day), _text_of(terms.last_day)],
            "is_continuous": terms.is_continuous,
            "factor": str(booking.factor),
            "lump_sum": f"{booking.lump_sum:f}",
            "charges": [[run.start, run.stop, f"{each:f}"] for run, each in booking.charges.runs],
            "tier": self.tier,
            "competitors": self.competitors,
            "is_void": self.is_void,
            "creatives": [creative._asdict() for creative in creatives],
            "appearances": runs,
        }

    @classmethod
    def from_stored(cls, state: Mapping[str, Any]) -> Self:
        """Return the ad that `stored` wrote."""
        creatives = [Creative(**each) for each in state["creatives"]]
        first, last = map(_day_of, state["days"])
        price = Decimal(state["price"] or 0)
        terms = Terms(
            *creatives[0].size, price, state["times"], first, last, state["is_continuous"]
        )
        runs = (Charge(range(start, stop), Decimal(each)) for start, stop, each in state["charges"])
        booking = Booking(
            state["key"],
            creatives[0].name,
            terms,
            Charges(tuple(runs)),
            Fraction(state["factor"]),
            state["status"],
            _day_of(state["expires"]),
            Decimal(state["lump_sum"]),
        )
        appearances: dict[int, Appearance] = {}
        for start, stop, x, y, creative in state["appearances"]:
            appearances |= dict.fromkeys(range(start, stop), Appearance(x, y, creatives[creative]))
        has_price = state["price"] is not None
        facts = state["tier"], state["competitors"], has_price, state.get("is_void", False)
        return cls(booking, creatives[0], appearances, *facts)


def _text_of(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _day_of(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def _validated(ad: BookedAd | Mapping[str, Any]) -> BookedAd:
    return ad if isinstance(ad, BookedAd) else BookedAd.from_stored(ad)


# The type of a field of a pydantic model.
StoredAd = Annotated[BookedAd, PlainValidator(_validated), PlainSerializer(BookedAd.stored)]
