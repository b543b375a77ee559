"""Chooses the lists of a JSON, YAML or TOML document that hold the sponsors.

Entries that name an uploaded picture are sponsors, and so are their siblings of the same shape.
If none does, any picture's name counts, and failing that a name or a link.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from allocation.findings import Findings, Remedy, UnusableError, in_words, quoted
from allocation.intake.lists.cells import is_picture_name
from allocation.intake.lists.columns import role_of
from allocation.intake.lists.documents import outline
from allocation.intake.lists.documents.nodes import Entry, Node, texts_in
from allocation.intake.lists.documents.outline import CONTAINER, Member, Place
from allocation.intake.lists.tier_names import usual_rank

YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)")
SPONSORS = re.compile(r"(?i)sponsors?|partners?|\bads?\b")
# A person's entry has a sponsor's shape: a name, a picture and a link.
_PEOPLE = re.compile(r"(?i)(^|\.)(speakers|team|staff|people)($|\.)")
_PLACEHOLDER = re.compile(r"(?i)placeholder|your \w+( \w+)? here\W*")
_BLANK = "", "#", "true", "false"  # none of these tells who a sponsor is
_MOST_COMPARED = 100  # of a list's entries
_MOST_NAMED, _MOST_OFFERED = 20, 6


class FoundList(NamedTuple):
    """A list of entries in a document, under the key by which the option `lists` names it."""

    key: str
    count: int  # type: ignore[assignment]  # hides the method of a tuple
    is_taken: bool


class Choice(NamedTuple):
    """A document's sponsors, and the lists that it has."""

    sponsors: list[tuple[Place, str, Entry]]  # each after its list's place and its own key
    left: list[list[Member]]
    lists: tuple[FoundList, ...]


class _Evidence(IntEnum):
    """How surely an entry is a sponsor."""

    NONE = 0
    ID = 1
    NAME = 2
    PICTURE = 3
    UPLOADED_PICTURE = 4


class _List:
    """A list of entries, with the signs that they are sponsors."""

    def __init__(self, key: str, members: list[Member], is_picture: Callable[[str], bool]) -> None:
        self.key, self.members = key, members
        place, sample = members[0][0], [entry for _, _, entry in members[:_MOST_COMPARED]]
        *outer, label = place.labels or ("",)
        last_key, wrapper = place.key.rpartition(".")[2], ""
        if outer and CONTAINER.fullmatch(label) and not YEAR.search(outer[-1]):
            label, wrapper = outer.pop(), label  # `top.list` is beside `low.list`
        self.parent = (*outer, wrapper)
        self.shape = outline.keys_of(sample)
        self.is_ranked = usual_rank(label) is not None
        self.says_sponsors = self.is_ranked or bool(SPONSORS.fullmatch(last_key))
        self.may_be_a_tier = label and not (CONTAINER.fullmatch(label) or SPONSORS.fullmatch(label))
        self.evidence = max(_evidence(entry, is_picture) for entry in sample)
        # Bare texts may be anything, such as a package's benefits, unless their key tells.
        is_told = not last_key or CONTAINER.fullmatch(last_key) or usual_rank(last_key) is not None
        if is_told and any(isinstance(entry, str) for entry in sample):
            self.evidence = max(self.evidence, _Evidence.NAME)
        self.only_defines = not self.is_ranked and any(
            own_key and isinstance(entry, Entry) and entry.has_alias
            for _, own_key, entry in members
        )


def find_sponsors(
    document: Node, wanted: str, is_picture: Callable[[str], bool], most: int, findings: Findings
) -> Choice:
    """Return up to `most` sponsors, from the lists that `wanted` names or else the likely ones.

    Raises `UnusableError` if there are none, or if `wanted` names a list that is not there.
    """
    by_key: dict[str, list[Member]] = {}
    for member in outline.members(document, Place()):
        by_key.setdefault(member[0].key or ".", []).append(member)
    lists = [_List(key, members, is_picture) for key, members in by_key.items()]
    keys = _named(lists, wanted) or _likely(lists)
    taken = [each for each in lists if each.key in keys]
    left = [each for each in lists if each.key not in keys]
    has_logos = any(each.evidence >= _Evidence.PICTURE for each in taken)
    if outline.has_logo(document) and not (outline.is_group(document) or has_logos):
        message = "This describes one sponsor. Put them all into one file, as a list."
        raise UnusableError("empty", message)
    if not (sponsors := [*islice(_sponsors(taken, is_picture, findings), most)]):
        message = "No sponsors were found in it. Give a list of them, each with a name or a logo."
        raise UnusableError("empty", message, _offers("Take", lists))
    if not wanted:
        _notice_choice(taken, left, findings)
    found = tuple(FoundList(each.key, len(each.members), each.key in keys) for each in lists)
    return Choice(sponsors, [each.members for each in left], found)


def _evidence(entry: Entry | str, is_picture: Callable[[str], bool]) -> _Evidence:
    if any("." in text and is_picture(text) for text in texts_in(entry)):
        return _Evidence.UPLOADED_PICTURE
    if isinstance(entry, str):
        return _Evidence.PICTURE if is_picture_name(entry) else _Evidence.NONE
    if outline.has_logo(entry):
        return _Evidence.PICTURE
    if outline.is_named(entry) or outline.has_link(entry):
        return _Evidence.NAME
    return _Evidence.ID if any(outline.values_of(entry, "id")) else _Evidence.NONE


