"""The result's table of ads: searched, sorted and cut into pages on the server."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.http import QueryDict

from allocation.jobs.books import book_of
from allocation.jobs.files import read_quote
from allocation.models import Job
from allocation.output.drawing import thumbnails
from allocation.output.report.quotes import can_be_quoted
from allocation.output.result import Result
from allocation.web.results.listing import Listing, Row

_PAGE_SIZE = 10


class Column(NamedTuple):
    """A sortable column: its heading, its sort key, and the direction of the first click."""

    label: str
    key: Callable[[Row], Any]
    largest_first: bool


_COLUMNS = {
    "id": Column("Ad", lambda row: row.ad.id, False),
    "size": Column("Size", lambda row: row.ad.width * row.ad.height, True),
    "price": Column("Price", lambda row: row.ad.price, True),
    "pixel_price": Column("Per pixel", lambda row: row.pixel_price, True),
    "factor": Column("Factor", lambda row: row.factor or 0, True),
    "billed": Column("Billed", lambda row: row.billed or 0, True),
    "position": Column("Position", lambda row: row.position, False),
}


class Filter(NamedTuple):
    """A link above the table: its value of `show`, its label, and the rows that it shows."""

    name: str
    label: str
    rows: list[Row]


def table_context(job: Job, listing: Listing, query: QueryDict) -> dict[str, Any]:
    """Return the context for the page of the table that `q`, `show`, `order` and `page` select."""
    search, order = query.get("q", ""), query.get("order", "")
    result = listing.result
    columns = _columns_of(result)
    if order.removeprefix("-") not in columns:
        order = ("-price" if result.has_prices else "-size") if result.is_wall else "position"
    sorted_by, descending = order.removeprefix("-"), order.startswith("-")
    words = search.casefold().replace("×", "x").split()[:10]
    filters = _filters(listing.search(words, _COLUMNS[sorted_by].key, descending))
    shown = next((each for each in filters if each.name == query.get("show")), filters[0])
    if shown.name == "left-out" and "position" in columns:
        columns["position"] = columns["position"]._replace(label="Reason")
    headings = []
    for name, column in columns.items():
        if name == sorted_by:
            direction = "descending" if descending else "ascending"
            next_descending = not descending
        else:
            direction, next_descending = "", column.largest_first
        headings.append(
            {
                "name": name,
                "label": column.label,
                "order": f"-{name}" if next_descending else name,
                "sorted": direction,
            }
        )
    page = Paginator(shown.rows, _PAGE_SIZE).get_page(query.get("page"))
    asked = job.quotes.filter(quoted_ad__in=[row.ad.id for row in page])
    quotes = {each.quoted_ad: read_quote(each) for each in asked}
    return {
        "page": page,
        "rows": [
            (
                row,
                result.title_of(row.ad),
                listing.marks_of(row),
                can_be_quoted(result, row.ad),
                quotes.get(row.ad.id),
            )
            for row in page
        ],
        "filters": filters if result.unplaced else [],
        "shown": shown,
        "result": result,
        "book": book_of(job),
        "headings": headings,
        "search": search,
        "thumbnails": thumbnails,
    }


def _columns_of(result: Result) -> dict[str, Column]:
    """Return the columns that apply to this result, by name."""
    unused = ["pixel_price"] if result.zones else ["factor", "billed"]
    unused += [] if result.has_prices else ["price", "pixel_price"]
    columns = dict(_COLUMNS)
    if result.is_wall:
        # The last column is still needed to say why a logo was left out.
        unused += ["pixel_price"] if result.unplaced else ["pixel_price", "position"]
        columns["id"] = columns["id"]._replace(label="Sponsor")
    elif result.is_plan:
        columns["position"] = columns["position"]._replace(label="Runs")
    return {name: column for name, column in columns.items() if name not in unused}


def _filters(rows: list[Row]) -> list[Filter]:
    """Return the filters of these rows. The first shows them all."""
    return [
        Filter("all", "All", rows),
        Filter("placed", "Placed", [row for row in rows if row.is_placed]),
        Filter("left-out", "Left out", [row for row in rows if not row.is_placed]),
    ]
