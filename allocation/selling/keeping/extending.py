"""Finds room for the slots that amendments add, before any new row is considered."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import islice

from allocation.findings import Finding, InputError, Remedy
from allocation.packing import Ad, Plan, RequiredAdsError
from allocation.packing.sold import SoldAppearance, SoldSpace
from allocation.selling.keeping.amending import MeanFactor, Position, amended
from allocation.selling.keeping.comparing import Kept
from allocation.selling.keeping.run import Run
from allocation.selling.keeping.sold_space import is_free

Solver = Callable[[SoldSpace, list[Ad]], Plan]
_Positions = dict[int, dict[int, Position]]  # by id and slot


def with_amendments(run: Run, solve: Solver, mean_factor: MeanFactor) -> Run:
    """Return the run with each amendment placed and priced.

    An ad stays at its last position if that is free in enough slots. Otherwise the solver places
    it. Raises `InputError` if there is no room.
    """
    if not any(kept.amendment for kept in run.kept.values()):
        return run
    positions = {id: dict(kept.positions) for id, kept in run.kept.items()}
    sold, waiting = _extend_in_place(run, positions)
    if waiting:
        positions = _solved(run, sold, waiting, solve)
    kept = {id: _settled(run, each, positions[id], mean_factor) for id, each in run.kept.items()}
    return replace(run, kept=kept)


def _groups(run: Run) -> dict[int, object]:
    """Return each ad's group of competitors, or else one of its own, so it is in no slot twice."""
    return {id: run.order.requests.competitors.groups.get(id) or ("ad", id) for id in run.kept}


def _extend_in_place(run: Run, positions: _Positions) -> tuple[list[SoldAppearance], list[int]]:
    """Add the slots in which ads can stay where they are to `positions`.

    Returns all appearances so far, and the ids of the ads that cannot stay.
    """
    groups, by_slot, waiting = _groups(run), defaultdict(list), []
    for each in run.sold_space.appearances:
        by_slot[each.slot].append(each._replace(group=groups[each.id]))
    for id, kept in run.kept.items():
        if not (kept.amendment and kept.amendment.added):
            continue
        terms, count, at = kept.amendment.terms, kept.amendment.added, kept.amendment.last_position
        free: list[SoldAppearance] = []
        if at:
            ad = SoldAppearance(id, 0, *at, terms.width, terms.height, groups[id], terms.price)
            slots = (n for n in kept.amendment.window if is_free(ad, by_slot[n], run.order.banner))
            free = [ad._replace(slot=slot) for slot in islice(slots, count)]
        if len(free) < count:
            waiting.append(id)
            continue
        for ad in free:
            by_slot[ad.slot].append(ad)
            positions[id][ad.slot] = ad.x, ad.y
    return [each for slot in sorted(by_slot) for each in by_slot[slot]], waiting


def _solved(run: Run, sold: list[SoldAppearance], waiting: list[int], solve: Solver) -> _Positions:
    """Let the solver place the added slots, as required ads under the negatives of their ids."""
    groups, ads = _groups(run), []
    for id in waiting:
        amendment = run.kept[id].amendment
        assert amendment
        width, height, price = amendment.terms[:3]
        window = {"first": amendment.window[0], "last": amendment.window[-1]}
        ads.append(
            Ad(-id, width, height, price, True, times=amendment.added, group=groups[id], **window)
        )
    space = SoldSpace(sold, run.order.options.rearrange, newcomers=frozenset(ad.id for ad in ads))
    try:
        plan = solve(space, ads)
    except RequiredAdsError as error:
        raise InputError(_no_room(run, -id) for id in error.ids) from None
    positions: _Positions = {id: {} for id in run.kept}
    for slot, layout in enumerate(plan.layouts, 1):
        for id, x, y, _, _ in layout.placements:
            positions[abs(id)][slot] = x, y
    return positions


def _no_room(run: Run, id: int) -> Finding:
    listed = run.order.ads[id].listed
    message = (
        f"{listed.title} cannot be amended, as no room was found for it in the banners that it "
        "would add. Give it an earlier last day or fewer “times”."
    )
    remedies = (
        () if run.order.options.rearrange else (Remedy("Let sold ads move", {"rearrange": "1"}),)
    )
    return Finding(run.order.inventory.list_name, listed.line, "changed_sale", message, remedies)


def _settled(
    run: Run, kept: Kept, positions: Mapping[int, Position], mean_factor: MeanFactor
) -> Kept:
    """Return a kept booking at its new positions, with its amendment priced if it has one."""
    positions = dict(sorted(positions.items()))
    if not kept.amendment:
        outcome = kept.outcome if positions == kept.positions else "moved"
        return kept._replace(positions=positions, outcome=outcome)
    change = amended(kept.change.after, kept.amendment, positions, run.price_rule, mean_factor)
    return Kept(kept.sale, change._replace(before=kept.change.before), "amended", positions)
