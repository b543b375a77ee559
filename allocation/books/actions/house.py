"""Works out a new house ad, or its removal. `arranging` then finds its spots."""

from allocation.books.asking import Asked
from allocation.books.house_ad import DEFAULT_TEXT, HouseAd
from allocation.books.outcome import ActionReport, RefusedError
from allocation.books.slots import Slots
from allocation.findings import quoted


def replace_house_ad(slots: Slots, asked: Asked) -> ActionReport:
    """Give the book the house ad that is asked for, or with `take_down` none."""
    if asked.take_down:
        if not slots.house_ad:
            raise RefusedError("This book has no house ad.")
        slots.house_ad = HouseAd()
        return ActionReport({}, "Removal of the house ad", None)
    text, picture = asked.name or DEFAULT_TEXT, asked.stored_picture or ""
    slots.house_ad = HouseAd(url=asked.url or "", text=text, picture=picture)
    return ActionReport({}, f"House ad {quoted(text)}, wherever space is unsold", None)
