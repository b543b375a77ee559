"""Finds the tiers of a document's sponsors: in their own keys, or in the groups that hold them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from allocation.findings import Findings, UnusableError, quoted
from allocation.intake.lists.columns import role_of, words_of
from allocation.intake.lists.documents.nodes import Entry, texts_in
from allocation.intake.lists.documents.outline import CONTAINER, Member, Place, title_of
from allocation.intake.lists.sponsors import SPONSORS, YEAR
from allocation.intake.lists.tier_names import usual_rank

Cells = dict[str, str]
_KIND = re.compile(r"(sponsor(ship)? |partner )?(tier|level|category|type|group)( id)?")
_WORDS = re.compile(r"(?i)(?!(true|false|yes|no)$)[^\W\d][\w &-]{0,39}")
_LONGEST_TIER = 1000  # a group's name is copied to each of its sponsors


def add_tiers(
    sponsors: list[Cells],
    header: list[str],
    places: Sequence[Place],
    left: list[list[Member]],
    findings: Findings,
) -> dict[str, int]:
    """Fill the column “tier”. Return each tier's position, if a list that was left gives those."""
    groups = _group_names(set(places))
    key = _key_of_tiers(sponsors, header, any(groups.values()))
    if key and role_of(key) != "tier" and not _KIND.fullmatch(words_of(key)):
        findings.notice(None, "tier_column", f"The tiers were read from {quoted(key)}.")
    if not (key or any(groups.values())):
        shared = "".join(places[0].labels[-1:])
        if shared and not (CONTAINER.fullmatch(shared) or SPONSORS.search(shared)):
            fact = f"All sponsors stand under {quoted(shared)}, so that was not taken for a tier."
            findings.notice(None, "shared_key", f"{fact} If it is one, give each a “tier”.")
    own = [cells.pop(key, "") if key else "" for cells in sponsors]
    titles = _titles(set(own) - {""}, left)
    rivals = [each for each in header if role_of(each) == "tier"]
    for cells, tier, place in zip(sponsors, own, places, strict=True):
        cells |= {f"own {each}": cells.pop(each) for each in rivals if each in cells}
        if tier or groups[place]:
            cells["tier"] = titles.get(tier) or tier or groups[place]
    return {title: position for position, title in enumerate(titles.values())}


def _group_names(places: set[Place]) -> dict[Place, str]:
    """Return, for each place, the labels that set it apart from the others."""
    uses = Counter(label for place in places for label in set(place.labels))
    own: dict[Place, list[str]] = {}
    for place in places:
        labels = [e for e in place.labels if uses[e] < len(places) or usual_rank(e) is not None]
        telling = [each for each in labels if not CONTAINER.fullmatch(each)]
        is_below_tiers = role_of("".join(place.labels[-2:-1]).removesuffix("s")) == "tier"
        own[place] = telling or labels[-1:] or [place.labels[-1] if is_below_tiers else place.title]
        if len(name := max(own[place], key=len)) > _LONGEST_TIER:
            message = f"The group name {quoted(name)} is over {_LONGEST_TIER:,} characters long."
            raise UnusableError("limit", f"{message} Shorten it.")
    last = Counter(labels[-1] for labels in {*map(tuple, own.values())})
    for place, (*outer, inner) in own.items():
        if last[inner] == 1:  # then a key around it, such as “other_sponsors”, adds nothing
            own[place] = [*(e for e in outer if YEAR.search(e) or usual_rank(e) is not None), inner]
    return {p: " ".join(own[p]).replace("_", " ")[:_LONGEST_TIER] for p in places}


def _key_of_tiers(sponsors: list[Cells], header: list[str], has_groups: bool) -> str:
    """Return the key under which sponsors state their own tiers, if there is one."""
    if stated := [key for key in header if key.casefold() in ("tier", "level")]:
        return max(stated, key=str.casefold)
    has_prices = "price" in map(role_of, header)

    def signs(key: str) -> tuple[bool, ...]:
        """Return the signs that a key holds tiers, the surest first."""
        values = [cells[key] for cells in sponsors if cells.get(key)]
        kinds = set(values)
        are_words = 2 * len(values) > len(sponsors) and all(map(_WORDS.fullmatch, kinds))
        runs = sum(1 for _ in groupby(values))
        return (
            role_of(key) == "tier",
            are_words and 2 * sum(usual_rank(each) is not None for each in kinds) > len(kinds),
            key.casefold() == "category",
            bool(_KIND.fullmatch(words_of(key))),
            are_words and not has_prices and 1 < len(kinds) == runs <= len(values) / 2,
        )

    free = [] if has_groups else [key for key in header if role_of(key) in ("", "tier", "size")]
    return max((key for key in free if any(signs(key))), key=signs, default="")


def _titles(tiers: set[str], left: list[list[Member]]) -> dict[str, str]:
    """Return each tier's title from a list that describes them all, in the order of that list."""
    for members in left if tiers else ():
        titles: dict[str, str] = {}
        for key, entry in ((key, each) for _, key, each in members if isinstance(each, Entry)):
            if tiers <= entry.keys():  # as in `{gold: Gold sponsors, silver: Silver sponsors}`
                titles = {k: v for k, v in entry.items() if k in tiers and isinstance(v, str)}
            elif tier := next(filter(tiers.__contains__, (key, *texts_in(entry))), ""):
                titles.setdefault(tier, title_of(entry) or tier)
        if len(set(titles.values())) == len(tiers):
            return {tier: title[:_LONGEST_TIER] for tier, title in titles.items()}
    return {}
