"""The figures that `allocate` prints when it is done."""

from collections import Counter
from collections.abc import Iterator

from allocation.findings import in_words
from allocation.intake.lists.tier_names import tier_key
from allocation.money import total
from allocation.output.report.summary import (
    changes,
    counted,
    extent,
    money,
    share_of_views,
    sort_in_words,
    value,
    verdict,
)
from allocation.output.result import Result

_MOST_TIERS = 12


def describe(result: Result) -> str:
    """Return the result's main figures, each on a line after its name."""
    lines = [*(_bills(result) if result.keeps else ()), *_figures(result)]
    return "\n".join(f"{name:<13}{text}" for name, text in [*lines, ("To publish", _steps(result))])


def _bills(result: Result) -> Iterator[tuple[str, str]]:
    """Yield what has changed since the kept result, and whom to bill or credit."""
    changed = changes(result)
    yield "Changes", ", ".join(f"{len(sales):,} {kind}" for kind, sales in changed.items())
    yield "Due", f"{money(result.due)}. The column “due” of invoice.csv has each ad’s part."
    for name, sign in (("To bill", 1), ("To credit", -1)):
        sales = (sale for sale in result.sales if sale.due.compare(0) == sign)
        if amounts := [f"{sale.title} {money(sale.due.copy_abs())}" for sale in sales]:
            yield name, in_words(amounts, 3)
    if moved := changed["moved"]:
        yield "Moved", in_words([sale.title for sale in moved])


def _figures(result: Result) -> Iterator[tuple[str, str]]:
    if ads := result.too_large:
        worth = money(total(ad.price for ad in ads))
        yield "Too large", f"{counted(len(ads), 'ad')}, worth {worth}, did not fit the banner"
    method = f"{result.algorithm}{sort_in_words(result)}"
    yield "Banner", f"{result.width}×{result.height}, {method}, {result.seconds:.3f} s"
    if result.is_plan:
        yield "Plan", extent(result)
    closed = sum(ad.id in result.sale_of for ad in result.unplaced)
    remark = f"; {closed:,} ended or cancelled" if closed else ""
    if skipped := len({problem.line for problem in result.skipped}):
        remark += f"; {counted(skipped, 'bad row')} skipped"
    yield "Ads placed", f"{len(result.booked):,} of {len(result.ads) + skipped:,}{remark}"
    if result.is_wall:
        yield from _tiers(result)
    if not result.has_prices:
        yield "Wall", verdict(result)
        return
    yield "Ads’ value", value(result)
    if not result.is_wall:
        pixels = f"{result.waste_pixels:,} of {result.pixels:,} pixels"
        yield "Waste rate", f"{result.waste_rate:.2%} ({pixels})"
    yield "Revenue", f"{money(result.revenue)}. {verdict(result)}"
    if views := share_of_views(result):
        yield "Views", f"Each ad gets {views} of them"


def _tiers(result: Result) -> Iterator[tuple[str, str]]:
    """Yield a line for each of a wall's tiers, from the top, with its number of sponsors."""
    names: dict[str, str] = {}
    counts = Counter(names.setdefault(tier_key(ad.tier), ad.tier) for ad in result.placements)
    lines = [f"{name or 'No tier'}: {counted(n, 'sponsor')}" for name, n in counts.items()]
    if len(lines) > _MOST_TIERS + 1:
        lines[_MOST_TIERS:] = [f"and {len(lines) - _MOST_TIERS:,} more tiers"]
    for number, line in enumerate(lines):
        yield "" if number else "Tiers", line


def _steps(result: Result) -> str:
    """Name the files that a website needs."""
    if result.logos:
        return "Copy the folder logos to your site or repository, and paste wall.html."
    if result.is_plan:
        return "Upload the numbered pictures, and paste rotating.html."
    return "Upload the banner’s pictures, and paste responsive.html or imagemap.html."
