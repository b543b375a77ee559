"""The form of one ad's terms: for a new ad, for a renewal, and for a booking that exists."""

import re
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from django.http import QueryDict

from allocation.books import pictures, rows
from allocation.books.actions.offering import HOLD_DAYS
from allocation.books.ads import BookedAd
from allocation.books.asking import FIELDS
from allocation.books.settings import Settings
from allocation.options.notation import named_tiers, tier_key
from allocation.output.report.summary import money

_DAYS = "from", "until", "expires"
_ISO_DAY = re.compile(r"(\d{4}-\d\d-\d\d)?")


class Field(NamedTuple):
    """One control of the form."""

    name: str
    label: str
    hint: str
    value: str
    error: str

    @property
    def type(self) -> str:
        """Its input type. A date picker would drop a day that is written in another way."""
        return "date" if self.name in _DAYS and _ISO_DAY.fullmatch(self.value) else "text"


def fields_in(data: QueryDict, names: Iterable[str] = FIELDS) -> dict[str, str]:
    """Return these fields of a form or a query string, without what PostgreSQL cannot store."""
    return {name: str(data[name]).replace("\0", "") for name in names if name in data}


def changed_fields(data: QueryDict) -> dict[str, str]:
    """Return a posted form's fields, without the terms that it still has as they were shown.

    So a booking keeps its rate, and whatever a colleague has changed since the form was opened.
    """
    fields, shown = fields_in(data), dict(parse_qsl(data.get("shown", ""), keep_blank_values=True))
    changed = {name: text for name, text in fields.items() if text.strip() != shown.get(name)}
    if then := data.get("then"):  # “Sell this hold” or “Renew”
        changed["action"] = "book"
    if then == "renew":
        changed["renews"] = changed.pop("booking", "")
    elif changed.keys() & {"from", "times"} and "until" in fields:
        changed["until"] = fields["until"]  # without it, these two would move the last day
    return changed


def price_basis(settings: Settings) -> str:
    """Say what a price is for in this book."""
    is_per_slot = settings.is_priced_per_slot
    return f"for each {settings.slot_noun}" if is_per_slot else "for the whole booking"


def form_context(
    settings: Settings, typed: Mapping[str, str], errors: Mapping[str, str] | None = None
) -> dict[str, Any]:
    """Return the form's template context: what was typed, over the terms that it starts from."""
    key = typed.get("booking") or typed.get("renews")
    ad = rows.find_ad(settings.book, key) if key else None
    is_renewal = bool(ad and not typed.get("booking"))
    shown = _terms_of(settings, ad, is_renewal) if ad else {}
    values = shown | _suggestions(settings, ad, typed) | dict(typed)
    errors = dict(errors or {})
    fields = {
        name: Field(name, label, hint, values.get(name, ""), errors.pop(name, ""))
        for name, (label, hint) in _wording(settings, ad, is_renewal).items()
    }
    chosen = values.get("stored_picture", "")
    picture = chosen if pictures.is_stored(settings.book, chosen) else ""
    is_sold = bool(ad and not is_renewal and ad.booking.status != "held")
    is_held = bool(ad and not is_renewal and not is_sold)
    return {
        "book": settings.book,
        "ad": ad,
        "is_renewal": is_renewal,
        "is_sold": is_sold,
        "is_hold_chosen": values.get("action") == "hold"
        or (is_held and values.get("action") != "book"),
        "can_correct": bool(
            ad and is_sold and settings.is_priced_per_slot and ad.extent.start < settings.first_open
        ),
        "corrects": bool(values.get("corrects")),
        "noun": settings.slot_noun,
        "fields": fields,
        "has_errors": bool(errors) or any(field.error for field in fields.values()),
        "other_errors": errors.values(),
        "tiers": _tier_choices(settings, values.get("tier", "")),
        "stored_picture": picture,
        "thumbnail": picture or (ad.creative.picture if ad else ""),
        "shown": typed.get("shown") or urlencode(shown),
    }


