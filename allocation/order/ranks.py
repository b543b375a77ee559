"""The order of a wall's tiers."""

from collections.abc import Iterator, Sequence

from allocation.findings import Finding, Message, Option, Remedy, quoted
from allocation.intake.lists.tier_names import usual_rank
from allocation.options.notation import parse_tiers, tier_key
from allocation.order.sizing import SizedAd

_MOST_TIERS = 60  # with more, the column holds something else
_MOST_NAMED = 5


class Ranks:
    """The tiers' `names` by their keys, the highest first. A list without tiers has none.

    Tiers rank by their dearest ad, then as `tiers` says, then by their usual names. Those with
    other names keep the list's order, and ads without a tier count as one more, after those.
    """

    def __init__(self, ads: Sequence[SizedAd], tiers: str) -> None:
        names: dict[str, str] = {}
        dearest: dict[str, SizedAd] = {}
        for ad in ads:
            key = tier_key(ad.listed.tier)
            names.setdefault(key, ad.listed.tier)
            dearest[key] = max(dearest.get(key, ad), ad, key=lambda each: each.price)
        terms = parse_tiers(tiers)
        given = [key for key in terms if key in names]
        others = [key for key in names if key and key not in given]
        if len(names) <= _MOST_TIERS:  # with more, the order is never used
            others = _by_usual_names(others)
        keys = [*given, *others, *([""] if "" in names else [])]
        keys.sort(key=lambda key: -dearest[key].price)
        has_tiers = any(keys) and len(keys) <= _MOST_TIERS
        self.names = {key: names[key] for key in keys} if has_tiers else {}
        # The keys of the tiers whose rank is known, and not only their place in the list.
        self.stated = {*given, *(key for key in keys if usual_rank(key) is not None)}
        self._is_guessed = len(others) > (0 if given else 1) and not any(ad.price for ad in ads)
        only_ranked = [key for key in given if terms[key].price is None]
        self._is_overruled = only_ranked != [key for key in keys if key in only_ranked]

    def notices(self, list_name: str) -> Iterator[Finding]:
        """Yield the notice of the order taken, if that was a guess or is not the one asked for."""
        names = [name.replace(";", " ").replace("=", " ") for name in self.names.values() if name]
        message = f"The tiers rank in this order: {', '.join(map(quoted, names))}."
        if names and self._is_overruled:
            cause = Message(" Their prices decide that, and not ", Option("tiers"), ".")
            remedy = " Change the prices for another order."
            yield Finding(list_name, None, "tier_order", message + cause + remedy)
        elif names and self._is_guessed:
            remedies = [Remedy("Keep this order", {"tiers": ";".join(names)})]
            for place, name in enumerate(names[1:_MOST_NAMED], 1):
                order = [*names[: place - 1], name, names[place - 1], *names[place + 1 :]]
                remedies.append(Remedy(f"Move {quoted(name)} up", {"tiers": ";".join(order)}))
            yield Finding(list_name, None, "tier_order", message, tuple(remedies))


def _by_usual_names(keys: list[str]) -> list[str]:
    """Move each tier with a usual name up, to just before the first that it outranks."""
    usual = {key: rank for key in keys if (rank := usual_rank(key)) is not None}
    ranked: list[str] = []
    for key in keys:
        lower = (n for n, other in enumerate(ranked) if usual.get(other, -1) > usual[key])
        ranked.insert(next(lower, len(ranked)) if key in usual else len(ranked), key)
    return ranked


def heading_of(tier: str) -> str:
    """Return a tier's name as a heading. One that is all in lower case gets a capital."""
    if tier.isdecimal() and len(tier) == 1:  # a level, where a longer number would be an amount
        return f"Tier {tier}"
    return tier[:1].upper() + tier[1:] if tier.islower() else tier
