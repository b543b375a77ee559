"""How the names of sponsors' tiers are compared, and what they say about a tier's rank."""

import re
import unicodedata

from allocation.intake.lists.columns import words_of

_BY_RANK = (
    "diamond diamant",
    "platinum platin",
    "gold",
    "silver silber",
    "bronze",
    "community supporter supporters friend friends standard",
)
_RANKS = {name: rank for rank, names in enumerate(_BY_RANK) for name in names.split()}
# A longer number would be an amount or a year.
_LEVEL = re.compile(r"(?:(?:tier|level|stufe|niveau|nivel)[ _-]?)?(\d)(?: sponsors?)?", re.ASCII)
_IN_KIND = re.compile(
    r"\b(media|medien|press|partner|kind|venue|location|host|organi[sz]|coffee|food|drink|lunch|"
    r"cater|party|lanyard|badge|swag|prize|travel|video|wi ?fi|other|past|former|previous|thank|"
    r"individual|donor|start ?up|exhibit)"
)


def writable(name: str) -> str:
    """Return a tier's name without the characters that part the text of the option `tiers`."""
    return " ".join(name.replace(";", " ").replace("=", " ").split())


def tier_key(name: str) -> str:
    """Return the form in which tiers' names are compared: case, spacing, “;” and “=” aside."""
    return writable(unicodedata.normalize("NFKC", name)).casefold()


def usual_rank(tier: str) -> int | None:
    """Return the rank of a name such as “Gold sponsors”, from 0 for the highest, if it has one."""
    return next((_RANKS[word] for word in words_of(tier).split() if word in _RANKS), None)


def level_of(tier: str) -> int | None:
    """Return the number of a tier that is called “2” or “Level 2”, and None for any other."""
    return int(match[1]) if (match := _LEVEL.fullmatch(tier_key(tier))) else None


def is_a_side_tier(tier: str) -> bool:
    """Whether a name such as “Media partners” tells a kind of help, and no rank."""
    return usual_rank(tier) is None and bool(_IN_KIND.search(words_of(tier)))
