"""Switches off each part of the search in turn, and names the quality floors that then fail.

python -m benchmarks.ablation

It fails if a floor is missed with all parts on, or if no floor needs a part.
Such a part should get an instance that shows its use, or go.
"""

import sys
from unittest.mock import patch

from allocation.packing import best, state
from allocation.packing.bounds import relaxations
from allocation.packing.bounds.zone_duals import zone_guidance
from allocation.packing.problem.solution import Solution
from allocation.packing.search import params, portfolio
from allocation.packing.search.beam.one_slot import OneSlotBeams
from allocation.packing.search.lns import revenue
from allocation.packing.search.lns.dominance import Kinds
from tests.packing.test_floors import FLOORS


def nothing(*_):
    return None


def first_argument(_, argument, *rest):
    return argument


def tuned(**values):
    return patch.multiple(params, **values)


def beams(**weights):
    names = "BEAMS", "BEAMS_FOR_ZONES"
    changed = {name: [beam._replace(**weights) for beam in getattr(params, name)] for name in names}
    return tuned(**changed)


def repairs(**values):
    names = "SHORT_PLAN", "LONG_PLAN"
    return tuned(**{name: getattr(params, name)._replace(**values) for name in names})


def moves(**values):
    return tuned(MOVES=params.MOVES._replace(**values))


def without_duals(problem, objective):
    values, zones = zone_guidance(problem, objective)
    return values, zones._replace(duals=zones.duals.with_values(0 * zones.duals.values))


PARTS = {
    # One banner
    "shelves": patch.object(best, "shelves", lambda *_, **__: Solution.of()),
    "required ads first": patch.object(best, "_pack_required_first", nothing),
    "beam search": patch.object(best, "beam_portfolio", nothing),
    "wider beams": patch.object(OneSlotBeams, "widest", 1),
    "expected waste": beams(valley=0, floor=0, step=0, corner=0),
    "transposed beams": beams(transposed=False),
    "selection of beams": patch.object(
        portfolio._Portfolio, "_next_beams", lambda *_: params.BEAMS[:8]
    ),
    "mutation of beams": patch.object(portfolio._Portfolio, "_mutated", first_argument),
    "branch and bound": tuned(exact_share=lambda *_: 0),
    # Several slots
    "large neighbourhood search": patch.object(best, "maximise_revenue", nothing),
    "wide opening": tuned(WIDE_SHARE=0),
    "improvement loop": patch.object(revenue._Search, "improve", nothing),
    "dominance": patch.object(Kinds, "of", Kinds.of_one_ad_each),
    "noise on values": repairs(value_noise=0),
    "incomplete bookings": tuned(SOFT_SHARE=0),
    "growing penalties": tuned(PENALTY_DOUBLINGS=0),
    "giving up moves": repairs(gives_up=False),
    "shared slots": tuned(LEAST_SHARE=1000),
    "fewest-slots search": patch.object(best, "minimise_slots", lambda start, *_: start),
    # Zones
    "duals in the beam": patch.object(relaxations, "zone_guidance", without_duals),
    "beams from every corner": beams(mirrored=False, flipped=False),
    "annealing": patch.object(state, "anneal", nothing),
    "forcing moves": moves(chance_of_forcing=0.0),
    "clearing moves": moves(chance_of_forcing=1.0),
    "temperature": tuned(TEMPERATURE=0.0),
    "insertion from empty": tuned(FEW_APPEARANCES=0),
}


def missed_floors():
    outcomes = {name: (floor.score(), floor.least) for name, floor in FLOORS.items()}
    return {name: score for name, (score, least) in outcomes.items() if score < least}


def main():
    print("All parts on:", {name: floor.score() for name, floor in FLOORS.items()})
    is_guarded = not missed_floors()
    for part, switched_off in PARTS.items():
        with switched_off:
            missed = missed_floors()
        print(f"Without {part}: {missed or 'NO FLOOR FAILS'}", flush=True)
        is_guarded &= bool(missed)
    sys.exit(not is_guarded)


if __name__ == "__main__":
    main()
