"""Packs a few ads of a slot around the others, or proves that a slot cannot hold them all."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from allocation.packing.bounds.knapsack import fewest_slots_bound
from allocation.packing.bounds.relaxations import Guided
from allocation.packing.exact.fitting import DOES_NOT_FIT, UNDECIDED, FeasibilityTest
from allocation.packing.heuristics.scanning import left_justified, orthogonal
from allocation.packing.problem.free_space import FreeSpace
from allocation.packing.problem.problem import Problem
from allocation.packing.problem.solution import Solution
from allocation.packing.runtime.arrays import Ints
from allocation.packing.search import params
from allocation.packing.search.beam.one_slot import OneSlotBeams
from allocation.packing.search.runner import Runner

_BEAMS = params.BEAMS[0], params.BEAMS[6]

_Verdict = tuple[int, Solution | None]  # as `FeasibilityTest.fit` returns it


class Packer:
    """Packs sets of one problem's ads, and charges the work to the runner's budget.

    A packing numbers the ads by their place in the set. Verdicts on a whole slot are kept by the
    ads' sizes, as the slots of a plan often hold the same ads.
    """

    def __init__(self, problem: Problem, runner: Runner) -> None:
        self._problem, self._runner = problem, runner
        self._verdicts: dict[bytes, _Verdict] = {}
        self._depth = 1  # multiplies the work that a whole slot gets

    def largest_first(self, ads: Ints) -> Ints:
        """Return the order in which `packings` takes these ads."""
        widths, heights = self._problem.widths[ads], self._problem.heights[ads]
        return np.lexsort((widths, widths * heights))[::-1]

    def packings(self, ads: Ints, room: FreeSpace) -> Iterator[Solution]:
        """Yield ways to place all of these ads in the room that the others leave."""
        alone = _by_area(room.problem_of(ads))
        self._spend(params.SCAN_WORK + params.SCAN_WORK_PER_BOX * (len(ads) + len(alone.obstacles)))
        if alone.areas.sum() > alone.free_area:
            return
        scans = (pack(alone) for pack in (orthogonal, left_justified))
        yield from (found for found in scans if found.size == len(ads))
        if room.is_empty and len(ads) <= params.EXACT_ADS_IN_A_SLOT:
            verdict, found = self._verdict_on_slot(ads)
        elif len(ads) <= params.EXACT_ADS_AMONG_OTHERS:
            verdict, found = self._exact(alone, params.EXACT_STEPS)
        else:
            verdict, found = UNDECIDED, None
        if found is not None:
            yield found
        elif verdict == UNDECIDED:
            yield from self._by_beams(alone)

    def refutes(self, ads: Ints) -> bool:
        """Whether it is proven that no slot holds these ads together, whatever the zones."""
        if len(ads) > params.EXACT_ADS_IN_A_SLOT:
            return False
        return self._verdict_on_slot(ads[self.largest_first(ads)])[0] == DOES_NOT_FIT

    def deepen(self) -> bool:
        """Give the undecided slots another test, with more work. Return whether there are any."""
        decided = {key: each for key, each in self._verdicts.items() if each[0] != UNDECIDED}
        if len(decided) == len(self._verdicts):
            return False
        self._verdicts, self._depth = decided, self._depth * params.DEEPENING
        return True

    def _verdict_on_slot(self, ads: Ints) -> _Verdict:
        key = self._problem.widths[ads].tobytes() + self._problem.heights[ads].tobytes()
        if key not in self._verdicts:
            if self._runner.is_exhausted:
                return UNDECIDED, None
            alone = _by_area(self._problem.in_slot(0, ads))
            self._spend(params.SLOT_BOUND_WORK)
            if fewest_slots_bound(alone) > 1:
                self._verdicts[key] = DOES_NOT_FIT, None
            else:
                self._verdicts[key] = self._exact(alone, params.EXACT_STEPS * self._depth)
        return self._verdicts[key]

    def _exact(self, alone: Problem, most_steps: int) -> _Verdict:
        test = FeasibilityTest(alone, self._runner.stop)
        step_work = params.EXACT_STEP_WORK + params.EXACT_STEP_WORK_PER_BOX * len(alone.obstacles)
        affordable = int(self._runner.budget.work_left) // step_work
        verdict = test.fit([*range(len(alone))], min(most_steps, affordable))
        self._spend(params.SCAN_WORK + step_work * test.steps)
        return verdict

    def _by_beams(self, alone: Problem) -> Iterator[Solution]:
        beams = OneSlotBeams(Guided(alone))
        for beam in _BEAMS:
            found, work = beams.run(beam, params.REPACKING_BEAM_WIDTH, self._runner.stop)
            self._spend(work + params.SCAN_WORK)
            if found.size == len(alone):
                yield found

    def _spend(self, work: int) -> None:
        self._runner.budget.spend(work)


def _by_area(alone: Problem) -> Problem:
    """Return the problem of covering the most area, without required ads or competitors."""
    return replace(alone, values=alone.areas, groups=0 * alone.groups, required_count=0)
