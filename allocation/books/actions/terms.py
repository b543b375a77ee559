"""What the actions have in common: slots from dates, and a creative and a price from terms."""

from datetime import date
from decimal import Decimal

from allocation.books.ads import BookedAd, Creative
from allocation.books.asking import MOST_SLOTS, Asked
from allocation.books.outcome import RefusedError
from allocation.books.pictures import vanishes_on_light_page
from allocation.books.settings import Settings
from allocation.days import day_in_words
from allocation.options.notation import Tier, parse_size, tier_key
from allocation.selling.booking import Terms

_NO_TIER = Tier(None, None)


def window_of(
    settings: Settings, first: date | None, last: date | None, length: int, had: int = 0
) -> range:
    """Return the slots that lie wholly between two days, as an ad never shows outside its dates.

    Without `first`, they start with the next slot. Without `last`, there are `length` of them. In a
    book without dates, they are all its slots. A booking from a result may have `had` more than
    `MOST_SLOTS`, and keeps those.
    """
    if not (periods := settings.periods):
        return settings.turns
    start = periods.whole_slots(first, None, 0).start if first else settings.next_slot
    stop = periods.whole_slots(None, last, 0).stop if last else start + length
    if stop - start > max(MOST_SLOTS, had):
        noun = settings.slot_noun
        raise RefusedError(f"A booking may last for {MOST_SLOTS:,} {noun}s. Split it in two.")
    return range(start, max(start, stop))


def window_in(settings: Settings, agreed: Terms) -> range:
    """Return the slots between a booking's first and last day."""
    periods = settings.periods
    return periods.whole_slots(agreed.first_day, agreed.last_day, 0) if periods else settings.turns


def fault_of(settings: Settings, window: range, times: int) -> str:
    """Say why an ad cannot run so many times in these slots whatever is sold, or return ""."""
    noun, periods = settings.slot_noun, settings.periods
    if periods and not window:
        return f"Its dates hold no whole {noun}"
    if periods and window.start < 1:
        return f"It starts before this book’s first day, {day_in_words(periods.first_day(1))}"
    if window.start < settings.running:
        return f"It starts in a {noun} that has ended. Give it a later first day"
    if times > len(window):
        return f"It is booked {times} times, but there are only {len(window)} {noun}s for it"
    return ""


def notice_of_cut(settings: Settings, asked: Asked, window: range) -> tuple[str, ...]:
    """Return the notice that the dates which were asked for were shortened, if they were."""
    if not is_cut(settings, window, asked.first, asked.last):
        return ()
    return (f"Its dates were cut to whole {settings.slot_noun}s.",)


def is_cut(settings: Settings, window: range, first: date | None, last: date | None) -> bool:
    """Whether some slots begin after the first day or end before the last, if those are given."""
    start, end = settings.days_of(window)
    return first not in (None, start) or last not in (None, end)


def notice_of_pale_picture(settings: Settings, asked: Asked) -> tuple[str, ...]:
    """Return the notice that a new picture would vanish on a light page, if it would."""
    if not (asked.stored_picture and vanishes_on_light_page(settings, asked.stored_picture)):
        return ()
    return (
        "Its picture would vanish on a light page. If yours is light, use a darker picture, "
        "or choose a backdrop under Settings.",
    )


def creative_of(settings: Settings, asked: Asked, old: BookedAd | None) -> Creative:
    """Return the creative of a booking with these terms, or of a new ad."""
    size = asked.size or _new_tier(settings, asked, old).size
    if not old:
        size = size or parse_size(settings.options.ad_size)
        return Creative(asked.name or "", asked.url or "", "", asked.stored_picture or "", *size)
    name, url, alt, picture, *_ = old.creative
    return Creative(
        asked.name or name,
        url if asked.url is None else asked.url,
        alt if asked.name in (None, name) else "",
        asked.stored_picture or picture,
        *size or old.creative.size,
    )


def new_price(settings: Settings, asked: Asked, old: BookedAd | None) -> Decimal | None:
    """Return the price that was given, or else that of a tier which was newly chosen, if any."""
    return _new_tier(settings, asked, old).price if asked.price is None else asked.price


def competitors_of(asked: Asked, old: BookedAd | None) -> str:
    return (old.competitors if old else "") if asked.competitors is None else asked.competitors


def _new_tier(settings: Settings, asked: Asked, old: BookedAd | None) -> Tier:
    key = tier_key(asked.tier or "")
    return _NO_TIER if old and tier_key(old.tier) == key else settings.tiers.get(key, _NO_TIER)
