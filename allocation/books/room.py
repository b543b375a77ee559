"""Finds room for one ad.

Its slots do not depend on each other, so each is solved by itself, and slots with the same layout
are solved once. So the work depends on the booking's length, and not on the book's.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from allocation.books.ads import Appearance, Creative
from allocation.books.slots import Layout, Slots
from allocation.books.solver import Solver
from allocation.intake.pictures.facts import Size
from allocation.order.competitors import CompetitorEntry, Competitors
from allocation.packing import Ad, Plan
from allocation.packing.sold import SoldAppearance, SoldSpace
from allocation.selling.keeping.sold_space import is_free

Position = tuple[int, int]
# Why a slot cannot take an ad. All but the last are proven.
Obstacle = Literal["competitor", "full", "not_found"]

ANY_PRICE = 1_000_000  # for the solver, which places only what pays; high, so that factors tell
_NEW = 0  # the ad's id for the solver; those of the slot count from 1


class Wanted(NamedTuple):
    """An ad that needs `times` of the slots in `window`."""

    key: str
    creative: Creative
    competitors: str
    window: Sequence[int]
    times: int
    near: Position | None = None  # where it lies in other slots, and should stay if it can


class Fit(NamedTuple):
    """The ad's position in one slot, and the new positions of those that make room for it."""

    at: Position
    moves: Mapping[str, Position] = {}


class Room(NamedTuple):
    """The slots that take an ad, and those that were found not to. The rest were not needed."""

    wanted: Wanted
    fits: dict[int, Fit]
    obstacles: dict[int, Obstacle]

    @property
    def is_enough(self) -> bool:
        return len(self.fits) == self.wanted.times

    @property
    def is_proven_lacking(self) -> bool:
        """Whether no arrangement has room in enough slots."""
        ruled_out = sum(obstacle != "not_found" for obstacle in self.obstacles.values())
        return len(self.wanted.window) - ruled_out < self.wanted.times


