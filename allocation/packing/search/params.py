"""The tuning of the searches. Only constants that shape one formula stand beside that formula.

The numbers were found on generated instances, and those of a plan's search also on the suites
`rotation` and `bookings`. Results change little within a factor of 2 of each.

*Work* is counted in sizes that a beam tries in a valley, 2 to 4 ns each.
"""

from itertools import product
from typing import NamedTuple

# The budget

FIXED_WORK = 400_000_000  # at an effort of 1, for one banner
WORK_PER_SECOND = 400_000_000  # where a time limit is turned into work before any is measured
SECONDS_PER_AD = 1.5e-6  # of a time limit, kept back for the report
SECONDS_PER_SLOT = 3e-3  # … and for finishing a plan
SPEED_MARGIN = 0.85  # a beam that the deadline cuts short is lost
# Beside sold ads, the budget shrinks once the appearances to place are under this share of theirs.
UNSOLD_FOR_FULL_BUDGET = 0.25
FEW_UNSOLD = 100  # added to those appearances
LEAST_SECONDS = 1  # … but a time limit not below this
CHAINS = 2  # that run side by side. Without a time limit, more cores must not change the plan.

# How the phases of `best` share it

MANY_ADS = 1000  # for a slot; past this, the paper's heuristics are poor and can take seconds
CROWDED = 0.9  # the ads' area over the banners'
BEAM_SHARE = 0.65  # among zones or sold ads, before annealing
BEAM_SHARE_WITH_ROOM = 0.1  # … if the banner is not crowded
FEWEST_SLOTS_SHARE = 0.5  # among zones, before annealing
END_BEFORE_FINISHING = 0.9  # of a time limit, in a plan that is annealed
BAR_SHARE = 0.08  # for the bar relaxation, after `best` or a heuristic
FEW_APPEARANCES = 300  # up to this, a plan with zones is also built by insertion alone
PROOF_WORK = 100_000_000  # to find out whether the required ads that a heuristic missed can fit


# Beam search


class BeamParams(NamedTuple):
    """The weights of one beam's evaluation function, and the corner that it starts from."""

    greed: float = 0.5  # credit for placing a dear ad now rather than later
    bulk: float = 0.03  # credit for an ad's area: small ads are worth saving for the end
    wide: float = 0.05  # extra credit for spanning the banner's width
    tall: float = 0.05
    waste: float = 1.0  # the cost of a wasted pixel, against ads that pay little
    valley: float = 0.7  # the weight of waste expected in valleys
    floor: float = 0.7  # … at the far edge
    step: float = 0.1  # … where neighbours end at different heights
    corner: float = 0.02  # the cost of any such step, in mean ad areas
    supply_x: float = 0.2  # the chance that a given ad is at hand to fill a given width
    supply_y: float = 0.2
    narrowest: bool = True  # fill the narrowest valley next, and not the least filled one
    transposed: bool = False
    mirrored: bool = False  # left for right; only zones make that matter
    flipped: bool = False  # top for bottom


# Like prices, unlike sizes: waste decides.
_LEAST_WASTE = BeamParams(bulk=0.006, wide=0.1, waste=0.9, valley=0.5, supply_x=0.3, supply_y=0.3)
# Many ads of each size: nothing need be wasted, so the choice of ads decides.
_BEST_CHOICE = BeamParams(
    greed=0.12, bulk=0.002, wide=0.002, waste=0.03, valley=8, floor=4, step=0.006, corner=0.001
)
# Nearly everything fits: awkward ads must go first.
_TALL_FIRST = BeamParams(greed=0.3, bulk=0.005, wide=0.03, tall=1, step=0.6, supply_x=0.5)
# Prices far apart: the dear ads must all get in.
_DEAR_FIRST = BeamParams(greed=1, waste=1.6, floor=0.4, step=0.06, corner=0.055, supply_x=0.35)

