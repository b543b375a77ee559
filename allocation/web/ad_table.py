"""The result's table of ads: searched, sorted and cut into pages on the server."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.http import QueryDict

from allocation.models import Job
from allocation.options.notation import listed_ids
from allocation.output import thumbnails
from allocation.web.listing import Listing, Row

_PAGE_SIZE = 15


class Column(NamedTuple):
    label: str
    key: Callable[[Row], Any]
    largest_first: bool


_COLUMNS = {
    "id": Column("Ad", lambda row: row.ad.id, False),
    "size": Column("Size", lambda row: row.ad.width * row.ad.height, True),
    "price": Column("Price", lambda row: row.ad.price, True),
    "pixel_price": Column("Per pixel", lambda row: row.pixel_price, True),
    "position": Column("Position", lambda row: row.position, False),
}


def table_context(job: Job, listing: Listing, query: QueryDict) -> dict[str, Any]:
    search, order = query.get("q", ""), query.get("order", "")
    if order.removeprefix("-") not in _COLUMNS:
        order = "-price" if listing.result.is_wall else "position"
    sorted_by, descending = order.removeprefix("-"), order.startswith("-")
    words = search.casefold().replace("×", "x").split()[:10]
    rows = listing.search(words, _COLUMNS[sorted_by].key, descending)
    headings = []
    for name, column in _COLUMNS.items():
        current = name == sorted_by
        next_descending = not descending if current else column.largest_first
        headings.append(
            {
                "name": name,
                "label": "Runs" if name == "position" and listing.result.is_plan else column.label,
                "order": f"-{name}" if next_descending else name,
                "sorted": ("descending" if descending else "ascending") if current else "",
            }
        )
    return {
        "page": Paginator(rows, _PAGE_SIZE).get_page(query.get("page")),
        "headings": headings,
        "search": search,
        "order": order,
        "thumbnails": thumbnails,
        "is_wall": listing.result.is_wall,
        "slot_count": len(listing.result.slots),
        "marked": {*listed_ids(job.options["require"]), *listed_ids(job.options["exclude"])},
    }
