"""The list of placed and unplaced ads, as a CSV for a spreadsheet."""

import csv
import io

from allocation.intake.lists.cells import guarded
from allocation.output.result import REASONS, PlacedAd, Result

_TEXTS = "filename", "url", "alt", "name", "reference", "tier"
_HEADER = "id", "status", "price", "width", "height", "x", "y", "reason", *_TEXTS


def invoice_csv(result: Result, decimal_comma: bool) -> bytes:
    """Excel needs the byte-order mark, and splits at semicolons where decimals have a comma."""
    text = io.StringIO()
    # With every cell quoted, the other delimiter cannot start a cell inside a user's text.
    writer = csv.writer(text, delimiter=";" if decimal_comma else ",", quoting=csv.QUOTE_ALL)
    writer.writerow(_HEADER)
    for ad in result.ads:
        price = f"{ad.price:f}".replace(".", "," if decimal_comma else ".")
        if isinstance(ad, PlacedAd):
            outcome = ["placed", price, ad.width, ad.height, ad.x, ad.y, ""]
        else:
            outcome = ["not placed", price, ad.width, ad.height, "", "", REASONS[ad.reason]]
        writer.writerow([ad.id, *outcome, *(guarded(getattr(ad, name) or "") for name in _TEXTS)])
    return text.getvalue().encode("utf-8-sig")