BEAMS = [
    weights._replace(transposed=transposed, narrowest=narrowest)
    for narrowest in (True, False)
    for transposed in (False, True)
    for weights in (_LEAST_WASTE, _BEST_CHOICE, _TALL_FIRST, _DEAR_FIRST)
]
# Zones say where a dear ad goes, so there is little reason to place it early.
BEAMS_FOR_ZONES = [
    weights._replace(transposed=transposed, mirrored=mirrored, flipped=flipped)
    for weights in (BeamParams(greed=0.17), _BEST_CHOICE._replace(waste=0.3, narrowest=False))
    for transposed, flipped, mirrored in product((False, True), repeat=3)
]

# Ads far down the ranking are never placed, and would only slow every step.
ALWAYS_CONSIDERED, CONSIDERED_PER_CHOSEN = 2000, 3
# A required ad ranks just above the dearest. Any higher, and the beam takes required ads first
# however badly they fit.
REQUIRED_RATE = 1.05

# The portfolio of beams

FIRST_BEAM_WORK = 150_000
BEAM_SETUP_WORK = 50_000  # the Python around one beam
ROUND_GROWTH = 3  # of a beam's work, from one round to the next
KEPT_BEAMS, MUTATED_BEAMS = 4, 4  # in each round after the first
LAST_ROUND_BEAMS = 4


def exact_share(ads: int, placed: int) -> float:
    """Return branch and bound's work for each unit of the beams', by its chance of finishing."""
    if ads <= 14:
        return 8
    if ads > 100 or placed > 18:
        return 0
    return 0.3 if placed <= 10 else 0.05


# Large neighbourhood search for revenue

# Most of a slot's ads must get in, as their bookings have begun. Two sets of weights suit that.
_NARROWEST_FOR_BOOKINGS = BeamParams(
    greed=0.15, bulk=0.01, wide=0.12, tall=0.09, waste=1.7, floor=0.2, corner=0.035, supply_x=0.6
)
_LOWEST_FOR_BOOKINGS = BeamParams(
    greed=0.22,
    wide=0.12,
    tall=0.09,
    waste=1.4,
    floor=0.22,
    step=0.2,
    supply_y=0.26,
    narrowest=False,
)
# These are for a tall banner, and are transposed for a wide one.
PLAN_BEAMS = [_NARROWEST_FOR_BOOKINGS, _LEAST_WASTE, _LOWEST_FOR_BOOKINGS, _BEST_CHOICE]
PLAN_BEAMS_FOR_ZONES = [BEAMS_FOR_ZONES[index] for index in (0, 4, 1, 5)]
USUAL_BEAMS = len(PLAN_BEAMS)  # the list for zones must be as long
PLAN_REQUIRED_RATE = 10  # times that of the dearest other ad

NARROW_WIDTH = 8
WIDE_SHARE = 0.55  # of the work that is left, for the wide opening
# Bookings of several appearances gain more from the improvement. If they hold all of the value,
# the opening gets no more than this for a slot; if half of it, twice as much.
MOST_WIDE_WORK = 5_000_000

ROUNDS, LEAST_ROUND_WORK = 70, 1_500_000
LEAST_SHARE = 8  # slots for each chain, below which all chains work on all slots
LEAST_BEAM_WORK = 30_000
MOVES_PER_BEAM = 4  # are drawn for a round, as many are given up before their beam
FULL_SHARE = 0.9  # of the fullest slot's fill; emptier slots lack ads, and say nothing about beams


class RepairParams(NamedTuple):
    """How a plan's moves are drawn."""

    visits: int  # of a chain to each slot, before beams get wider
    slots_emptied: tuple[float, ...]  # the chances that a move empties 1, 2, 3 or 4
    beams: tuple[float, ...]  # the chances of the usual beams
    caution: float  # the share of its reduced profit that an ad risks by passing up its window
    value_noise: float  # the most by which a move changes the values, as a share
    # A wild move takes any beam from any corner, changes the values by up to their whole size, and
    # is never given up. Small plans and slots with obstacles need that to leave a local optimum.
    chance_of_wild_move: float
    gives_up: bool  # on moves that would lose even with a slot's usual fill