class RoomFinder:
    """Finds room among the ads of some slots. Nothing changes until `take` is called."""

    def __init__(self, slots: Slots, solver: Solver) -> None:
        self.slots, self.settings, self.solver = slots, slots.settings, solver
        self._solved: dict[object, Fit | Obstacle] = {}

    def find(self, wanted: Wanted, time_limit: float | None = None) -> Room:
        """Find room in enough slots, with no moves where that is possible.

        `time_limit` is for each layout in which ads must move. Without it, the work is counted.
        """
        self.slots.read(wanted.window)
        layouts = {slot: self._others(slot, wanted) for slot in wanted.window}
        plain = ((slot, self._plain_obstacle(others, wanted)) for slot, others in layouts.items())
        room = Room(wanted, {}, {slot: obstacle for slot, obstacle in plain if obstacle})
        spare, near = len(wanted.window) - wanted.times, wanted.near
        # An ad that needs every slot should fail early. Any other takes the emptiest first.
        waiting = sorted(layouts.keys() - room.obstacles.keys())
        waiting.sort(key=lambda slot: self._load(layouts[slot]), reverse=not spare)
        for may_move in (False, True) if self.settings.options.rearrange else (False,):
            is_last_try = may_move == self.settings.options.rearrange
            for slot in (slot for slot in waiting if slot not in room.fits):
                if room.is_enough or len(room.obstacles) > spare:
                    return room
                found = self._fit(layouts[slot], wanted.creative.size, near, may_move, time_limit)
                if isinstance(found, Fit):
                    room.fits[slot], near = found, found.at
                elif is_last_try:
                    room.obstacles[slot] = found
        return room

    def take(self, room: Room) -> dict[int, Appearance]:
        """Move the ads that make room, and return the wanted ad's appearances."""
        for slot, fit in room.fits.items():
            for key, position in fit.moves.items():
                self.slots.put(self.slots.ad(key).moved({slot: position}))
        fits = sorted(room.fits.items())
        return {slot: Appearance(*fit.at, room.wanted.creative) for slot, fit in fits}

    def factor_of(self, appearances: Mapping[int, Appearance]) -> Fraction:
        """Return the mean factor of the price zones under an ad's appearances."""
        if not (appearances and self.settings.banner.zones):
            return Fraction(1)
        corners = [(x, y) for x, y, _ in appearances.values()]
        size = next(iter(appearances.values())).creative.size
        return self.solver.mean_factor(self.settings.banner)(size, corners, [1] * len(corners))

    def competitors_in(self, layout: Layout, wanted: Wanted) -> list[str]:
        """Return the names of the ads in a layout that may not share it with the wanted one."""
        cells = [wanted.competitors, *(self.slots.ad(key).competitors for key in layout)]
        if not any(cells):
            return []
        names = [wanted.creative.name, *(each.creative.name for each in layout.values())]
        entries = enumerate(zip(cells, names, strict=True))
        found = Competitors(CompetitorEntry(id, cell, (name,)) for id, (cell, name) in entries)
        others = (id for id, key in enumerate(layout, 1) if key != wanted.key)
        return [names[id] for id in others if found.compete(_NEW, id)]

    def _others(self, slot: int, wanted: Wanted) -> Layout:
        return {key: each for key, each in self.slots[slot].items() if key != wanted.key}

    def _load(self, layout: Layout) -> int:
        return sum(self._area(each.creative.size) for each in layout.values())

    def _area(self, size: Size) -> int:
        """Return the area of a rectangle with the gap on two of its sides."""
        gap = self.settings.banner.gap
        return (size[0] + gap) * (size[1] + gap)

    def _plain_obstacle(self, layout: Layout, wanted: Wanted) -> Obstacle | None:
        """Return what rules a slot out that it takes no solver to see."""
        (width, height), inner = wanted.creative.size, self.settings.inner_size
        if self.competitors_in(layout, wanted):
            return "competitor"
        is_over = self._load(layout) + self._area((width, height)) > self._area(inner)
        return "full" if is_over or width > inner[0] or height > inner[1] else None

    def _fit(
        self, layout: Layout, size: Size, near: Position | None, may_move: bool, limit: float | None
    ) -> Fit | Obstacle:
        banner, sold = self.settings.banner, as_sold(layout)
        if near and is_free(SoldAppearance(_NEW, 1, *near, *size, "new", Decimal(0)), sold, banner):
            return Fit(near)
        problem = tuple(layout), tuple(sold), size, may_move, limit if may_move else None
        if problem not in self._solved:
            space = SoldSpace(sold, may_move, newcomers=frozenset([_NEW]))
            # For a single ad among fixed ones, a scan finds a place if there is one.
            algorithm = "best" if may_move or banner.zones else "left-justified"
            ads = [Ad(_NEW, *size, ANY_PRICE)]
            plan = self.solver.solve(space, ads, banner, 1, algorithm, limit if may_move else None)
            self._solved[problem] = _fit_of(plan, layout, is_exact=not (may_move and layout))
        return self._solved[problem]


def as_sold(layout: Layout) -> list[SoldAppearance]:
    """Return a layout as the solver takes it, as slot 1 and with ids from 1."""
    ads = enumerate(layout.values(), 1)
    return [SoldAppearance(id, 1, x, y, *ad.size, None, Decimal(0)) for id, (x, y, ad) in ads]


def _fit_of(plan: Plan, layout: Layout, is_exact: bool) -> Fit | Obstacle:
    positions = {id: (x, y) for id, x, y, _, _ in plan.layouts[0].placements}
    if _NEW not in positions:
        is_too_large = plan.unplaced[0].reason == "too_large"
        is_proven = is_exact or is_too_large or _NEW in plan.proven_without_room
        return "full" if is_proven else "not_found"
    ads = enumerate(layout.items(), 1)
    moves = {key: positions[id] for id, (key, (x, y, _)) in ads if positions[id] != (x, y)}
    return Fit(positions[_NEW], moves)
