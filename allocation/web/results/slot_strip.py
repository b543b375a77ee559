"""The result page's strip of a plan's slots."""

from datetime import UTC
from typing import Any, NamedTuple

from django.http import QueryDict

from allocation import days
from allocation.days import span_in_words
from allocation.output.names import picture_name
from allocation.output.report.summary import extent
from allocation.output.result import Result, Slot

_MOST_PICTURES = 14  # past this, the strip is a calendar of small cells


class Cell(NamedTuple):
    """One slot in the strip, with its labels and the name of its picture."""

    slot: Slot
    label: str
    short_label: str
    picture: str

    @property
    def fill(self) -> float:
        """Return the share of the slot that is covered, from 0 to 1."""
        return 1 - self.slot.waste_rate


def chosen_slot(result: Result, query: QueryDict) -> int | None:
    """Return the number of the slot to show, or None if the result is no plan.

    By default that is today's slot of a calendar, or else the slot nearest to today.
    """
    numbers = {str(slot.number): slot.number for slot in result.slots}
    day = days.today(result.zone or UTC)
    current = max(1, sum(span.first <= day for span in result.spans))
    return numbers.get(query.get("slot", ""), current) if result.is_plan else None


def strip_context(result: Result, chosen: int) -> dict[str, Any]:
    """Return the strip's template context, with the slot numbered `chosen` as the current one."""
    cells = [_cell(result, slot) for slot in result.slots]
    return {
        "extent": extent(result),
        "current": cells[chosen - 1],
        "groups": _grouped(cells, result.options["period"] == "day" and bool(result.spans)),
        "has_pictures": len(cells) <= _MOST_PICTURES,
    }


def _cell(result: Result, slot: Slot) -> Cell:
    if not slot.first:
        return Cell(slot, f"Banner {slot.number}", str(slot.number), picture_name(slot.number))
    forms = {"day": f"{slot.first.day}", "week": f"{slot.first.day} {slot.first:%b}"}
    short = forms.get(str(result.options["period"]), f"{slot.first:%b %Y}")
    return Cell(
        slot, span_in_words(result.spans[slot.number - 1]), short, picture_name(slot.number)
    )


def _grouped(cells: list[Cell], by_month: bool) -> dict[str, list[Cell]]:
    """Group many cells under their months if `by_month`. Otherwise make one untitled group."""
    if not by_month or len(cells) <= _MOST_PICTURES:
        return {"": cells}
    months: dict[str, list[Cell]] = {}
    for cell in cells:
        months.setdefault(f"{cell.slot.first:%B %Y}", []).append(cell)
    return months
