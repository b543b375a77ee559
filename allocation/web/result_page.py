"""The figures that the result page shows beyond result.json."""

from decimal import Decimal
from typing import Any, NamedTuple

from django.http import HttpRequest

from allocation.intake import InputError
from allocation.intake.problems import summarise
from allocation.jobs.files import output_size
from allocation.models import Job
from allocation.options import Publishing
from allocation.output import snippets
from allocation.output.result import Result
from allocation.output.summary import verdict
from allocation.packing import ALGORITHMS
from allocation.web.ad_table import table_context
from allocation.web.downloads import chosen_publishing
from allocation.web.listing import listing_of

_HEAVY_BYTES = 150_000  # a common cap of ad networks
_MOST_ADS_IN_SHOWN_SNIPPET = 5000


class Bar(NamedTuple):
    label: str
    revenue: Decimal | None
    percent: float  # of the bound
    chosen: bool


def result_context(request: HttpRequest, job: Job) -> dict[str, Any]:
    listing = listing_of(job)
    result = listing.result
    png_bytes = output_size(job, "banner.png") or 0
    return {
        "result": result,
        "algorithm": ALGORITHMS[result.algorithm],
        "verdict": verdict(result),
        "pixels": result.width * result.height,
        "is_tall": result.height >= 400 and result.width < 1.5 * result.height,
        "bars": _bars(result),
        "skipped": summarise(result.skipped),
        "skipped_rows": len({problem.line for problem in result.skipped}),
        "png_bytes": png_bytes,
        "is_heavy": png_bytes > _HEAVY_BYTES,
        "webp_bytes": output_size(job, "banner.webp"),
        **_publishing(request, job, result),
        **table_context(job, listing, request.GET),
    }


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


def _publishing(request: HttpRequest, job: Job, result: Result) -> dict[str, Any]:
    try:
        publishing, error = chosen_publishing(request, job), ""
    except InputError as refusal:
        publishing, error = Publishing.read(job.options), refusal.problems[0].message
    context: dict[str, Any] = {"publishing": publishing, "publishing_error": error}
    if len(result.placements) <= _MOST_ADS_IN_SHOWN_SNIPPET:
        context["imagemap"] = snippets.imagemap(result, publishing)
        context["responsive"] = snippets.responsive(result, publishing)
    return context
