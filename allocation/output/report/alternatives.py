"""What the same ads would have earned otherwise: by another algorithm, or by taking turns."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from allocation.output.report.summary import share
from allocation.output.result import Turns
from allocation.packing.model import Ad
from allocation.packing.result import Plan
from allocation.selling.keeping.run import Run

# The area of the ads that were left out, in banners. With more turns, an ad is hardly ever seen.
_MOST_TURNS = 24
_MOST_ADS_IN_TURNS = 1000


class Alternatives(NamedTuple):
    """The other plans that a result is compared with."""

    by_algorithm: Mapping[str, Plan | None] = {}  # None if it left a required ad out
    turns: Turns | None = None


def could_take_turns(run: Run, ads: Sequence[Ad], plan: Plan) -> bool:
    """Whether it is worth finding out what `slots=all` would bring."""
    order, options, reasons = run.order, run.order.options, dict(plan.unplaced)
    if options.start or run.earlier or options.slots == "all" or len(ads) > _MOST_ADS_IN_TURNS:
        return False
    if not options.is_plan and order.lists_times:
        return False  # the rows' times would then count, and they have not been read
    # Among zones, an ad that pays too little where there is room may pay on another banner.
    curable = {"outbid", "competitor", *(["below_banner_price"] if order.banner.zones else [])}
    waiting = [ad for ad in ads if reasons.get(ad.id) in curable]
    area = sum(ad.width * ad.height * ad.times for ad in waiting)
    return 0 < area <= _MOST_TURNS * order.banner.area


def turns_offer(ads: Sequence[Ad], plan: Plan, with_turns: Plan) -> Turns | None:
    """Describe the plan with `slots=all`, if it shows more ads than `plan` does."""
    slots, left_out = len(with_turns.layouts), dict(with_turns.unplaced)
    if len(left_out) >= len(plan.unplaced) or slots <= len(plan.layouts):
        return None
    times = [ad.times for ad in ads if ad.id not in left_out]
    return Turns(slots=slots, ads=len(times), share=share(times, slots), revenue=with_turns.revenue)
