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
from allocation.web.results.listing import Listing, Row

_PAGE_SIZE = 15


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


def table_context(job: Job, listing: Listing, query: QueryDict) -> dict[str, Any]:
    """Return the template context for the page of the table that `q`, `order` and `page` select."""
    search, order = query.get("q", ""), query.get("order", "")
    result = listing.result
    unused = ["pixel_price"] if result.zones else ["factor", "billed"]
    unused += [] if result.has_prices else ["price", "pixel_price"]
    columns = {name: column for name, column in _COLUMNS.items() if name not in unused}
    if order.removeprefix("-") not in columns:
        order = "-price" if result.is_wall and result.has_prices else "position"
    sorted_by, descending = order.removeprefix("-"), order.startswith("-")
    words = search.casefold().replace("×", "x").split()[:10]
    rows = listing.search(words, _COLUMNS[sorted_by].key, descending)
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
                "label": "Runs" if name == "position" and result.is_plan else column.label,
                "order": f"-{name}" if next_descending else name,
                "sorted": direction,
            }
        )
    page = Paginator(rows, _PAGE_SIZE).get_page(query.get("page"))
    asked = job.quotes.filter(quoted_ad__in=[row.ad.id for row in page])
    quotes = {each.quoted_ad: read_quote(each) for each in asked}
    return {
        "page": page,
        "rows": [
            (row, listing.marks_of(row), can_be_quoted(result, row.ad), quotes.get(row.ad.id))
            for row in page
        ],
        "result": result,
        "book": book_of(job),
        "headings": headings,
        "search": search,
        "order": order,
        "thumbnails": thumbnails,
    }
