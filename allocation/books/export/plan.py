"""A book from its running slot on, as the plan of a result.json that `keep` can go on from.

`keep` takes what a sale was billed beyond its slots in the plan for a lump sum. So the slots that
have ended need no record, and nothing is billed twice.
"""

from decimal import Decimal
from typing import Any, NamedTuple

from allocation.books import rows
from allocation.books.ads import Appearance, BookedAd
from allocation.books.settings import Settings
from allocation.intake import Limits
from allocation.intake.lists.cells import read_id
from allocation.money import share_of, total
from allocation.options import Options
from allocation.output.result import PlacedAd, Result, Slot, UnplacedAd
from allocation.packing.model import MAX_SLOTS
from allocation.selling.booking import Terms
from allocation.selling.keeping.sales import Sale, key_from
from allocation.selling.ledger import Ledger


class Exported(NamedTuple):
    """A booking that has a row in the list, and a sale in the result."""

    ad: BookedAd
    sale: Sale
    appearances: dict[int, Appearance]  # those that the plan holds, by the book's slot


class Shortfall(NamedTuple):
    """The slots of a booking that the plan cannot hold."""

    ad: BookedAd
    slots: list[int]
    goes_on: bool  # later plans continue it in them, at its last position


class ExportedPlan:
    """The slots that are exported, with the sold bookings and the whole ledger.

    A cancelled booking is in it only while it still runs, as one that ends with that slot.
    """

    def __init__(self, settings: Settings, limits: Limits) -> None:
        self.settings, book = settings, settings.book
        self.ledger = Ledger(rows.entries_of(book.entries.all()))
        ads = [
            ad
            for ad in rows.ads_of(book.bookings.exclude(status="held").order_by("pk"))
            if ad.booking.status == "sold" or ad.appearances_since(settings.running)
        ]
        self.slots = _slots_for(settings, ads, limits)
        self.bookings: list[Exported] = []
        self.shortfalls: list[Shortfall] = []
        for ad in ads:
            self._add(ad)

    @property
    def options(self) -> Options:
        """The book's options, for a run over just these slots."""
        options, count = self.settings.options, len(self.slots)
        plan = {
            "start": str(self.settings.days_of(self.slots)[0] or ""),
            "slots": count,
            "times": min(options.times, count),
            "price_per": options.price_per or "booking",
        }
        return options.model_copy(update=plan)

    def _add(self, ad: BookedAd) -> None:
        ahead, terms = ad.appearances_since(self.slots.start), _terms_of(self.settings, ad)
        # A sale has one size. After an undo, the running slot may still have another.
        held = {
            slot: each
            for slot, each in ahead.items()
            if slot in self.slots and each.creative.size == ad.creative.size
        }
        goes_on = terms.is_continuous and self.slots[-1] in held
        later = max(ahead) - self.slots[-1] if goes_on else 0
        if lacking := sorted(ahead.keys() - held.keys()):
            self.shortfalls.append(Shortfall(ad, lacking, goes_on=bool(later)))
        if ahead and not held:
            return
        stated = read_id(ad.key)  # a key may happen to be a number
        sale = Sale(
            key=ad.key,
            id=stated if isinstance(stated, int) else len(self.bookings) + 1,
            reference=None if isinstance(stated, int) else stated,
            name=ad.creative.name,
            filename=f"{ad.creative.picture}.png" if ad.creative.picture else "",
            url=ad.creative.url,
            **terms._asdict(),
            billed_before=self.ledger.balance(ad.key),
            later=later,
            factor=ad.booking.factor.as_integer_ratio(),
        )
        self.bookings.append(Exported(ad, sale, held))

    def result(self) -> Result:
        """Return the result of a run that kept all this, and sold nothing more."""
        settings, options, slots = self.settings, self.options, self._result_slots()
        banner, book = settings.banner, settings.book
        placed = [ad for slot in slots for ad in slot.placements]
        value, pixels = total(ad.pays for ad in placed), banner.area * len(slots)
        waste = pixels - sum(ad.width * ad.height for ad in placed)
        revenue = total([value, share_of(options.banner_price, waste, banner.area, 6)])
        key = key_from(book.public_key, book.revision, self.slots)
        fields = {
            **options.model_dump(),
            **{name: getattr(banner, name) for name in ("width", "height", "reserved", "zones")},
            **dict.fromkeys(("revenue", "upper_bound"), revenue.normalize()),
            **dict.fromkeys(("allocated_value", "uploaded_value"), value),
            "options": options.model_dump(mode="json"),
            "proven_optimal": True,
            "keeps": True,
            "waste_pixels": waste,
            "waste_rate": waste / pixels,
            "seconds": 0,
            "comparison": {},
            "map_name": f"links-{key}",
            "key": key,
            "placements": slots[0].placements,
            "slots": slots,
            "unplaced": [_ended(each) for each in self.bookings if not each.appearances],
            "sales": [each.sale for each in self.bookings],
            "entries": self.ledger.entries,
            "notices": [],
            "skipped": [],
        }
        return Result.model_validate(fields)

    def _result_slots(self) -> list[Slot]:
        placed: dict[int, list[PlacedAd]] = {slot: [] for slot in self.slots}
        for each in self.bookings:
            booking, fields = each.ad.booking, _ad_fields(each)
            pays = dict(booking.charges.since(self.slots.start))
            factor = share_of(Decimal(1), *booking.factor.as_integer_ratio(), 6).normalize()
            for slot, (x, y, _) in each.appearances.items():
                bill = {"pays": pays.get(slot, Decimal(0)), "factor": factor}
                placed[slot].append(PlacedAd(**fields | bill, x=x, y=y, booking=booking.key))
        slots = []
        for number, (slot, ads) in enumerate(placed.items(), 1):
            first, last = self.settings.days_of_slot(slot)
            waste_rate = 1 - sum(ad.width * ad.height for ad in ads) / self.settings.banner.area
            facts = {"number": number, "waste_rate": waste_rate, "placements": ads}
            slots.append(Slot.model_validate({**facts, "from": first, "until": last}))
        return slots


