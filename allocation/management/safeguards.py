"""Warnings and backups for when `allocate` replaces a result.json that records sales."""

import shlex
from collections import Counter, defaultdict
from datetime import date
from filecmp import cmp
from itertools import chain, count
from pathlib import Path

from allocation.management.out_folder import RESULT, write_atomically
from allocation.output.result import Result


def guard_sales(out: Path, earlier: Result | None, new: Result, keep: Path | None) -> list[str]:
    """Copy the `earlier` result in `out` if the user may need it again. Return any warnings."""
    warnings = []
    is_kept = bool(keep and (out / RESULT).exists() and cmp(keep, out / RESULT, shallow=False))
    if not is_kept and earlier and _may_lose_sales(new, earlier):
        warnings.append(
            f"This run has replaced a result in {out} that it did not keep. That is fine if you "
            "have not billed that result. If you have, run again with "
            f"--keep {shlex.quote(str(_copy_of_result(out)))}"
        )
    if keep and _credits_the_past(new):
        kept = _copy_of_result(out) if is_kept else keep
        warnings.append(
            f"The plan starts on {new.spans[0].first}, so a credit may cover banners that have "
            "already run. To credit only the rest, run again with a later --start and "
            f"--keep {shlex.quote(str(kept))}"
        )
    return warnings


def _copy_of_result(out: Path) -> Path:
    """Copy the folder's result.json to a name that is still free, and return that."""
    numbers = chain([""], (f"-{number}" for number in count(2)))
    names = (out / f"result-not-kept{number}.json" for number in numbers)
    copy = next(path for path in names if not path.exists())
    write_atomically(copy, (out / RESULT).read_bytes())
    return copy


def _credits_the_past(result: Result) -> bool:
    has_begun = bool(result.spans) and result.spans[0].last < date.today()
    return has_begun and any(sale.due < 0 for sale in result.sales)


def _may_lose_sales(new: Result, earlier: Result) -> bool:
    """Whether it looks as if the user forgot to keep the earlier result, or kept an older one."""
    if new.keeps:
        return earlier.keeps and not _accounts_for(new, earlier)
    is_next_run = not earlier.is_wall and _offer(new) != _offer(earlier)
    return earlier.keeps or (is_next_run and _displaces(new, earlier))


def _accounts_for(new: Result, earlier: Result) -> bool:
    """Whether the new result's `billed_before` includes each bill and credit of the earlier run."""
    billed_before = defaultdict(list)
    for sale in new.sales:
        billed_before[sale.name, sale.filename].append(sale.billed_before)
    for sale in earlier.sales:
        amounts = billed_before[sale.name, sale.filename]
        lacks_bill = sale.due > 0 and all(amount < sale.billed for amount in amounts)
        lacks_credit = sale.due < 0 and sale.billed_before in amounts
        if lacks_bill or lacks_credit:
            return False
    return True


def _offer(result: Result) -> object:
    """Return the dates and the offered ads, which stay the same in a mere trial of settings."""
    offered = (ad for ad in result.ads if getattr(ad, "reason", "") != "excluded")
    return result.spans, Counter((ad.filename, ad.name, ad.price) for ad in offered)


def _displaces(new: Result, earlier: Result) -> bool:
    """Whether the new result lacks any appearance of the earlier one, or has it elsewhere."""

    def places(result: Result) -> set[object]:
        ads = ((slot, ad) for slot in result.slots for ad in slot.placements)
        return {(slot.first or slot.number, ad.filename, ad.name, ad.x, ad.y) for slot, ad in ads}

    return not places(earlier) <= places(new)
