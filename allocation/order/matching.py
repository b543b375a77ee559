"""Finds the row of each ad that an earlier result sold.

A row is matched by its id. Without one, or if the ids are row numbers that have shifted, it is
matched by its *traits*: its file name, name and link. All three count first, then two, then one.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from decimal import Decimal
from itertools import combinations

from allocation.intake import ListedAd
from allocation.order.earlier import Earlier, EarlierAd, EarlierSale
from allocation.order.sales import Sale
from allocation.order.sizing import SizedAd

_Ad = Sale | EarlierAd | ListedAd
_Traits = tuple[str, ...]
_SUBSETS = [subset for count in (3, 2, 1) for subset in combinations(range(3), count)]
# Names the terms in which a row differs from a sale: any of size, price, dates and times.
Differences = Callable[[EarlierSale, SizedAd], Collection[str]]


class Matching:
    """The row of each sale, by the sale's index in `Earlier.sold`.

    `unclear` holds the rows that a sale might be, where that cannot be told. `newcomers` holds the
    ids of the rows that are unlike all that the earlier result left out.
    """

    def __init__(
        self,
        earlier: Earlier,
        rows: Sequence[SizedAd],
        differences: Differences,
        has_ended: Callable[[EarlierSale], bool],
    ) -> None:
        self._sold, self._differences, self._has_ended = earlier.sold, differences, has_ended
        self._earlier: list[Sale | EarlierAd] = [each.sale for each in earlier.sold]
        self._earlier += earlier.rejected
        self.rows: dict[int, SizedAd] = {}
        self.unclear: dict[int, list[SizedAd]] = {}
        self._free = {row.id: row for row in rows}
        trusted = self._match_ids(rows)
        self._match_unchanged()
        self._set_aside(earlier.rejected)
        # A row with an id of its own is another booking, however much it is like a sold one.
        self._free = {id: row for id, row in self._free.items() if id not in trusted}
        for must_agree in (True, False):
            for subset in _SUBSETS:
                self._match_changed(subset, must_agree)
        known = {_signature(ad) for ad in earlier.rejected}
        self.newcomers = {row.id for row in rows if _row_signature(row) not in known}

    def _pair(self, index: int, row: SizedAd) -> None:
        self.rows[index] = row
        self._free.pop(row.id, None)

    def _match_ids(self, rows: Sequence[SizedAd]) -> set[int]:
        """Pair by id. Return the ids of the rows whose ids are to be trusted."""
        stated = {_key(row.listed): row for row in rows if row.listed.has_id}
        shifted = dict(self._shifted(stated))
        if shifted and [*stated] == [*range(1, len(rows) + 1)]:
            return set()
        for index, (sale, *_) in enumerate(self._sold):
            if row := stated.get(_key(sale)):
                if index in shifted:
                    self.unclear[index] = [row, shifted[index]]
                else:
                    self._pair(index, row)
        # If the earlier list had no ids, its rows may since have been given some.
        was_numbered = all(not ad.reference and ad.id <= len(self._earlier) for ad in self._earlier)
        taken = {_key(ad) for ad in self._earlier}
        for key, row in stated.items():
            if key in taken or not was_numbered:
                self._free.pop(row.id, None)
        return {row.id for row in stated.values()}

    def _shifted(self, stated: dict[int | str, SizedAd]) -> Iterator[tuple[int, SizedAd]]:
        """Yield each earlier ad that now stands under another id, with that row."""
        in_place = {
            index: row.id
            for index, ad in enumerate(self._earlier)
            if (row := stated.get(_key(ad))) and self._is_unchanged(index, row)
        }
        others, accounted_for = defaultdict(list), set(in_place.values())
        for row in stated.values():
            if row.id not in accounted_for:
                others[_row_signature(row)].append(row)
        for index, ad in enumerate(self._earlier):
            alike = others.get(_signature(ad), []) if index not in in_place else []
            if row := next((row for row in alike if self._is_unchanged(index, row)), None):
                yield index, row

    def _is_unchanged(self, index: int, row: SizedAd) -> bool:
        if _signature(self._earlier[index]) != _row_signature(row):
            return False
        return index >= len(self._sold) or not self._differences(self._sold[index], row)

    def _waiting(self) -> list[int]:
        """Return the sales without a row, those that have ended last."""
        waiting = sorted(range(len(self._sold)) - self.rows.keys() - self.unclear.keys())
        return sorted(waiting, key=lambda index: self._has_ended(self._sold[index]))

    def _match_unchanged(self) -> None:
        """Pair the rows that are just as they were. Several that are alike pair in their order."""
        alike, taken = defaultdict(list), defaultdict(list)
        for each in self._free.values():
            alike[_row_signature(each)].append(each)
        for index in self._waiting():
            signature = _signature(self._earlier[index])
            if row := next((r for r in alike[signature] if self._is_unchanged(index, r)), None):
                self._pair(index, row)
                alike[signature].remove(row)
                taken[signature].append(row)
            elif not self._has_ended(self._sold[index]):
                # One of several rows that were alike is gone, and their bills may differ.
                rows = [row for row in taken[signature] if self._is_unchanged(index, row)]
                self.unclear |= {index: rows} if rows else {}

    def _set_aside(self, rejected: Sequence[EarlierAd]) -> None:
        """Keep the rows that were there before, unsold, from being taken for a changed sold one."""
        counts = Counter(map(_signature, rejected))
        for row in list(self._free.values()):
            if counts[signature := _row_signature(row)] > 0:
                counts[signature] -= 1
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
        candidates = {}
        for index in waiting:
            key = _some(self._earlier[index], subset)
            # A link or a picture that different ads had in common identifies none of them.
            if len(owners[key]) == 1 and any(key):
                candidates[index] = [r for r in rows[key] if self._may_be(index, r, must_agree)]
        claims = Counter(row.id for found in candidates.values() for row in found)
        for index, found in candidates.items():
            if len(found) == 1 and claims[found[0].id] == 1:
                self._pair(index, found[0])
            elif found:
                self.unclear[index] = found

    def _may_be(self, index: int, row: SizedAd, must_agree: bool) -> bool:
        sold = self._sold[index]
        differences = self._differences(sold, row)
        if must_agree or not differences:
            return not differences
        if "dates" in differences and self._has_ended(sold):
            return False  # the advertiser has booked again
        pairs = zip(_traits(sold.sale), _traits(row.listed), strict=True)
        are_same = [old == new for old, new in pairs if old or new]
        return 2 * sum(are_same) >= len(are_same)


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
