"""The result's table of ads: searched, sorted and cut into pages on the server."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.http import QueryDict

from allocation.models import Job
from allocation.options.notation import parse_ids
from allocation.output import thumbnails
from allocation.output.result import REASONS, PlacedAd, Result, UnplacedAd

_PAGE_SIZE = 15


class Row(NamedTuple):
    ad: PlacedAd | UnplacedAd
    number: int  # in `Result.ads`

    @property
    def thumbnail(self) -> thumbnails.Cell:
        return thumbnails.cell(self.number)

    @property
    def pixel_price(self) -> Decimal:
        return self.ad.price / (self.ad.width * self.ad.height)

    @property
    def reason(self) -> str:
        return REASONS[self.ad.reason] if isinstance(self.ad, UnplacedAd) else ""

    @property
    def position(self) -> tuple[str, int, int]:
        return ("", self.ad.x, self.ad.y) if isinstance(self.ad, PlacedAd) else (self.reason, 0, 0)

    def matches(self, word: str) -> bool:
        ad, status = self.ad, self.reason or "placed"
        text = f"#{ad.id} {ad.alt} {ad.filename} {ad.url} {ad.width}x{ad.height} {status}"
        return word in text.casefold()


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


def table_context(job: Job, result: Result, query: QueryDict) -> dict[str, Any]:
    search, order = query.get("q", ""), query.get("order", "")
    order = order if order.removeprefix("-") in _COLUMNS else "position"
    sorted_by, descending = order.removeprefix("-"), order.startswith("-")
    words = search.casefold().replace("×", "x").split()[:10]
    rows = [Row(ad, number) for number, ad in enumerate(result.ads)]
    rows = [row for row in rows if all(map(row.matches, words))]
    rows.sort(key=_COLUMNS[sorted_by].key, reverse=descending)
    headings = []
    for name, column in _COLUMNS.items():
        current = name == sorted_by
        next_descending = not descending if current else column.largest_first
        headings.append(
            {
                "name": name,
                "label": column.label,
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
        "marked": parse_ids(job.options["require"]) | parse_ids(job.options["exclude"]),
    }
