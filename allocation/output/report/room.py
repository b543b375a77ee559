"""Notices that answer “Is there room?”, mostly beside ads that are sold."""

from collections.abc import Iterator
from dataclasses import replace

from allocation.findings import Finding, Remedy, summarise
from allocation.order import Order
from allocation.order.requests import longer_plan
from allocation.output.report.advice import titles
from allocation.output.report.building import detail
from allocation.output.report.summary import counted, moves_in_words
from allocation.output.report.unmet_dates import slots_needed, unmet_dates
from allocation.output.result import reason_in_words
from allocation.packing.result import Plan
from allocation.selling.keeping.run import Run

_REARRANGE = Remedy("Let sold ads move", {"rearrange": "1"})


def room_notices(run: Run, plan: Plan) -> list[Finding]:
    """Return a notice for each new row that was left out, and any ad that moves would let in."""
    if not run.earlier:
        return [*unmet_dates(run.order, plan)]
    order = run.order
    list_name, curable, refused, waiting = order.inventory.list_name, [], [], []
    for id, reason in plan.unplaced:
        ad = order.ads[id].listed
        if moves := plan.moves_needed.get(id):
            message = f"{ad.title} has no room. It fits if {moves_in_words(moves)}."
            curable.append(Finding(list_name, ad.line, "fits_if_moved", message))
        elif id in run.newcomers and reason != "too_large":
            why = detail(run, plan, id, reason) or reason_in_words(reason, keeps=True)
            advice, remedies = _for_dates(order, id) if reason == "outside_plan" else ("", ())
            message = f"{ad.title} was not sold. {why}.{advice}"
            refused.append(Finding(list_name, ad.line, "not_sold", message, remedies))
        elif reason == "outbid" and order.options.rearrange:
            waiting.append(order.ads[id])
    refused = summarise(refused)
    if waiting:
        message = (
            f"Although sold ads may move, no room was found for {counted(len(waiting), 'row')} "
            f"that the earlier run left out too: {titles(waiting)}."
        )
        refused.append(Finding(list_name, None, "not_sold", message))
    if curable := summarise(curable):
        curable[-1] = replace(curable[-1], remedies=(_REARRANGE,))
    return [*refused, *curable, *_diluted(run, plan)]


def _for_dates(order: Order, id: int) -> tuple[str, tuple[Remedy, ...]]:
    """Say what would bring a request into the plan, which can grow only into the future."""
    periods, request = order.requests.periods, order.requests[id]
    if periods and any(day and day < periods.first_day(1) for day in request.days):
        return " Change its dates, and check its price.", ()
    needed = slots_needed(periods, request) if periods and any(request.days) else request.times
    if not needed:
        return " Change its dates, or leave its row until a later plan reaches it.", ()
    remedy = longer_plan(order.options, needed)
    return " Plan further ahead, or leave its row until a later plan reaches it.", (remedy,)


def _diluted(run: Run, plan: Plan) -> Iterator[Finding]:
    """Yield a notice if more banners take turns than when ads were sold."""
    assert run.earlier
    before, now = len(run.earlier.slots), len(plan.layouts)
    if run.kept and not run.order.options.start and now > before:
        message = (
            f"{now} banners now take turns, and not {before}, so the sold ads get fewer of the "
            "views than they were sold."
        )
        remedy = Remedy(f"Go back to {before}", {"slots": str(before)})
        yield Finding("", None, "fewer_views", message, (remedy,))
