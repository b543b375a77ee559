"""The study's tables in Markdown, beside the paper's figures."""

from collections.abc import Callable, Iterable, Mapping

from allocation.packing import ALGORITHMS
from allocation.packing.algorithms import PAPER_ALGORITHMS
from allocation.study.analysis import (
    Cycles,
    grouped,
    mean_profit,
    over_seeds,
    profit_by,
    spread,
    summary,
    waste_correlation,
)

_SUMMARY = (
    "Algorithm",
    "Source",
    "Minimum",
    "1st quartile",
    "Median",
    "Mean",
    "3rd quartile",
    "Maximum",
)
_PAPER_PROFITS = {
    "orthogonal": (6.079, 8.585, 9.082, 8.887, 9.427, 10.620),
    "left-justified": (5.748, 8.155, 8.626, 8.509, 9.042, 10.540),
    "grasp": (4.730, 6.978, 8.044, 7.962, 9.083, 10.600),
}
_PAPER_MILLISECONDS = {
    "orthogonal": (16.04, 432, 2632, 3151, 4745, 20490),
    "left-justified": (8.244, 156.2, 571, 956.6, 1203, 17250),
    "grasp": (3.904, 25.61, 72.31, 71.18, 99.09, 320),
}
_PAPER_CORRELATION = -0.9802


def report(cycles: Cycles) -> str:
    """Return the text of report.md: the paper's tables 2 and 3, and its conclusions, measured."""
    by_algorithm = grouped(cycles, "algorithm")
    heuristic = [cycle for cycle in cycles if cycle.algorithm in PAPER_ALGORITHMS]
    profits = {name: [c.profit_per_pixel for c in group] for name, group in by_algorithm.items()}
    times = {name: [1000 * c.seconds for c in group] for name, group in by_algorithm.items()}
    seeds = len(grouped(cycles, "seed"))
    ending = f" over {seeds} seeds; ± is a 95 % confidence interval." if seeds > 1 else "."
    sections = [
        "# The study",
        f"{len(cycles):,} cycles{ending}",
        "## Table 2: profit per banner pixel",
        _comparison_table(profits, _PAPER_PROFITS, ".3f"),
        "## Table 3: time per cycle, in milliseconds",
        _comparison_table(times, _PAPER_MILLISECONDS, ",.2f"),
        "## Findings",
        f"Correlation of waste rate with profit: {over_seeds(heuristic, waste_correlation)} "
        f"(paper: {_PAPER_CORRELATION}).",
        f"Orthogonal's lead over left justified: {over_seeds(heuristic, _orthogonal_lead)} "
        f"(paper: {_PAPER_PROFITS['orthogonal'][3] - _PAPER_PROFITS['left-justified'][3]:.3f}).",
        _effects_table([by_algorithm[name] for name in PAPER_ALGORITHMS]),
    ]
    if "best" in by_algorithm:
        sections.append(
            f"Best earns {over_seeds(by_algorithm['best'], mean_profit)} a pixel. The highest of "
            f"each set's heuristic cycles earns {over_seeds(heuristic, _mean_of_best_per_set)}."
        )
    return "\n\n".join(sections) + "\n"


def _comparison_table(
    ours: dict[str, list[float]], paper: Mapping[str, tuple[float, ...]], form: str
) -> str:
    """Return a table of each algorithm's summary statistics, with the paper's below ours."""
    rows = [
        (ALGORITHMS[name].label, source, *(format(figure, form) for figure in figures))
        for name, values in ours.items()
        for source, figures in (("ours", summary(values)), ("paper", paper.get(name)))
        if figures
    ]
    return _table(_SUMMARY, rows)


def _effects_table(groups: list[Cycles]) -> str:
    """Return a table of how the banner and the sort order affect each algorithm's profit."""
    statistics: dict[str, Callable[[Cycles], float]] = {
        "Mean": mean_profit,
        "Best banner less worst": lambda cycles: spread(cycles, "banner"),
        "Best primary sort less worst": lambda cycles: spread(cycles, "primary_sort"),
        "Best secondary sort less worst": _secondary_spread,
        "Area descending less price descending": _area_over_price,
    }
    rows = [(name, *(over_seeds(group, f) for group in groups)) for name, f in statistics.items()]
    rows.append(("Three best primary sorts", *map(_best_sorts, groups)))
    return _table(("Profit per pixel", *(ALGORITHMS[g[0].algorithm].label for g in groups)), rows)


def _orthogonal_lead(cycles: Cycles) -> float:
    """Return how much more orthogonal earns per pixel than left justified."""
    profits = profit_by(cycles, "algorithm")
    return profits["orthogonal"] - profits["left-justified"]


def _area_over_price(cycles: Cycles) -> float:
    """Return how much more a sort by descending area earns per pixel than one by price."""
    profits = profit_by(cycles, "primary_sort")
    return profits["area:desc"] - profits["price:desc"]


def _secondary_spread(cycles: Cycles) -> float:
    """Return the spread of the secondary sorts under each primary sort, averaged over those."""
    groups = grouped(cycles, "primary_sort").values()
    return sum(spread(group, "secondary_sort") for group in groups) / len(groups)


def _mean_of_best_per_set(cycles: Cycles) -> float:
    """Return the mean profit per pixel if each set of ads counts only with its best cycle."""
    sets = grouped(cycles, "banner", "size_limit").values()
    return mean_profit([max(group, key=lambda cycle: cycle.profit_per_pixel) for group in sets])


def _best_sorts(cycles: Cycles) -> str:
    profits = profit_by(cycles, "primary_sort")
    return ", ".join(sorted(profits, key=lambda sort: -profits[sort])[:3])


def _table(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ("---",) * len(header), *rows))