def _slots_for(settings: Settings, ads: list[BookedAd], limits: Limits) -> range:
    """Return the slots from the running one to the last that is sold, as far as a plan may go."""
    if not settings.periods:
        return settings.turns
    last = max((max(ad.appearances, default=0) for ad in ads), default=0)
    count, density = min(MAX_SLOTS, max(1, last - settings.running + 1)), settings.options.density
    size = density * settings.banner.width, density * settings.banner.height
    while limits.too_many_banners(count, *size):
        count -= 1
    return range(settings.running, settings.running + count)


def _terms_of(settings: Settings, ad: BookedAd) -> Terms:
    """Return a booking's terms as they will be read from its row."""
    booking, terms = ad.booking, ad.booking.terms
    if not settings.periods:
        return terms
    window = settings.periods.whole_slots(terms.first_day, terms.last_day, 0)
    is_cancelled, stop = booking.status == "cancelled", window.stop
    if ad.appearances and (is_cancelled or terms.is_continuous):
        stop = max(ad.appearances) + 1
    window = range(min(window.start, stop - 1), stop)
    times = terms.times
    if is_cancelled:
        times = max(1, len(booking.charges))
    # An undo may have left a gap, which a row cannot show; nor can it have more “times” than this.
    times = len(window) if terms.is_continuous else min(times, len(window), MAX_SLOTS)
    rule = settings.price_rule(terms.price)
    if is_cancelled and not rule.is_per_slot and times != terms.times:
        terms = terms._replace(price=share_of(terms.price, times, terms.times, rule.places))
    first, last = settings.days_of(window)
    return terms._replace(
        times=times, first_day=first, last_day=last, is_continuous=times == len(window)
    )


def _ad_fields(exported: Exported) -> dict[str, Any]:
    """Return the fields of a `ReportedAd`."""
    ad, sale, appearances = exported
    names = "id", "reference", "name", "filename", "url", "width", "height", "price"
    return {name: getattr(sale, name) for name in names} | {
        "alt": ad.creative.alt or sale.name,
        "required": False,
        "tier": ad.tier,
        "times": max(1, len(appearances)),
        "competitors": ad.competitors,
        "has_id": True,
    }


def _ended(exported: Exported) -> UnplacedAd:
    days = exported.sale.first_day, exported.sale.last_day
    detail = "Its booking has ended"
    return UnplacedAd(**_ad_fields(exported), reason="outside_plan", detail=detail, days=days)
