"""The order of a wall's tiers."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import groupby

from allocation.findings import Finding, Message, Option, Remedy, quoted
from allocation.intake.lists.tier_columns import ORDER
from allocation.intake.lists.tier_names import is_a_side_tier, level_of, usual_rank, writable
from allocation.options.notation import parse_tiers, tier_key

TierRow = tuple[str, Decimal | None]  # a row's tier, and its own price

_MOST_TIERS = 60  # with more, the column holds something else
_MOST_NAMED = 5
_LEAST_RISING = 3  # two usual names rise by chance in every other list


def ranked_tiers(rows: Iterable[TierRow], tiers: str, is_strict: bool) -> list[str]:
    """Return the names of the rows' tiers as a wall ranks them, the highest first.

    `tiers` is the option's text. With `is_strict`, its order holds against the prices too.
    """
    return [name for name in Ranks(rows, tiers, is_strict).all_names.values() if name]


def is_strict_order(tiers: str, listed: str) -> bool:
    """Whether the list has an order of tiers of its own, which the option `tiers` repeats."""
    own = [*parse_tiers(listed)]
    return bool(own) and own == [key for key in parse_tiers(tiers) if key in own]


class Ranks:
    """The tiers' `names` by their keys, the highest first. A list without tiers has none.

    Tiers rank by their dearest row, unless the order is strict. Then they rank as `tiers` says,
    and then as their names and the list suggest. Rows without a tier count as one more, the last.
    """

    def __init__(self, rows: Iterable[TierRow], tiers: str, is_strict: bool) -> None:
        terms = parse_tiers(tiers)
        names: dict[str, str] = {}
        dearest: dict[str, Decimal] = {}
        in_list = []
        for name, price in rows:
            in_list.append(key := tier_key(name))
            names.setdefault(key, name)
            if price is None and key in terms:
                price = terms[key].price
            dearest[key] = max(dearest.get(key, Decimal(0)), price or Decimal(0))
        given = [key for key in terms if key in names]
        others = [key for key in names if key and key not in terms]
        if len(others) <= _MOST_TIERS:  # with more, the order is never used
            runs = [key for key, _ in groupby(key for key in in_list if key and key not in terms)]
            others = _guessed_order({key: names[key] for key in others}, runs == others)
        keys = [*given, *others, *([""] if "" in names else [])]
        by_price = sorted(keys, key=lambda key: -dearest[key])
        keys = [*given, *(key for key in by_price if key not in terms)] if is_strict else by_price
        self.all_names = {key: names[key] for key in keys}  # even if they are too many for a wall
        has_tiers = any(keys) and len(keys) - (len(given) if is_strict else 0) <= _MOST_TIERS
        self.names = self.all_names if has_tiers else {}
        # The keys of the tiers whose rank is known, and not only their place in the list.
        self.stated = {*given, *(key for key in keys if _is_telling(names[key]))}
        # Sizes by price would then belie the order, so the wall is sized by rank.
        self.overrules_prices = has_tiers and keys != by_price
        self._is_guessed = len(others) > (0 if given else 1) and not any(dearest.values())
        only_ranked = [key for key in given if terms[key].price is None]
        self._is_overruled = only_ranked != [key for key in keys if key in only_ranked]

    def notices(self, list_name: str) -> Iterator[Finding]:
        """Yield the notice of the order taken, if it is a guess or against prices or `tiers`."""
        names = [writable(name) for name in self.names.values() if name]
        message = f"The tiers rank in this order: {', '.join(map(quoted, names))}."
        if self.overrules_prices:
            message += (
                f" The column {quoted(ORDER)} decides that, although a lower "
                "tier pays more. Change its numbers for another order."
            )
            yield Finding(list_name, None, "sized_by_tier", message)
        elif names and self._is_overruled:
            cause = Message(" Their prices decide that, and not ", Option("tiers"), ".")
            remedy = " Change the prices for another order."
            yield Finding(list_name, None, "tier_order", message + cause + remedy)
        elif names and self._is_guessed:
            remedies = [Remedy("Keep this order", {"tiers": ";".join(names)})]
            for place, name in enumerate(names[1:_MOST_NAMED], 1):
                order = [*names[: place - 1], name, names[place - 1], *names[place + 1 :]]
                remedies.append(Remedy(f"Move {quoted(name)} up", {"tiers": ";".join(order)}))
            yield Finding(list_name, None, "tier_order", message, tuple(remedies))


def _is_telling(name: str) -> bool:
    """Whether a tier's name tells its rank."""
    return usual_rank(name) is not None or level_of(name) is not None


def _guessed_order(names: Mapping[str, str], is_grouped: bool) -> list[str]:
    """Return the tiers' keys as their names and the list's order suggest, the highest first.

    `is_grouped` says that each tier's rows stand together. Only then is the list's order taken for
    a deliberate one, which may start with the lowest tier or count its levels down.
    """
    keys = [*names]
    usual, levels = _ranks_by(usual_rank, names), _ranks_by(level_of, names)
    if is_grouped and len(usual) >= _LEAST_RISING and _counts_down([*usual.values()]):
        at_side = [key for key in keys if is_a_side_tier(names[key])]
        keys = [*(key for key in reversed(keys) if key not in at_side), *at_side]
    if not (is_grouped and _counts_down([*levels.values()])):
        keys = _moved_up(keys, levels)
    return _moved_up(keys, usual)


def _ranks_by(rank_of: Callable[[str], int | None], names: Mapping[str, str]) -> dict[str, int]:
    return {key: rank for key, name in names.items() if (rank := rank_of(name)) is not None}


def _counts_down(numbers: list[int]) -> bool:
    return len(set(numbers)) > 1 and numbers == sorted(numbers, reverse=True)


def _moved_up(keys: list[str], ranks: Mapping[str, int]) -> list[str]:
    """Move each tier that has a rank up, to just before the first that it outranks."""
    ranked: list[str] = []
    for key in keys:
        lower = (n for n, other in enumerate(ranked) if ranks.get(other, -1) > ranks[key])
        ranked.insert(next(lower, len(ranked)) if key in ranks else len(ranked), key)
    return ranked


def heading_of(tier: str) -> str:
    """Return a tier's name as a heading. One that is all in lower case gets a capital."""
    if tier.isdecimal() and len(tier) == 1:  # a level, where a longer number would be an amount
        return f"Tier {tier}"
    return tier[:1].upper() + tier[1:] if tier.islower() else tier
