"""The list of placed and unplaced ads, as a CSV for a spreadsheet."""

import csv
import io

from allocation.output.result import REASONS, PlacedAd, Result

_HEADER = "id", "status", "price", "width", "height", "x", "y", "reason", "filename", "url", "alt"
_FORMULA_STARTS = tuple("=+-@\t\r＝＋－＠")  # noqa: RUF001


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
        writer.writerow([ad.id, *outcome, *map(_as_text, (ad.filename, ad.url, ad.alt))])
    return text.getvalue().encode("utf-8-sig")


def _as_text(cell: str) -> str:
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell
