"""Going on selling from a result: what the form and the list's page take from it."""

import io
from contextlib import suppress
from datetime import UTC
from typing import Any

from django.http import Http404

from allocation.days import today
from allocation.findings import Finding, InputError
from allocation.intake import NamedFile
from allocation.jobs.files import read_output
from allocation.jobs.submission import Draft
from allocation.models import Status
from allocation.options import Options
from allocation.selling.keeping.earlier import Earlier
from allocation.selling.keeping.sales import Sale
from allocation.web.guards.access import find_job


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
    settings = {"rearrange": False, "amend": False}
    if not earlier.spans:
        return settings
    zone = Options.read_what_is_good({"time_zone": earlier.options.get("time_zone")})[0].zone
    return {**settings, "start": str(earlier.start_for(today(zone or UTC)))}
