"""What the same ads would have earned otherwise: by another algorithm, or by taking turns."""

from collections.abc import Mapping
from typing import NamedTuple

from allocation.order import Order
from allocation.output.result import Turns
from allocation.output.summary import share
from allocation.packing import ALGORITHMS, Ad, Plan, RequiredAdsError, schedule

_COMPARISON_EFFORT = 0.05  # a user who chose a quick heuristic should not wait for `best`
_TURNS_EFFORT = 0.01
_MOST_TURNS = 24  # in banners' worth of ads; with more, an ad is hardly ever seen
_MOST_ADS_IN_TURNS = 1000


class Alternatives(NamedTuple):
    rivals: Mapping[str, Plan | None] = {}  # by algorithm; None if it left a required ad out
    turns: Turns | None = None


def alternatives(order: Order, ads: list[Ad], plan: Plan, cores: int | None) -> Alternatives:
    def rival(name: str) -> Plan | None:
        settings = order.banner, len(plan.layouts), name, order.options.sort
        try:
            return schedule(ads, *settings, effort=_COMPARISON_EFFORT, cores=cores)
        except RequiredAdsError:
            return None

    rivals = {name: plan if name == order.options.algorithm else rival(name) for name in ALGORITHMS}
    return Alternatives(rivals, _turns(order, ads, plan, cores))


def _turns(order: Order, ads: list[Ad], plan: Plan, cores: int | None) -> Turns | None:
    options, reasons = order.options, dict(plan.unplaced)
    if options.start or options.slots == "all" or len(ads) > _MOST_ADS_IN_TURNS:
        return None
    waiting = [ad for ad in ads if reasons.get(ad.id) in ("outbid", "competitor")]
    area = sum(ad.width * ad.height * ad.times for ad in waiting)
    if not waiting or area > _MOST_TURNS * order.banner.area:
        return None
    if not options.is_plan and any(ad.listed.terms[:1] > ("",) for ad in order.offered):
        return None  # the rows' times would then count, and they have not been read
    settings = order.banner, None, options.algorithm, options.sort
    every = schedule(ads, *settings, effort=_TURNS_EFFORT, seed=options.seed, cores=cores)
    slots, left_out = len(every.layouts), dict(every.unplaced)
    times = [ad.times for ad in ads if ad.id not in left_out]
    if len(times) <= len(ads) - len(reasons) or slots <= len(plan.layouts):
        return None
    return Turns(slots=slots, ads=len(times), share=share(times, slots), revenue=every.revenue)
