"""A book as the files with which `allocate --keep`, or another site, goes on selling it.

plan.py     its bookings and its ledger, as a result.json
readme.py   the command that goes on from those, and what is left out
"""

from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from allocation.books import pictures
from allocation.books.export.plan import Exported, ExportedPlan
from allocation.books.export.readme import background_name, readme
from allocation.books.settings import Settings
from allocation.intake import Limits
from allocation.intake.lists.prices import unmistakable
from allocation.intake.lists.writing import TYPED_LIST, written
from allocation.models import Book

_COLUMNS = (
    *("id", "name", "filename", "price", "url", "size"),
    *("from", "until", "times", "tier", "alt", "competitors"),
)


def write_export(book: Book, limits: Limits, stream: IO[bytes]) -> None:
    """Write the ZIP of a book's price list, pictures and result.json."""
    plan = _plan_of_one_revision(book, limits)
    with ZipFile(stream, "w", ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", readme(plan))
        archive.writestr(TYPED_LIST, _price_list(plan))
        archive.writestr("result.json", plan.result().model_dump_json(indent=1))
        archive.mkdir("pictures")
        for name in sorted({each.ad.creative.picture for each in plan.bookings} - {""}):
            archive.writestr(f"pictures/{name}.png", pictures.read(book, name), ZIP_STORED)
        if book.background:
            content = pictures.read(book, book.background)
            archive.writestr(background_name(plan.options), content, ZIP_STORED)


def _plan_of_one_revision(book: Book, limits: Limits) -> ExportedPlan:
    """Read the book, and read it again if a change was confirmed meanwhile."""
    while True:
        plan, revision = ExportedPlan(Settings(book), limits), book.revision
        book.refresh_from_db()
        if book.revision == revision:
            return plan


def _price_list(plan: ExportedPlan) -> bytes:
    """Write a row for each booking.

    The price's heading says what it is for, so that the list is read rightly without `price_per`.
    """
    options = plan.options
    slot = options.period if options.start else "appearance"
    headings = {"price": f"price per {slot}"} if options.price_per == "slot" else {}
    columns = [name for name in _COLUMNS if options.start or name not in ("from", "until")]
    header = [headings.get(name, name) for name in columns]
    rows = [*map(_row_of, plan.bookings)] or [_stand_in(plan.settings)]
    return written([header, *([str(row.get(name) or "") for name in columns] for row in rows)], ";")


def _row_of(exported: Exported) -> dict[str, object]:
    ad, sale, _ = exported
    return {
        "id": sale.key,
        "name": sale.name,
        "filename": sale.filename,
        "price": unmistakable(sale.price),
        "url": sale.url,
        "size": f"{sale.width}x{sale.height}",
        "from": sale.first_day,
        "until": sale.last_day,
        "times": None if sale.is_continuous else sale.times,
        "tier": ad.tier,
        "alt": ad.creative.alt,
        "competitors": ad.competitors,
    }


def _stand_in(settings: Settings) -> dict[str, object]:
    """Return a row that is too wide to be sold, since a list without rows is refused."""
    size = f"{settings.banner.width + 1}x{settings.banner.height}"
    return {"id": "example", "name": "Replace this row", "price": "0", "size": size}