# A short plan has time for many varied moves. A long one gains more from a few likely ones.
LONG_PLAN_SLOTS = 16
SHORT_PLAN = RepairParams(
    visits=300,
    slots_emptied=(0.35, 0.45, 0.15, 0.05),
    beams=(0.44, 0.31, 0.19, 0.06),
    caution=0.15,
    value_noise=0.25,
    chance_of_wild_move=0.15,
    gives_up=False,
)
LONG_PLAN = RepairParams(
    visits=65,
    slots_emptied=(0.53, 0.38, 0.07, 0.02),
    beams=(0.41, 0.16, 0.38, 0.05),
    caution=0.22,
    value_noise=0.18,
    chance_of_wild_move=0.05,
    gives_up=True,
)

SOFT_SHARE = 0.95  # of the improvement, in which incomplete bookings count
LEAST_PENALTY, LAST_PENALTY = 0.1, 1.8
WORK_TO_SETTLE = 4_000_000  # for each slot; with no more than this, penalties start at 1
PENALTY_DOUBLINGS = 27  # for a booking that would stay incomplete from start to end

# Large neighbourhood search for the fewest slots

MOVES_AT_ONCE, DRAWING_WORK = 4, 80_000  # the work is for the Python around those moves
WEIGHT_NOISE = 0.05
SPAN_WEIGHT = 0.2  # an ad's extra weight for spanning the banner's width or height
SELDOM = 0.1  # the chance of the second of each pair below
MOST_EMPTIED, REPAIR_WIDTHS = (3, 12), (12, 480)


# Simulated annealing


class MoveParams(NamedTuple):
    """What the annealing kernel needs to know. It gets them as data, so no change recompiles it."""

    chance_of_forcing: float = 0.5  # that a move forces an ad in, and does not clear a patch
    chance_of_nudge: float = 0.3  # that such an ad is lined up with its own old position
    chance_in_line: float = 0.65  # … that it is lined up with a neighbour
    chance_on_zone: float = 0.2  # … or with a zone's edge
    patch: float = 1.5  # the reach of a patch that is cleared, in typical sides
    snugness: float = 0.3  # the most credit for filling a free rectangle, in typical prices
    position_noise: float = 0.1
    most_removed: int = 24
    most_looked_at: int = 120  # of the ads that wait
    most_offered: int = 40
    # In cents. Where positions pay alike it keeps ads together, and one that pays nothing gets in.
    nearness: float = 0.001


MOVES = MoveParams()
CHAIN_GROWTH = 3  # of a chain's work, from one round to the next
TEMPERATURE = 0.05  # at a chain's start, in typical prices
TEMPERATURE_SPREAD = 3  # a chain's own lies within this factor of that
WORK_TO_COOL = 100_000  # for each ad; with less, a chain starts cooler
FIRST_CHAIN_WORK, DESCENT_WORK = 100_000, 1_000_000
WORK_PER_APPEARANCE = 100  # the Python around a chain
ALWAYS_WAITING, WAITING_PER_PLACED = 200, 2  # the ads outside the solution that may come in


# Rearranging sold ads

REARRANGING_WORK = 1_200_000_000  # at an effort of 1; it grows with the root of effort and slots
MOVE_COUNTING_WORK = 400_000_000
WORK_FOR_REJECTED_ADS = 50_000_000  # of that, at most, for those that an earlier run left out
ASSURED_WORK = 40_000_000  # is done past a time limit too, so that small cases get their answer
REARRANGING_SHARE, MOVE_COUNTING_SHARE = 0.5, 0.25  # of a time limit, at most

EXACT_ADS_IN_A_SLOT = 16  # the most for the exact test, if all of a slot's ads may move
EXACT_ADS_AMONG_OTHERS = 8  # … and if some stay
EXACT_STEPS, DEEPENING = 20_000, 4  # a whole slot's steps grow by that factor from pass to pass
REPACKING_BEAM_WIDTH = 40
SEPARATION_WORK = 200_000_000  # for such a slot among zones, in the passes after the first

# The work of a repacking's steps, with the Python around them.
ROOM_WORK, ROOM_WORK_PER_AD = 50_000, 1000  # finding the room that the other ads leave
SCAN_WORK, SCAN_WORK_PER_BOX = 150_000, 5000
EXACT_STEP_WORK, EXACT_STEP_WORK_PER_BOX = 20, 8
SLOT_BOUND_WORK = 400_000
SEPARATION_MOVE_WORK = 80_000
WORK_PER_CANDIDATE_SLOT = 3000
