"""Finds the row of each booking that an earlier result sold.

A row with an id of its own is the booking with that id, and no other. A row without one, or whose
id is a row number that has shifted, is matched by its *traits*: its file name, name and link. All
three count first, then two, then one. A sale is taken for cancelled only if no new row could be it.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from decimal import Decimal
from functools import partial
from itertools import combinations

from allocation.intake import ListedAd
from allocation.order import Order
from allocation.order.sizing import SizedAd
from allocation.selling.keeping.earlier import Earlier, EarlierAd, EarlierSale
from allocation.selling.keeping.sales import Sale
from allocation.selling.keeping.terms import SoldTerms

_Ad = Sale | EarlierAd | ListedAd
_Traits = tuple[str, ...]
_FILENAME, _NAME, _LINK = range(3)
_SUBSETS = [subset for n in (3, 2, 1) for subset in combinations((_NAME, _LINK, _FILENAME), n)]
_MOST_COMPARED = 50  # rows with one trait, of which there are many only if it tells nothing


class Matching:
    """The row of each sale, by the sale's index in `Earlier.sold`.

    `unclear` holds the rows that a sale might be, where that cannot be told. `newcomers` holds the
    ids of the rows that are unlike all that the earlier result left out.
    """

    def __init__(
        self,
        earlier: Earlier,
        order: Order,
        terms: SoldTerms,
        has_ended: Callable[[EarlierSale], bool],
        is_booked_again: Callable[[EarlierSale, SizedAd], bool],
    ) -> None:
        """`is_booked_again` says whether a row is a new booking after one that has ended."""
        self._sold, self._terms, self._differences = earlier.sold, terms, terms.differences
        self._has_ended, self._is_booked_again = has_ended, is_booked_again
        self._earlier: list[Sale | EarlierAd] = [each.sale for each in earlier.sold]
        self._earlier += earlier.rejected
        self.rows: dict[int, SizedAd] = {}
        self.unclear: dict[int, list[SizedAd]] = {}
        self._free, rows = dict(order.ads), list(order.ads.values())
        stated = {_key(row.listed): row for row in rows if row.listed.has_id}
        shifted = {index for index, _ in self._shifted(stated)}
        if shifted and [*stated] == [*range(1, len(rows) + 1)]:
            stated = {}  # they are row numbers
        self._own_keys = {
            _key(ad) for ad in self._earlier if stated and ad.id in earlier.with_own_ids
        }
        self._match_ids(
            stated, lambda index, row: self._has_own_id(index) or self._is_unchanged(index, row)
        )
        self._match_unchanged(order.excluded)
        # A sale without an id has a number, which a user may have given its row since.
        self._match_ids(stated, lambda index, _: index not in shifted)
        self._set_aside(earlier.rejected)
        if self._own_keys:  # otherwise the rows may just have been given ids for the first time
            self._free = {id: row for id, row in self._free.items() if not row.listed.has_id}
        for must_agree in (True, False):
            for subset in _SUBSETS:
                self._match_changed(subset, must_agree)
        known = {_signature(ad) for ad in earlier.rejected}
        self.newcomers = {row.id for row in rows if _row_signature(row) not in known}

    def sale_of(self, row: SizedAd) -> Sale | None:
        """Return the sale that a row was matched with, if any."""
        return next(
            (self._sold[index].sale for index, each in self.rows.items() if each is row), None
        )

    def _pair(self, index: int, row: SizedAd) -> None:
        self.rows[index] = row
        self._free.pop(row.id, None)

    def _has_own_id(self, index: int) -> bool:
        return _key(self._earlier[index]) in self._own_keys

    def _match_ids(
        self, stated: dict[int | str, SizedAd], is_sure: Callable[[int, SizedAd], bool]
    ) -> None:
        """Pair each waiting sale with the row that has its id, where `is_sure` agrees."""
        for index in self._waiting():
            sold = self._sold[index]
            row = stated.get(_key(sold.sale))
            is_free = row and row.id in self._free and not self._is_booked_again(sold, row)
            if row and is_free and is_sure(index, row):
                self._pair(index, row)

    def _is_another_ad(self, index: int, row: SizedAd) -> bool:
        """Whether a row's id shows that it is not this sale, however much it is like it."""
        return row.listed.has_id and (self._has_own_id(index) or _key(row.listed) in self._own_keys)

    def _shifted(self, stated: dict[int | str, SizedAd]) -> Iterator[tuple[int, SizedAd]]:
        """Yield each earlier ad that is more like another row than the one with its id."""
        in_place = {
            index: row.id
            for index, ad in enumerate(self._earlier)
            if (row := stated.get(_key(ad))) and self._is_unchanged(index, row)
        }
        by_trait, accounted_for = defaultdict(list), set(in_place.values())
        for row in (row for row in stated.values() if row.id not in accounted_for):
            for trait in enumerate(_traits(row.listed)):
                by_trait[trait].append(row)
        for index in sorted(range(len(self._earlier)) - in_place.keys()):
            ad, likeness = self._earlier[index], partial(self._likeness, index)
            sharing = [by_trait[trait] for trait in enumerate(_traits(ad)) if trait[1]]
            alike = (row for rows in sharing for row in rows[:_MOST_COMPARED])
            best, own = max(alike, key=likeness, default=None), stated.get(_key(ad))
            # Without a row of its own, one trait in common says too little.
            if best and likeness(best) > (likeness(own) if own else (1, False)):
                yield index, best

    def _likeness(self, index: int, row: SizedAd) -> tuple[int, bool]:
        """Return how many traits a row shares with an earlier ad, and whether it is unchanged."""
        pairs = zip(_traits(self._earlier[index]), _traits(row.listed), strict=True)
        return sum(bool(old) and old == new for old, new in pairs), self._is_unchanged(index, row)

    def _is_unchanged(self, index: int, row: SizedAd) -> bool:
        if _signature(self._earlier[index]) != _row_signature(row):
            return False
        return index >= len(self._sold) or not self._differences(self._sold[index], row)

    def _waiting(self) -> list[int]:
        """Return the sales without a row, those that have ended last."""
        waiting = sorted(range(len(self._sold)) - self.rows.keys() - self.unclear.keys())
        return sorted(waiting, key=lambda index: self._has_ended(self._sold[index]))

    def _match_unchanged(self, excluded: Container[int]) -> None:
        """Pair the rows that are just as they were. Several that are alike pair in their order."""
        alike, taken = defaultdict(list), defaultdict(list)
        for each in self._free.values():
            alike[_row_signature(each)].append(each)
        # Excluded rows that are just like sold ones were, as far as may be, never the sold ones.
        for ad in (ad for ad in self._earlier[len(self._sold) :] if ad.id in excluded):
            alike[_signature(ad)].sort(key=lambda row: row.id in excluded)
        for index in self._waiting():
            signature = _signature(self._earlier[index])
            candidates = (row for row in alike[signature] if not self._is_another_ad(index, row))
            if row := next((each for each in candidates if self._is_unchanged(index, each)), None):
                self._pair(index, row)
                alike[signature].remove(row)
                taken[signature].append(row)
            elif not (self._has_ended(self._sold[index]) or self._has_own_id(index)):
                # One of several rows that were alike is gone, and their bills may differ.
                rows = [row for row in taken[signature] if self._is_unchanged(index, row)]
                self.unclear |= {index: rows} if rows else {}

    def _set_aside(self, rejected: Sequence[EarlierAd]) -> None:
        """Keep the rows that were there before, unsold, from being taken for a changed sold one."""
        counts = Counter((_signature(ad), ad.days) for ad in rejected)
        # An earlier release recorded no dates of those rows. A sold first day tells them apart.
        sold = (self._sold[index].sale for index in self._waiting())
        starts = {(_signature(sale), sale.first_day) for sale in sold if sale.first_day}
        for row in list(self._free.values()):
            signature, days = _row_signature(row), self._terms.days_of(row)
            ignores_days = not counts[signature, days] and (signature, days[0]) not in starts
            if counts[key := (signature, None if ignores_days else days)] > 0:
                counts[key] -= 1
                del self._free[row.id]

    def _match_changed(self, subset: tuple[int, ...], must_agree: bool) -> None:
        """Pair by these traits alone, and with `must_agree` only where the terms are the same."""
        if not (self._free and (waiting := self._waiting())):
            return
        owners, rows = defaultdict(set), defaultdict(list)
        for ad in self._earlier:
            owners[_some(ad, subset)].add(_traits(ad))
        for row in self._free.values():
            rows[_some(row.listed, subset)].append(row)
        candidates, is_sure = {}, {}
        for index in waiting:
            sold, ad = self._sold[index], self._earlier[index]
            key = _some(ad, subset)
            # A link or a picture that different ads had in common identifies none of them.
            is_own = len(owners[key]) == 1 or (_NAME in subset and bool(ad.name))
            is_picture_alone = key == (ad.filename,) and bool(ad.name and ad.url)
            is_sure[index] = (is_own or sum(map(bool, key)) > 1) and not is_picture_alone
            if any(key) and (must_agree or (is_own and not is_picture_alone)):
                alike = (row for row in rows[key] if not self._is_booked_again(sold, row))
                candidates[index] = [
                    row for row in alike if not (must_agree and self._differences(sold, row))
                ]
        claims = Counter(row.id for found in candidates.values() for row in found)
        for index, found in candidates.items():
            if len(found) == 1 and claims[found[0].id] == 1 and is_sure[index]:
                self._pair(index, found[0])
            elif found:
                self.unclear[index] = found


def has_its_id(sale: Sale, row: SizedAd) -> bool:
    """Whether a row states the id under which a booking was sold."""
    return row.listed.has_id and _key(row.listed) == _key(sale)


def is_just_like(ad: EarlierAd, row: SizedAd) -> bool:
    """Whether a row has the file name, name, link, size and price that an earlier ad had."""
    return _signature(ad) == _row_signature(row)


def _key(ad: _Ad) -> int | str:
    return ad.reference or ad.id


def _traits(ad: _Ad) -> _Traits:
    return ad.filename, ad.name, ad.url


def _some(ad: _Ad, subset: tuple[int, ...]) -> _Traits:
    traits = _traits(ad)
    return tuple(traits[index] for index in subset)


def _signature(ad: Sale | EarlierAd) -> tuple[_Traits, int, int, Decimal]:
    return _traits(ad), ad.width, ad.height, ad.price


def _row_signature(row: SizedAd) -> tuple[_Traits, int, int, Decimal]:
    return _traits(row.listed), *row.space, row.price
