"""What earlier runs have sold, and around which a later one places its ads."""

from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import NamedTuple


class SoldAppearance(NamedTuple):
    """A sold ad in one slot, counted from 1. It pays `pays` wherever it lies."""

    id: int
    slot: int
    x: int
    y: int
    width: int
    height: int
    group: Hashable
    pays: Decimal


class SoldSpace(NamedTuple):
    """The sold appearances. The caller has checked that the banner holds them where they lie."""

    appearances: Sequence[SoldAppearance] = ()
    may_move: bool = False  # within their slots, to make room, and never to a lower factor
    counts_moves: bool = False  # if they may not, find out how many would have to
    newcomers: frozenset[int] = frozenset()  # the ids of the ads for which room is sought first
    only_for_newcomers: bool = False


NOTHING_SOLD = SoldSpace()
