"""The README.txt of an export: how to go on from it, and what it leaves out."""

import shlex
import textwrap
from collections.abc import Iterator

from allocation.books.export.plan import ExportedPlan, Shortfall
from allocation.books.settings import BOOK_OPTIONS, Settings
from allocation.options import Options

_WIDTH = 78


def background_name(options: Options) -> str:
    """Return the name by which a run knows how many pixels the background has for each of ours."""
    return "background@2x.png" if options.density == 2 else "background.png"


def readme(plan: ExportedPlan) -> str:
    """Return the text. The command stays on one line, to be copied."""
    settings, noun = plan.settings, plan.settings.slot_noun
    name = background_name(plan.options)
    background = f", {name} as the background" if settings.book.background else ""
    paragraphs = [
        _wrapped(
            f"“{settings.book.name}”, as it was on {settings.today}. price-list.csv has a row for "
            "each sold booking. result.json has their positions in "
            f"{settings.in_words(plan.slots)}, and every amount that was billed or credited."
        ),
        "To go on selling from the command line, unpack this ZIP and run in its folder:",
        f"    {shlex.join(_command(plan))}",
        _wrapped(
            "As it is, that bills, cancels and moves nothing. Add a row to the list to sell an "
            "ad. A sold ad is cancelled if its row is removed."
        ),
        _wrapped(
            "To open the book on another site, upload price-list.csv as the price list, this ZIP "
            f"as the pictures{background} and result.json as “Earlier result” under “More "
            "settings”, with the options of that command. Then choose “Go on selling”."
        ),
        "Left out are:",
        "\n".join(_wrapped(f"- {each}", indent="  ") for each in _left_out(plan)),
    ]
    if plan.shortfalls:
        paragraphs += [
            _wrapped(
                f"This plan of {len(plan.slots)} {noun}s cannot hold all of these bookings. What "
                "they were billed stays in the ledger, and cancelling will not credit the "
                f"{noun}s that are named."
            ),
            "\n".join(_wrapped(_lack(settings, each), indent="  ") for each in plan.shortfalls),
        ]
    if not plan.bookings:
        fact = "A list needs a row, so this one has an example that is too wide to be sold."
        paragraphs.append(fact)
    return "\n\n".join(paragraphs) + "\n"


def _command(plan: ExportedPlan) -> Iterator[str]:
    """Yield the words of the command, with each of the book's options that is not the default."""
    options, defaults = plan.options, Options()
    yield from ("ad-allocator", "allocate", "price-list.csv", "pictures", "--out", "plan")
    if plan.settings.book.background:
        yield from ("--background", background_name(options))
    always = {"size", "slots", "period"} if options.start else {"size"}
    for name in BOOK_OPTIONS:
        value, flag = getattr(options, name), f"--{name.replace('_', '-')}"
        if value == getattr(defaults, name) and name not in always:
            continue
        if value is True:
            yield flag
        elif str(value).startswith("-"):  # it would be taken for a flag
            yield f"{flag}={value}"
        else:
            yield from (flag, str(value))
    yield from ("--keep", "result.json")


def _left_out(plan: ExportedPlan) -> Iterator[str]:
    yield "holds, whose room is free again"
    if plan.settings.house_ad:
        yield "the house ad, so add it again in a book that you open from this"
    yield "the notes on bookings, and the history of changes"
    if plan.settings.periods:
        noun = plan.settings.slot_noun
        yield f"the banners of {noun}s that have ended; their bookings and bills are here"
        yield (
            f"cancelled bookings, but for their entries; one that still runs this {noun} is "
            "listed as ending with it"
        )
    else:
        yield "cancelled bookings, but for their entries"
    yield "animation: each picture is a still, no larger than its ad needs"
    yield "the book’s link and its script’s address, so your site needs the new banner’s code"


def _lack(settings: Settings, shortfall: Shortfall) -> str:
    ad, slots, goes_on = shortfall
    outcome = "later plans continue it at its last position" if goes_on else "its room is not kept"
    return f"- {ad.title}, in {settings.in_words(slots)}: {outcome}."


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)
