"""Finds the lists of entries in a parsed document, and tells an entry from a group of entries."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, cast

from allocation.intake.lists.cells import is_picture_name, read_text, trim
from allocation.intake.lists.columns import role_of, words_of
from allocation.intake.lists.documents.nodes import Entry, Node, children
from allocation.intake.lists.tier_names import usual_rank

# Keys that say only that a list follows.
CONTAINER = re.compile(
    r"(?i)sponsors?|ads?|bookings|logos|items|list|entries|data|members|companies|tiers|levels"
)
# In a CSV file, these headings may mean something else than a name.
OTHER_NAME = re.compile(r"(?i)title|label|org|(partner|org)[ _]?name|(name|title) \w\w")
_TITLES = (
    re.compile(r"\b(?<!class )(title|heading|label|name)$"),
    re.compile(r"\b(tier|level|category|type|group)$"),
)
_LANGUAGE = re.compile(r"[a-z]{2}([-_]\w\w)?")
_LONGEST_KEY = 60


class Place(NamedTuple):
    """Where a list stands in a document, and what the groups around it say about it."""

    key: str = ""  # the keys above it, joined by dots; a group in a list has its title as its key
    labels: tuple[str, ...] = ()  # what those groups are called
    title: str = ""  # the nearest label that is a group's title, and not just its key
    price: str = ""

    def below(self, key: str, label: str, title: str = "", price: str = "") -> "Place":
        """Return the place under a key of this one."""
        path = filter(None, (self.key, read_text(key[:_LONGEST_KEY].replace(";", " "))))
        labels = (*self.labels, title or label) if title or label else self.labels
        return Place(".".join(path), labels, title or self.title, price or self.price)


Member = tuple[Place, str, Entry | str]  # an entry, after its list's place and its own key


def members(node: Node, place: Place) -> Iterator[Member]:
    """Yield each entry under a list or a group."""
    if isinstance(node, Entry):
        yield from _members_of_mapping(node, place)
    elif isinstance(node, list):
        groups = _groups(node)
        alike = _same_in_all([e for e in node if isinstance(e, Entry) and id(e) in groups])
        for item in filter(None, node):
            if isinstance(item, list):
                yield from members(item, place)
            elif isinstance(item, Entry) and id(item) in groups:
                own = Entry({key: value for key, value in item.items() if key not in alike})
                title = title_of(own, has_key=False) or title_of(item)
                yield from members(item, place.below(title, "", title, _price(item)))
            else:
                yield place, "", cast("Entry | str", item)


def _members_of_mapping(group: Entry, place: Place) -> Iterator[Member]:
    inner = {k: v for k, v in group.items() if v and not (isinstance(v, str) or _label(v))}
    groups = _groups(inner.values())
    lists = sum(_holds_entries(v) for v in inner.values() if isinstance(v, list) or id(v) in groups)
    # Beside lists, or under a tier's name, a lone entry is a list of its own.
    are_lists = lists or all(usual_rank(key) is not None for key in inner)
    is_named_by_title = lists < 2 and place.labels[-1:] == (place.title,)
    for key, child in inner.items():
        label = "" if is_named_by_title and usual_rank(key) is None else key
        if isinstance(child, list):
            yield from members(child, place.below(key, label))
        elif isinstance(child, Entry) and id(child) in groups:
            yield from members(child, place.below(key, label, title_of(child), _price(child)))
        elif isinstance(child, Entry) and role_of(key) != "filename":
            yield place.below(key, label) if are_lists else place, key, child


def _groups(siblings: Iterable[Node]) -> set[int]:
    """Return the ids of the groups. A mapping without pictures is what its like siblings are."""
    entries = [each for each in siblings if isinstance(each, Entry)]
    groups = {id(each) for each in entries if is_group(each)}
    of_groups = keys_of(each for each in entries if id(each) in groups)
    of_sponsors = keys_of(each for each in entries if id(each) not in groups and _has_picture(each))
    for entry in (each for each in entries if not _has_picture(each)):
        lists = {key for key, value in entry.items() if isinstance(value, list) or not value}
        own = of_sponsors | {"logos"} if is_named(entry) else of_sponsors
        has_list = any(map(CONTAINER.fullmatch, lists - own))
        if has_list or not (of_sponsors or of_groups.isdisjoint(entry)):
            groups.add(id(entry))
        elif 2 * len(of_sponsors.intersection(entry)) >= len(entry):
            groups.discard(id(entry))
    return groups


def _same_in_all(groups: list[Entry]) -> set[str]:
    """Return the keys whose values do not set any of several groups apart."""
    first = groups[0].items() if len(groups) > 1 else ()
    return {key for key, value in first if all(each.get(key) == value for each in groups)}


def is_group(entry: Node) -> bool:
    """Whether a node is a mapping that holds entries, and is not one itself."""
    if not isinstance(entry, Entry):
        return False
    if not (is_named(entry) or has_link(entry) or has_logo(entry)):
        return _holds_entries(entry) or any(map(has_link, entry.values()))
    held = {k: v for k, v in entry.items() if _holds_entries(v) and not _is_logo(entry, k, v)}
    if not (held and has_logo(entry)):
        return bool(held)
    # A sponsor may list its staff or its jobs, and a group may have an icon.
    if any(CONTAINER.fullmatch(key) and any(map(is_named, children(held[key]))) for key in held):
        return True
    return not has_link(entry) and any(has_logo(e) for v in held.values() for e in children(v))


def _holds_entries(node: Node) -> bool:
    """Whether a list or a mapping has a picture, or a mapping with a name, anywhere inside."""
    if isinstance(node, str):
        return False
    return _has_picture(node) or any(is_named(e) or _holds_entries(e) for e in children(node))


def _has_picture(node: Node) -> bool:
    if isinstance(node, str):
        return is_picture_name(node)
    if isinstance(node, list):
        return any(map(_has_picture, node))
    if node.has_picture is None:  # kept, as every level above it asks again
        node.has_picture = any(map(_has_picture, node.values())) or has_logo(node)
    return node.has_picture


def has_logo(node: Node) -> bool:
    """Whether a node is a mapping with a picture of its own."""
    return isinstance(node, Entry) and any(_is_logo(node, k, v) for k, v in node.items() if v)


def _is_logo(entry: Entry, key: str, value: Node) -> bool:
    """Whether a value is an entry's picture, or a mapping that describes it."""
    if isinstance(value, str):
        return is_picture_name(value) or role_of(key) == "filename"
    texts = (each for each in children(value) if isinstance(each, str))
    if isinstance(value, list) or not any(map(is_picture_name, texts)):
        return False
    return role_of(key) == "filename" or (
        not (is_named(value) or has_link(value)) and is_named(entry)
    )


