"""The names that sponsors' tiers usually have."""

from allocation.intake.lists.columns import words_of

_BY_RANK = (
    "diamond diamant",
    "platinum platin",
    "gold",
    "silver silber",
    "bronze",
    "community supporter supporters friend friends",
)
_RANKS = {name: rank for rank, names in enumerate(_BY_RANK) for name in names.split()}


def usual_rank(tier: str) -> int | None:
    """Return the rank of a name such as “Gold sponsors”, from 0 for the highest, if it has one."""
    return next((_RANKS[word] for word in words_of(tier).split() if word in _RANKS), None)
