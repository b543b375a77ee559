"""Going on selling from a result: what the form takes from it, and what the next page shows."""

import io
from typing import Any, NamedTuple

from django.utils import timezone

from allocation.intake import Finding, InputError, NamedFile
from allocation.jobs import queue
from allocation.jobs.files import read_output
from allocation.models import Status
from allocation.order import Earlier
from allocation.order.sales import Sale
from allocation.output.result import Result
from allocation.output.summary import changes

_MOST_NAMED = 6


class ChangeGroup(NamedTuple):
    """The sales with one kind of change: how many they are, and the first few."""

    kind: str
    total: int
    named: list[Sale]
    more: int


def result_to_keep(token: str) -> NamedFile:
    """Return a copy of a job's result.json, so that a new run does not depend on that job."""
    jobs = queue.visible_jobs().filter(status=Status.DONE, quote_of=None)
    if not (job := jobs.filter(token=token.replace("\0", "")).first()):
        message = (
            "That result is no longer stored. Choose its result.json as "
            "the earlier result, under “More settings”."
        )
        raise InputError([Finding("", None, "missing_file", message)])
    return NamedFile.of("result.json", io.BytesIO(read_output(job, "result.json")))


def first_settings(earlier: Earlier) -> dict[str, Any]:
    """Return the settings that change when the user goes on selling from a result."""
    if not earlier.spans:
        return {"rearrange": False}
    return {"rearrange": False, "start": str(earlier.start_for(timezone.localdate()))}


def change_groups(result: Result) -> list[ChangeGroup]:
    """Return what a run has sold, ended, cancelled and moved, and any booking that it continues."""
    groups = {str(kind): sales for kind, sales in changes(result).items()}
    if continued := [sale for sale in result.sales if sale.due > 0 and sale.change != "sold"]:
        groups["continued"] = continued
    return [
        ChangeGroup(kind, len(sales), sales[:_MOST_NAMED], max(0, len(sales) - _MOST_NAMED))
        for kind, sales in groups.items()
    ]
