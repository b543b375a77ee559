"""Going on selling from a result: what the form takes from it, and what the next page shows."""

import io
from contextlib import suppress
from typing import Any, NamedTuple

from django.http import Http404
from django.utils import timezone

from allocation.findings import Finding, InputError
from allocation.intake import NamedFile
from allocation.jobs.files import read_output
from allocation.jobs.submission import Draft
from allocation.models import Status
from allocation.order import Earlier
from allocation.order.sales import Sale
from allocation.output.report.summary import changes
from allocation.output.result import Result
from allocation.web.access import find_job

_MOST_NAMED = 6


class ChangeGroup(NamedTuple):
    """The sales with one kind of change, of which the page names the first few."""

    kind: str
    sales: list[Sale]

    @property
    def named(self) -> list[Sale]:
        return self.sales[:_MOST_NAMED]

    @property
    def unnamed(self) -> list[Sale]:
        return self.sales[_MOST_NAMED:]


def result_to_keep(token: str) -> NamedFile:
    """Return a copy of a job's result.json, so that a new run does not depend on that job."""
    try:
        job = find_job(token.replace("\0", ""), status=Status.DONE)
    except Http404:
        message = (
            "That result is no longer stored. Choose its result.json as "
            "the earlier result, under “More settings”."
        )
        raise InputError([Finding("", None, "missing_file", message)]) from None
    return NamedFile.of("result.json", io.BytesIO(read_output(job, "result.json")))


def kept_sales(draft: Draft) -> list[Sale] | None:
    """Return the sales of the result that a draft keeps, or None if there is no readable one."""
    with suppress(InputError):  # the draft's check reports a damaged one
        if draft.earlier:
            return [each.sale for each in draft.earlier.sold]
    return None


def sold_context(draft: Draft) -> dict[str, Any]:
    """Return what the list's page says of the kept result."""
    sales = kept_sales(draft)
    sold = {(sale.name, sale.filename, sale.reference or str(sale.id)) for sale in sales or ()}
    return {"is_selling": sales is not None, "sold": sold}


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
    return [ChangeGroup(kind, sales) for kind, sales in groups.items()]
