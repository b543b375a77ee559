"""Revenue against time, a panel for each suite."""

from matplotlib.figure import Figure

LOOKS = {
    "best": {"color": "#0b6b56", "marker": "o", "linewidth": 2.5, "zorder": 3},
    "PackingSolver": {"color": "#d9532c", "marker": "s"},
    "CP-SAT": {"color": "#5a2ca0", "marker": "D"},
    "rectpack": {"color": "#6f7b75", "marker": "X"},
}
LOWEST = 96


def draw_chart(scores, path):
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    panels = figure.subplots(1, len(scores), sharey=True, squeeze=False)[0]
    for panel, (suite, runs) in zip(panels, scores.items(), strict=True):
        for solver, look in LOOKS.items():
            if points := {limit: score for (name, limit), score in runs.items() if name == solver}:
                shown = [max(LOWEST, score) for score in points.values()]
                panel.plot(list(points), shown, label=solver, clip_on=False, **look)
        panel.set(title=suite, xscale="log", xlabel="seconds", ylim=(LOWEST, 101))
        panel.set_xticks([0.05, 0.2, 2], ["0.05", "0.2", "2"])
        panel.minorticks_off()
        panel.grid(axis="y", color="#e4e4e4")
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("% of best known revenue")
    panels[0].set_yticks(range(LOWEST, 102), [f"≤ {LOWEST}", *range(LOWEST + 1, 102)])
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False
    )
    figure.savefig(path, dpi=130)
