"""What lies in each slot of a book, with a proposal's edits on top."""

from collections.abc import Iterable, Mapping, Sequence

from allocation.books import rows
from allocation.books.ads import Appearance, BookedAd
from allocation.books.settings import Settings

Layout = Mapping[str, Appearance]  # the ads of one slot, by their keys


class Slots:
    """The ads that take up room in each slot. Only the slots that are asked for are read.

    A hold takes up room until it expires, and is in no slot that has ended, as it never ran.
    """

    def __init__(self, settings: Settings, edited: Iterable[BookedAd] = ()) -> None:
        self.settings = settings
        self.stored: dict[str, BookedAd] = {}  # those that have been read, by key
        self.edited = {ad.key: ad for ad in edited}
        self.house_ad = settings.house_ad
        self._layouts: dict[int, dict[str, Appearance]] = {}

    def __getitem__(self, slot: int) -> Layout:
        self.read([slot])
        return self._layouts[slot]

    def sold_in(self, slot: int) -> Layout:
        """Return the ads of a slot without the holds."""
        return self.sold_of(self[slot])

    def sold_of(self, layout: Layout) -> Layout:
        """Return a layout without its holds."""
        return {key: each for key, each in layout.items() if self.ad(key).booking.status != "held"}

    def shown_in(self, slot: int) -> list[Appearance]:
        """Return all that visitors see in a slot: its sold ads, and the house ad."""
        return [*self.sold_in(slot).values(), *self._house_ad_in(slot)]

    def shown_with_holds(self, slot: int) -> list[Appearance]:
        """Return what visitors see in a slot, and its holds. Those hide the house ad."""
        ads = list(self[slot].values())
        return ads + [each for each in self._house_ad_in(slot) if not any(map(each.overlaps, ads))]

    def read(self, slots: Sequence[int]) -> None:
        """Read these slots in one query, unless they have been read."""
        if not (missing := {slot for slot in slots if slot not in self._layouts}):
            return
        found = rows.rows_in(self.settings.book, range(min(missing), max(missing) + 1))
        keys = []
        for key, state in found.order_by("pk").values_list("key", "state"):
            keys.append(key)
            if key not in self.stored:
                self.stored[key] = BookedAd.from_stored(state)
        self._layouts |= {slot: {} for slot in missing}
        for key in dict.fromkeys([*keys, *self.edited]):
            self._enter(self.ad(key), missing)

    def ad(self, key: str) -> BookedAd:
        """Return a booking with any edits. Raises `KeyError` if the book has none of this key."""
        is_known = key in self.edited or key in self.stored
        if not is_known and (found := rows.find_ad(self.settings.book, key)):
            self.stored[key] = found
        return self.edited.get(key) or self.stored[key]

    def put(self, ad: BookedAd) -> None:
        """Add or replace a booking. Nothing is written to the database."""
        if old := self.edited.get(ad.key) or self.stored.get(ad.key):
            for slot in old.appearances.keys() & self._layouts.keys():
                self._layouts[slot].pop(ad.key, None)
        self.edited[ad.key] = ad
        self._enter(ad, self._layouts.keys())

    def _house_ad_in(self, slot: int) -> list[Appearance]:
        if slot < self.settings.running:
            return []  # only what was sold is kept of a slot that has ended
        house_ad = self.house_ad
        return house_ad.at(house_ad.beside.get(slot) if self.sold_in(slot) else house_ad.alone)

    def _enter(self, ad: BookedAd, slots: Iterable[int]) -> None:
        if ad.booking.has_expired(self.settings.today):
            return
        first = self.settings.running if ad.booking.status == "held" else 1
        for slot in ad.appearances.keys() & slots:
            if slot >= first:
                self._layouts[slot][ad.key] = ad.appearances[slot]
