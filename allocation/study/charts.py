"""The dot charts of the paper's figures 3 and 4."""

from pathlib import Path

from matplotlib.figure import Figure

from allocation.packing import ALGORITHMS
from allocation.packing.algorithms import PAPER_ALGORITHMS
from allocation.study.analysis import Cycles, grouped, profit_by

# Shapes differ too, for readers who cannot tell the colours apart, and for dots that coincide.
_MARKS = {
    "orthogonal": ("o", "#1f6fb5"),
    "left-justified": ("s", "#d9532c"),
    "grasp": ("^", "#6f7b75"),
    "best": ("D", "#0b6b56"),
}


def draw_charts(cycles: Cycles, folder: Path) -> None:
    """Write the charts of profit by banner size and by primary sort to the folder, as PNG."""
    sorted_cycles = [cycle for cycle in cycles if cycle.algorithm in PAPER_ALGORITHMS]
    _dot_chart(cycles, "banner", "Profit by banner size", folder / "profit-by-banner.png")
    _dot_chart(
        sorted_cycles, "primary_sort", "Profit by primary sort", folder / "profit-by-sort.png"
    )


def _dot_chart(cycles: Cycles, field: str, title: str, path: Path) -> None:
    """Write a chart with a row for each value of `field`, and a dot for each algorithm's profit."""
    overall = profit_by(cycles, field)
    rows = sorted(overall, key=lambda row: overall[row])
    figure = Figure(figsize=(7.5, 1.5 + 0.28 * len(rows)), layout="constrained")
    axes = figure.subplots()
    for algorithm, group in grouped(cycles, "algorithm").items():
        profits, (marker, colour) = profit_by(group, field), _MARKS[algorithm]
        axes.scatter(
            [profits[row] for row in rows],
            range(len(rows)),
            s=48,
            marker=marker,
            facecolors="none",
            edgecolors=colour,
            linewidths=1.6,
            label=ALGORITHMS[algorithm].label,
            zorder=2,
        )
    axes.set_yticks(range(len(rows)), rows)
    axes.set(title=title, xlabel="Mean profit per banner pixel")
    axes.grid(axis="y", linestyle=":", color="#bbb")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=len(_MARKS), frameon=False)
    figure.savefig(path, dpi=130)
