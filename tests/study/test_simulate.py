import csv
import subprocess

import pytest
from PIL import Image

from allocation.study.analysis import mean_profit, over_seeds, summary
from allocation.study.cycles import Cycle, count_cycles
from allocation.study.design import Study
from tests.support.servers import MANAGE, environment


def simulate(out, *flags):
    command = [*MANAGE, "simulate", "--out", out, "--banners", "234x60", *flags]
    subprocess.run(command, env=environment(), check=True, capture_output=True)
    with (out / "cycles.csv").open() as file:
        return [row | {"seconds": None} for row in csv.DictReader(file)]


def test_a_reduced_study_is_decided_by_its_seed(tmp_path):
    one = simulate(tmp_path / "one", "--seed=5")
    two = simulate(tmp_path / "two", "--seed=4", "--repeats=2")
    assert len(one) == 6 * 120 * 3
    assert two[len(one) :] == one
    assert two[0]["profit_per_pixel"] != one[0]["profit_per_pixel"]
    for row in one:
        covered = 1 - float(row["waste_rate"])
        assert 4 + 5 * covered - 1e-4 <= float(row["profit_per_pixel"]) <= 4 + 7 * covered + 1e-4
    tables = (tmp_path / "two/report.md").read_text()
    assert "| Orthogonal | paper | 6.079 |" in tables
    assert " ± " in tables
    assert all(
        Image.open(tmp_path / f"one/profit-by-{by}.png").width > 500 for by in ("banner", "sort")
    )


def test_best_runs_on_the_same_sets(tmp_path):
    rows = simulate(tmp_path, "--best", "--supply=0.5")
    best = {
        row["size_limit"]: float(row["profit_per_pixel"])
        for row in rows
        if row["algorithm"] == "best"
    }
    assert len(best) == 6
    assert all(float(row["profit_per_pixel"]) <= best[row["size_limit"]] for row in rows)


def test_the_full_study_has_the_papers_cycles_and_ads():
    assert count_cycles(Study()) == 19_440
    for _, banner, _, ads in Study().ad_sets():
        areas = [ad.width * ad.height for ad in ads]
        assert sum(areas[:-1]) < 2 * banner.area <= sum(areas)
        assert all(
            10 <= ad.width <= banner.width and 10 <= ad.height <= banner.height for ad in ads
        )


@pytest.mark.parametrize(
    ("profits", "expected"),
    [([3], "3.000"), ([1, 3], "2.000 ± 12.706"), (range(10), "4.500 ± 2.166")],
)
def test_confidence_intervals_follow_students_t(profits, expected):
    cycles = [Cycle(seed, *[""] * 5, profit, 0, 0, 0) for seed, profit in enumerate(profits)]
    assert over_seeds(cycles, mean_profit) == expected


def test_the_summary_is_the_one_that_r_prints():
    assert summary([1, 2, 3, 10]) == [1, 1.75, 2.5, 4, 4.75, 10]