def is_named(node: Node) -> bool:
    """Whether a node is a mapping with a name."""
    return any(name and (isinstance(name, str) or _label(name)) for name in values_of(node, "name"))


def has_link(node: Node) -> bool:
    """Whether a node is a mapping with a link that is not its picture's address."""
    return any(link and not _has_picture(link) for link in values_of(node, "url"))


def keys_of(nodes: Iterable[Node]) -> set[str]:
    """Return all the keys that the mappings among these nodes have."""
    return {key for node in nodes if isinstance(node, Entry) for key in node}


def values_of(node: Node, *roles: str) -> Iterator[Node]:
    """Yield a mapping's values whose keys name one of these roles. Any other node has none."""
    if isinstance(node, Entry):
        yield from (value for key, value in node.items() if meaning_of(key) in roles)


def meaning_of(key: str) -> str:
    """Return the role that a key names, or else the key itself."""
    return "name" if OTHER_NAME.fullmatch(key) else role_of(key) or key


def title_of(group: Entry, has_key: bool = True) -> str:
    """Return what a group calls itself. If it has no key, any short text of its own will do."""
    texts = {words_of(key): text for key, value in group.items() if (text := _label(value))}
    titles = [text for words in _TITLES for key, text in texts.items() if words.search(key)]
    others = [] if has_key else [text for text in texts.values() if len(text) <= _LONGEST_KEY]
    return min(titles or others, key=str.isdecimal, default="")


def _label(node: Node) -> str:
    """Return a text that could be a name. Of translations, that is the English or the first."""
    if isinstance(node, Entry) and all(map(_LANGUAGE.fullmatch, node)):
        node = node.get("en") or next(iter(node.values()), "")
    if not isinstance(node, str) or node in ("true", "false"):
        return ""
    return "" if "://" in node or is_picture_name(node) else trim(node)


def _price(group: Entry) -> str:
    return next((v for k, v in group.items() if isinstance(v, str) and role_of(k) == "price"), "")
