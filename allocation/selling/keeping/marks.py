"""Checks that a number in `exclude` or `require` still means the row that it meant last time.

A row without a number of its own gets one by its place in the list. If the list has changed, a
repeated flag would cancel the wrong sale.
"""

from collections.abc import Iterator

from allocation.findings import Finding, Message, Option, quoted
from allocation.options.notation import listed_ids
from allocation.order import Order
from allocation.order.sizing import SizedAd
from allocation.selling.keeping.earlier import Earlier, EarlierAd
from allocation.selling.keeping.matching import Matching, is_just_like


def passed_numbers(order: Order, earlier: Earlier, matching: Matching) -> Iterator[Finding]:
    """Yield an error for each of the two options in which a number has passed to another row."""
    excluded_before = {ad.id: ad for ad in earlier.unplaced if ad.reason == "excluded"}
    references, own = earlier.references, {ad.listed.reference for ad in order.ads.values()}
    for option in ("require", "exclude"):
        texts = (text for text in listed_ids(getattr(order.options, option)) if text not in own)
        for row in filter(None, (order.ads.get(int(text)) for text in texts if text.isdecimal())):
            reference = row.listed.reference
            was = references.get(row.id, reference)
            if reference and was != reference:
                fault = f"Ad {row.id} is now {quoted(reference)}, but was {quoted(was)}"
                remedy = "Give the id of the ad that you mean in "
            elif option == "exclude" and _has_passed(
                excluded_before.get(row.id), row, order, matching
            ):
                former = excluded_before[row.id]
                fault = f"Ad {row.id} is now {row.listed.title}, but was {former.title}"
                remedy = (
                    "To cancel the ad that has this number now, remove its row. "
                    "Otherwise correct the number in "
                )
            else:
                continue
            message = Message(f"{fault} in the last run. {remedy}", Option(option), ".")
            yield Finding(option, None, "bad_option", message)
            break


def _has_passed(former: EarlierAd | None, row: SizedAd, order: Order, matching: Matching) -> bool:
    """Whether the number by which `former` was excluded now excludes another ad in its place."""
    if not former or is_just_like(former, row):
        return False
    moved_to = [other.id for other in order.ads.values() if is_just_like(former, other)]
    if moved_to:
        return order.excluded.isdisjoint(moved_to)
    sale = matching.sale_of(row)
    return bool(sale and sale.id != former.id)