def _named(lists: list[_List], wanted: str) -> set[str]:
    """Return the keys that `wanted` gives. A group's key stands for the likely lists below it."""
    keys: set[str] = set()
    exact = {each.key for each in lists}
    for key in filter(None, dict.fromkeys(map(str.strip, wanted.split(";")))):
        if key in exact:
            keys.add(key)
        elif below := [e for e in lists if f"{e.key}.".casefold().startswith(f"{key}.".casefold())]:
            keys |= _likely(below) or {each.key for each in below}
        else:
            message = f"It has no list {quoted(key)}. Choose one that it has."
            raise UnusableError("unknown_list", message, _offers("Take", lists))
    return keys


def _likely(lists: list[_List]) -> set[str]:
    """Return the keys of the lists with the best evidence, and of those that are like them."""
    if any(each.evidence >= _Evidence.PICTURE and not each.only_defines for each in lists):
        lists = [each for each in lists if not each.only_defines]
    best = max((each.evidence for each in lists), default=_Evidence.NONE)
    sure = [each for each in lists if each.evidence == best > _Evidence.NONE]
    sure = [each for each in sure if each.is_ranked or SPONSORS.search(each.key)] or sure
    shape = {key for each in sure for key in each.shape}
    meanings = set(map(outline.meaning_of, shape))
    parents = {each.parent for each in sure}
    parents_of_tiers = {each.parent for each in sure if each.may_be_a_tier}

    def is_like_them(other: _List) -> bool:
        if other.says_sponsors and other.evidence and other.parent in parents:
            return True
        common, fewer = len(other.shape & shape), min(len(other.shape), len(shape))
        is_alike = 2 * common > fewer if fewer else bool(other.evidence)
        if other.may_be_a_tier and other.parent in parents_of_tiers:
            new = set(map(outline.meaning_of, other.shape)) - meanings
            # Sponsors without logos may well have other keys, but a new price means packages.
            is_text_only = other.evidence == _Evidence.NAME and common and "price" not in new
            return bool(is_alike or is_text_only or (other.evidence and not new))
        return is_alike and other.evidence == best

    others = [each for each in lists if sure and not _PEOPLE.search(each.key)]
    return {each.key for each in (*sure, *filter(is_like_them, others))}


def _sponsors(
    lists: list[_List], is_picture: Callable[[str], bool], findings: Findings
) -> Iterator[tuple[Place, str, Entry]]:
    """Yield the lists' entries, and add a notice for each that is no sponsor."""
    sample = [entry for each in lists for _, _, entry in each.members[:_MOST_COMPARED]]
    typical = [entry for entry in sample if isinstance(entry, str) or _evidence(entry, is_picture)]
    shape = outline.keys_of(typical or sample)
    for place, key, item in (member for each in lists for member in each.members):
        if isinstance(entry := item, str):
            entry = Entry({"logo" if is_picture_name(entry) else "name": entry})
        filled = Entry({k: v for k, v in entry.items() if v not in _BLANK and role_of(k) != "tier"})
        has_substance = filled.keys() & shape or _evidence(entry if key else filled, is_picture)
        if has_substance and not _is_placeholder(entry):
            yield place, key, entry
        else:
            name = key or outline.title_of(filled, has_key=False)
            fault = "only keeps a place free" if has_substance else "has no name or logo"
            fact = f"{quoted(name) if name else 'An entry'} {fault}"
            findings.notice(
                entry.line or None, "no_ad", f"{fact}, and was not taken for a sponsor."
            )


def _is_placeholder(entry: Entry) -> bool:
    """Whether an entry calls itself a placeholder, and pays nothing."""
    names = (each for each in outline.values_of(entry, "name", "id") if isinstance(each, str))
    return any(map(_PLACEHOLDER.fullmatch, names)) and not any(outline.values_of(entry, "price"))


def _offers(verb: str, lists: list[_List], beside: Iterable[_List] = ()) -> tuple[Remedy, ...]:
    """Return a remedy that takes each of the likeliest lists, together with those `beside` it."""
    start = "".join(f"{each.key};" for each in beside)
    first = sorted(lists, key=lambda each: -each.evidence)[:_MOST_OFFERED]
    return tuple(
        Remedy(f"{verb} {quoted(each.key)}", {"lists": start + each.key}) for each in first
    )


def _notice_choice(taken: list[_List], left: list[_List], findings: Findings) -> None:
    """Add notices about the lists that were left, and about lists that were joined."""
    if left:
        names = in_words([quoted(each.key) for each in left], _MOST_NAMED)
        message = f"These lists were not taken for sponsors: {names}."
        findings.notice(None, "unused_lists", message, _offers("Also take", left, taken))
    by_year: dict[str, list[str]] = {}
    for each in taken:
        if year := YEAR.search(each.key):
            by_year.setdefault(year[0], []).append(each.key)
    if len(years := sorted(by_year, reverse=True)) > 1:
        remedies = [Remedy(f"Only {year}", {"lists": ";".join(by_year[year])}) for year in years]
        fact = f"The lists of several years were taken: {in_words(years)}."
        findings.notice(None, "several_years", fact, tuple(remedies[:_MOST_OFFERED]))
    elif len(taken) > 1 and all(each.shape & {"tier", "level"} for each in taken):
        # The lists' keys then appear nowhere on the wall, although one may be “past”.
        names = in_words([quoted(each.key) for each in taken], _MOST_NAMED)
        message = f"The sponsors of several lists were taken together: {names}."
        findings.notice(None, "several_lists", message, _offers("Only", taken))
