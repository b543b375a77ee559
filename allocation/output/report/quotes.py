"""What an ad that was left out would have had to pay, worked out from a result alone."""

from collections.abc import Collection

from pydantic import BaseModel, Field

from allocation.findings import in_words, quoted
from allocation.money import billing_places
from allocation.order.competitors import CompetitorEntry, Competitors
from allocation.output.result import PlacedAd, ReportedAd, Result, UnplacedAd
from allocation.packing.model import Ad, Banner
from allocation.packing.result import Placement, QuotedPrice, QuoteRequest
from allocation.selling.ledger import Money

_QUOTABLE_REASONS = "outbid", "competitor"
_MOST_NAMED = 3


class Place(BaseModel):
    """An ad's position and size in a quote's layout, in pixels, and what it pays there."""

    id: int
    x: int
    y: int
    width: int
    height: int
    pays: Money


class Quote(BaseModel):
    """A price at which an ad that was left out would have got on the banner, with that layout."""

    ad: int = Field(description="The id of the ad.")
    message: str = Field(description="The answer in a sentence.")
    price: Money | None = Field(default=None, description="null if none was found to get it on.")
    revenue: Money | None = Field(default=None, description="At least the banner's own.")
    displaced: list[int] = Field(default=[], description="The ids of the ads that make way.")
    joined: list[int] = Field(default=[], description="Those of other ads that come in with it.")
    placements: list[Place] = Field(default=[], description="The layout that backs the price.")


def can_be_quoted(result: Result, ad: PlacedAd | UnplacedAd) -> bool:
    """Whether a higher price might get this ad on. Only a first run's single banner has quotes."""
    if result.keeps:
        return False
    # Among zones, an ad that pays too little where there is room may have been outbid elsewhere.
    reasons = (*_QUOTABLE_REASONS, "below_banner_price") if result.zones else _QUOTABLE_REASONS
    return isinstance(ad, UnplacedAd) and ad.reason in reasons and not result.is_plan


def quote_request(result: Result, id: int) -> QuoteRequest:
    """Rebuild, from a result alone, what the search for this ad's price needs to know."""
    left_out = (ad for ad in result.unplaced if ad.reason != "excluded")
    banner = Banner(
        result.width,
        result.height,
        result.banner_price,
        gap=result.gap,
        margin=result.margin,
        reserved=result.reserved,
        zones=result.zones,
    )
    placements = [Placement(ad.id, ad.x, ad.y, ad.width, ad.height) for ad in result.placements]
    places = billing_places(ad.price for ad in result.ads)
    return QuoteRequest(_to_pack([*result.placements, *left_out]), banner, placements, id, places)


def described(result: Result, request: QuoteRequest, found: QuotedPrice | None) -> Quote:
    """Put the price that the search found into words, with the ads that go and come."""
    id, places = request.id, request.places
    if not found:
        return Quote(
            ad=id,
            message=(
                "No price was found at which this ad gets on the banner "
                "and pays for the room that it takes."
            ),
        )
    price, layout = found
    ads = {ad.id: ad for ad in result.ads}
    was_on = {ad.id for ad in result.placements}
    is_on = {ad.id for ad in layout.placements}
    displaced = sorted((ads[other] for other in was_on - is_on), key=lambda ad: (-ad.price, ad.id))
    bills = {other: ads[other].price for other in is_on} | {id: price}
    bills |= {other: bill.amount for other, bill in layout.bills.items()}
    amount = f"{price:,.{places}f}"
    opening = f"At its own price of {amount}" if price == ads[id].price else f"At {amount}"
    names = [result.title_of(ad) if ad.name else quoted(result.title_of(ad)) for ad in displaced]
    instead = f"in place of {in_words(names, _MOST_NAMED)}" if names else "with the others moved"
    zoned = f" The zones there make that {bills[id]:,.{places}f}." if bills[id] != price else ""
    return Quote(
        ad=id,
        message=f"{opening} it would have got on, {instead}.{zoned}",
        price=price,
        revenue=layout.revenue,
        displaced=[ad.id for ad in displaced],
        joined=sorted(is_on - was_on - {id}),
        placements=[Place(**ad._asdict(), pays=bills[ad.id]) for ad in layout.placements],
    )


def _to_pack(ads: Collection[ReportedAd]) -> list[Ad]:
    """Return a result's ads in the form that the solver takes, with their competitors grouped."""
    entries = (CompetitorEntry(ad.id, ad.competitors, (ad.name, ad.reference or "")) for ad in ads)
    groups = Competitors(entries).groups
    return [
        Ad(ad.id, ad.width, ad.height, ad.price, ad.required, group=groups.get(ad.id)) for ad in ads
    ]
