"""The figures that the result page shows beyond result.json."""

from collections import Counter
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from django.http import HttpRequest

from allocation.findings import Finding, summarise
from allocation.intake.lists.writing import TYPED_LIST
from allocation.jobs.housekeeping import expiry_day
from allocation.models import Job
from allocation.output.names import ANIMATED, DOUBLED, STILL, picture_name
from allocation.output.report.summary import counted, share_of_views, sort_in_words, value, verdict
from allocation.output.report.urgency import warning_title
from allocation.output.result import Page, Result
from allocation.packing import ALGORITHMS, Rect
from allocation.web.forms import SettingsForm
from allocation.web.recent import newer_version
from allocation.web.results.ad_table import table_context
from allocation.web.results.changes import change_groups
from allocation.web.results.listing import listing_of
from allocation.web.results.publish_card import publish_card
from allocation.web.results.publish_choices import typed_options
from allocation.web.results.slot_strip import chosen_slot, strip_context

_SHOWN_ELSEWHERE = "cancelled", "vanishes_on_light", "vanishes_on_dark"


class Bar(NamedTuple):
    """One algorithm's bar in the chart that compares their revenues."""

    label: str
    revenue: Decimal | None
    percent: float  # of the bound
    chosen: bool


def result_context(request: HttpRequest, job: Job) -> dict[str, Any]:
    """Return the template context of the result page, for a job that is done."""
    listing = listing_of(job)
    result = listing.result
    slot = chosen_slot(result, request.GET)
    return {
        "result": result,
        "newer": newer_version(request, job),
        "noun": _noun(result),
        "can_open_book": not result.is_wall and bool(result.booked or result.keeps),
        "placements": result.slots[(slot or 1) - 1].placements,
        "strip": strip_context(result, slot) if slot else None,
        "changes": change_groups(result) if result.keeps else (),
        "share": share_of_views(result),
        "png": picture_name(slot),
        "form": SettingsForm.of_job(job, typed_options(job), result.can_be_sharper),
        "algorithm": ALGORITHMS.get(result.algorithm),
        "sort": sort_in_words(result),
        "picture": picture_name(slot, DOUBLED if result.density == 2 else STILL),
        "animation": picture_name(None, ANIMATED) if result.moves else None,
        "reserved_pixels": _union_area(result.reserved) * len(result.slots),
        "pages": _preview_pages(result),
        "vanishing": _vanishing_in_words(result),
        "warnings": _warnings(result),
        "notices": _notices(result),
        "verdict": verdict(result),
        "value": value(result),
        "backdrops": next((n.remedies for n in result.notices if "vanishes" in n.kind), ()),
        "is_typed": bool(job.upload and job.upload.names.get("prices") == TYPED_LIST),
        "is_tall": result.height >= 400 and result.width < 1.5 * result.height,
        "bars": [] if result.is_plan else _bars(result),
        "skipped": summarise(result.skipped),
        "skipped_rows": len({problem.line for problem in result.skipped}),
        "expiry_day": expiry_day(job),
        "publish": publish_card(request, job, slot),
        **table_context(job, listing, request.GET),
    }


def _noun(result: Result) -> str:
    """Return what the page's title calls the result."""
    if result.is_wall:
        return "sponsor wall"
    if result.spans:
        return "calendar"
    return "banners" if len(result.slots) > 1 else "banner"


def _warnings(result: Result) -> dict[str, list[Finding]]:
    """Return the notices that are shown above the figures, by their title."""
    by_title: dict[str, list[Finding]] = {}
    for notice in result.notices:
        if title := warning_title(notice):
            by_title.setdefault(title, []).append(notice)
    return by_title


def _notices(result: Result) -> list[list[Finding]]:
    """Return the remaining notices in groups of one kind, so that the page can fold each group.

    A notice of cut dates means a loss for an advertiser, so each is a group of its own.
    """
    groups: dict[str | int, list[Finding]] = {}
    for number, notice in enumerate(result.notices):
        if not (warning_title(notice) or notice.kind in _SHOWN_ELSEWHERE):
            groups.setdefault(number if notice.kind == "dates_cut" else notice.kind, []).append(
                notice
            )
    return list(groups.values())


def _union_area(rects: list[Rect]) -> int:
    """Count the pixels that lie under at least one of the rectangles."""
    xs = np.unique([(x, x + width) for x, _, width, _ in rects])
    ys = np.unique([(y, y + height) for _, y, _, height in rects])
    areas = np.outer(np.diff(ys), np.diff(xs))
    whole = areas.sum()
    for x, y, width, height in rects:
        rows, columns = ys.searchsorted((y, y + height)), xs.searchsorted((x, x + width))
        areas[slice(*rows), slice(*columns)] = 0
    return int(whole - areas.sum())


def _preview_pages(result: Result) -> list[tuple[str, Finding | None]]:
    """Return a light and a dark page to preview on, each with the notice of what vanishes on it.

    There are none unless the banner is see-through, has ads, and is a wall or has such a notice.
    """
    notices = {notice.kind: notice for notice in result.notices}
    pages = [(page, notices.get(f"vanishes_on_{page}")) for page in ("light", "dark")]
    matters = result.is_wall or any(notice for _, notice in pages)
    return pages if result.see_through and result.booked and matters else []


def _vanishing_in_words(result: Result) -> str:
    """Return the one line that stands for all notices of vanishing ads, or nothing if none does."""
    lost = {
        (page, ad.id) for slot in result.slots for ad in slot.placements for page in ad.vanishes_on
    }
    counts = Counter(page for page, _ in lost)
    if not counts:
        return ""
    page: Page = "light" if counts["light"] else "dark"
    ads = counted(counts[page], "logo" if result.is_wall else "ad")
    also = f", and {counts['dark']:,} on a dark one" if len(counts) == 2 else ""
    return f"{ads} would be hard to see on a {page} page{also}"


def _bars(result: Result) -> list[Bar]:
    return [
        Bar(
            ALGORITHMS[name].label,
            revenue,
            float(100 * revenue / result.upper_bound) if revenue else 0,
            name == result.algorithm,
        )
        for name, revenue in result.comparison.items()
    ]
