"""The rows that may lack a picture, and get a placeholder with their name."""

from collections.abc import Mapping

from allocation.findings import Findings, UnusableError, quoted
from allocation.intake.archives.archive import Member
from allocation.intake.lists.answers import Answers
from allocation.intake.lists.price_list import Entry, PriceList
from allocation.intake.lists.tier_names import tier_key
from allocation.intake.pictures.facts import Size
from allocation.intake.pictures.lettering import can_draw, missing_letters
from allocation.intake.pictures.placeholder import name_plate_size, placeholder_for

_ON_A_WALL = "no_logo", "has no logo, and appears as its name."
_TO_COME = "no_picture", "has no picture yet, and is drawn as its name. Add one before you publish."


def placeholders_by_line(
    price_list: PriceList,
    members: Mapping[str, Member | UnusableError],
    answers: Answers,
    findings: Findings,
) -> dict[int, Member]:
    """Return a placeholder, by line, for each named row without a picture whose size can be told.

    Each gets a notice, unless it is among the `known_ads`, whose pictures a book has already.
    """
    found = {}
    for line, entry in price_list.entries.items():
        member = members[filename := price_list.filenames[line]]
        is_missing = isinstance(member, UnusableError) and member.kind == "missing_picture"
        if is_missing and (size := answers.known_ads.get(entry.name.casefold())):
            found[line] = placeholder_for(entry.name, *size)
        elif entry.name and not filename and (size := _size_without_picture(entry, answers)):
            found[line] = placeholder_for(entry.name, *size)
            kind, fact = _ON_A_WALL if answers.is_wall else _TO_COME
            findings.notice(line, kind, f"{quoted(entry.name)} {fact}")
            if not can_draw(entry.name):
                findings.notice(line, "missing_letters", missing_letters(entry.name))
    return found


def _size_without_picture(entry: Entry, answers: Answers) -> Size | None:
    if answers.is_wall:
        return name_plate_size(entry.name)
    if entry.width and entry.height:
        return entry.width, entry.height
    return answers.default_sizes.get(tier_key(entry.tier)) or answers.default_sizes.get("")
