"""Warnings and backups for when `allocate` replaces a result.json that records sales."""

import shlex
from collections import Counter
from datetime import date, timedelta
from itertools import chain, count
from pathlib import Path

from allocation.management.out_folder import RESULT, write_atomically
from allocation.output.result import Result


def guard_sales(
    out: Path, replaced: Result | None, new: Result, keep: Path | None, today: date
) -> list[str]:
    """Copy the `replaced` result in `out` if the user may need it again. Return any warnings.

    If the new result does not go on from it, its key is noted in `new.replaced`.
    """
    warnings, is_kept = [], bool(replaced and new.ancestors[-1:] == [replaced.key])
    if replaced and _may_lose_sales(new, replaced):
        new.replaced = replaced.key
        warnings.append(
            f"This run has replaced a result in {out} that it did not keep. That is fine if you "
            "have not billed that result. If you have, run again with "
            f"--keep {shlex.quote(str(_copy_of_result(out)))}"
        )
    if not keep:
        return warnings
    if replaced and is_kept and _skips_ahead(new, replaced):
        doubt = (
            f"The plan starts on {new.spans[0].first}, and the kept one ended on "
            f"{replaced.spans[-1].last}, so all its sales have ended. If that start is a mistake, "
            "run again with an earlier --start"
        )
    elif _credits_the_past(new, today):
        doubt = (
            f"The plan starts on {new.spans[0].first}, so a credit may cover banners that have "
            "already run. To credit only the rest, run again with a later --start"
        )
    else:
        return warnings
    if replaced and is_kept:
        keep, new.replaced = _copy_of_result(out), replaced.key
    return [*warnings, f"{doubt} and --keep {shlex.quote(str(keep))}"]


def _copy_of_result(out: Path) -> Path:
    """Copy the folder's result.json to a name that is still free, and return that."""
    numbers = chain([""], (f"-{number}" for number in count(2)))
    names = (out / f"result-not-kept{number}.json" for number in numbers)
    copy = next(path for path in names if not path.exists())
    write_atomically(copy, (out / RESULT).read_bytes())
    return copy


def _skips_ahead(new: Result, kept: Result) -> bool:
    """Whether sales have ended because the new plan leaves a gap after the kept one."""
    has_gap = bool(kept.spans) and new.spans[0].first > kept.spans[-1].last + timedelta(1)
    return has_gap and any(sale.change == "ended" for sale in new.sales)


def _credits_the_past(result: Result, today: date) -> bool:
    has_begun = bool(result.spans) and result.spans[0].last < today
    return has_begun and any(sale.due < 0 for sale in result.sales)


def _may_lose_sales(new: Result, replaced: Result) -> bool:
    """Whether the replaced result holds sales or credits of which the new one knows nothing."""
    if replaced.key in new.ancestors or replaced.is_wall:
        return False
    # A copy of a result that was kept is made for a run with another start.
    is_same_run = replaced.replaced in replaced.ancestors and new.spans[:1] == replaced.spans[:1]
    if replaced.replaced in new.ancestors and not is_same_run:
        return False  # the user has gone back to the copy, as the warning advised
    if replaced.keeps:
        has_same_past = bool(replaced.ancestors) and replaced.ancestors[-1] in new.ancestors
        return not has_same_past or any(
            sale.due or sale.change not in ("", "ended") for sale in replaced.sales
        )
    # A first run may have been a mere trial of settings, and nothing records whether it was billed.
    return new.keeps or (_offer(new) != _offer(replaced) and _displaces(new, replaced))


def _offer(result: Result) -> object:
    """Return the dates and the offered ads, which stay the same in a mere trial of settings."""
    offered = (ad for ad in result.ads if getattr(ad, "reason", "") != "excluded")
    return result.spans, Counter((ad.filename, ad.name, ad.price) for ad in offered)


def _displaces(new: Result, replaced: Result) -> bool:
    """Whether the new result lacks any appearance of the replaced one, or has it elsewhere."""

    def places(result: Result) -> set[object]:
        ads = ((slot, ad) for slot in result.slots for ad in slot.placements)
        return {(slot.first or slot.number, ad.filename, ad.name, ad.x, ad.y) for slot, ad in ads}

    return not places(replaced) <= places(new)