def _terms_of(settings: Settings, ad: BookedAd, is_renewal: bool) -> dict[str, str]:
    """Return a booking's terms as fields. Its price is left out, so that any typed one counts."""
    terms = ad.booking.terms
    fields = {
        "name": ad.booking.name,
        "url": ad.creative.url,
        "size": "{}x{}".format(*ad.creative.size),
        "tier": _tier_name(settings, ad.tier),
        "price": "",
        "times": "" if terms.is_continuous else str(terms.times),
        "competitors": ad.competitors,
    }
    days = {"from": terms.first_day, "until": terms.last_day, "expires": ad.booking.expires}
    return fields if is_renewal else fields | {name: str(days[name] or "") for name in days}


def _suggestions(
    settings: Settings, ad: BookedAd | None, typed: Mapping[str, str]
) -> dict[str, str]:
    """Suggest the next slot's dates for a new ad, and a last day for a hold that needs one."""
    suggested = {}
    if not ad or typed.get("renews") or ad.booking.has_expired(settings.today):
        suggested["expires"] = str(settings.today + timedelta(HOLD_DAYS))
    if settings.periods and not ad and not typed.keys() & {"from", "until", "times"}:
        first, last = settings.periods.span(settings.next_slot, settings.next_slot)
        suggested |= {"from": str(first), "until": str(last)}
    return suggested


def _wording(
    settings: Settings, ad: BookedAd | None, is_renewal: bool
) -> dict[str, tuple[str, str]]:
    """Return the label and the hint of each field that applies to this book."""
    noun, usual_size = settings.slot_noun, settings.options.ad_size
    size_hint = "In pixels, as in 120x60."
    if not ad:
        source = "the tier’s" if settings.tiers else usual_size or "the picture’s"
        size_hint += f" If empty, it is {source}."
    wording = {
        "name": ("Name", "The advertiser, as on the statement."),
        "url": ("Link", "Where a click on the ad leads."),
        "size": ("Size", size_hint),
        "price": ("New price" if ad and ad.has_price else "Price", _price_hint(settings, ad)),
        "picture": ("Picture", "" if ad and ad.creative.picture else "It can also come later."),
        "expires": ("Hold until", "After this day, the room is free again."),
    }
    if settings.tiers:
        wording["tier"] = "Tier", "From your rate card."
    if settings.periods:
        period, cut = settings.periods.period, f"Dates are cut to whole {noun}s."
        start = settings.periods.first_day(settings.next_slot)
        rule = f"A {noun} begins on a {start:%A}." if period == "week" else ""
        wording["from"] = "First day", "If empty, it follows the booking." if is_renewal else rule
        wording["until"] = "Last day", "" if period == "day" else cut
        if_empty = "" if ad and not ad.booking.terms.is_continuous else " If empty, in all."
        wording["times"] = "Times", f"In how many of those {noun}s it runs.{if_empty}"
    elif len(settings.turns) > 1:
        hint = f"In how many of the {len(settings.turns)} banners it appears."
        wording["times"] = "Times", hint if ad else f"{hint} If empty, {settings.options.times}."
    wording["competitors"] = "Competitors", "Ads with the same word here never share a banner."
    return wording


def _price_hint(settings: Settings, ad: BookedAd | None) -> str:
    basis = price_basis(settings)
    if ad and ad.has_price:
        return f"Now {money(ad.booking.terms.price)} {basis}. Leave this empty to keep the rate."
    hints = [f"{basis.capitalize()}."]
    if settings.options.zones:
        hints.append("It is multiplied by the factor of the ad’s zone.")
    if not ad and any(tier.price is not None for tier in settings.tiers.values()):
        hints.append("If empty, it is the tier’s.")
    return " ".join(hints)


def _tier_name(settings: Settings, tier: str) -> str:
    """Return a tier's name as the rate card writes it, or "" if that has no such tier."""
    names = named_tiers(settings.options.tiers)
    return next((name for name in names if tier_key(name) == tier_key(tier)), "")


def _tier_choices(settings: Settings, chosen: str) -> list[tuple[str, str, bool]]:
    """Return each tier's name, its label, and whether it is the chosen one."""
    choices = []
    for name, tier in named_tiers(settings.options.tiers).items():
        size = "{}×{}".format(*tier.size) if tier.size else ""
        price = "" if tier.price is None else money(tier.price)
        label = " · ".join(filter(None, (name, size, price)))
        choices.append((name, label, tier_key(name) == tier_key(chosen)))
    return choices
