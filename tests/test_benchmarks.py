"""The benchmarks read the public instances, and count what their tables say."""

import random

import pytest

from benchmarks import plans, public, regression, revenue
from benchmarks.revenue import Answer, Outcome, Run


def test_a_public_instance_has_an_ad_for_each_copy_and_its_published_value(tmp_path):
    files = {
        "data_knapsack_oriented.csv": "Path,Best known solution value\na,19\nb,6\ncung2000/CHL5,1",
        "a_bins.csv": "ID,WIDTH,HEIGHT\n0,9,4",
        "a_items.csv": "ID,WIDTH,HEIGHT,PROFIT,COPIES\n0,2,3,7,2\n1,4,1,5,1",
        "b_bins.csv": "ID,WIDTH,HEIGHT\n0,5,5",
        "b_items.csv": "ID,WIDTH,HEIGHT\n0,2,3",
    }
    (tmp_path / "data/rectangle").mkdir(parents=True)
    for name, text in files.items():
        (tmp_path / "data/rectangle" / name).write_text(text)
    priced, by_area = public.classic(public.data_folder(tmp_path))
    assert (priced["width"], priced["height"], priced["best_known"]) == (9, 4, 19)
    assert priced["ads"] == [[2, 3, 7], [2, 3, 7], [4, 1, 5]]
    assert by_area["ads"] == [[2, 3, 6]]


def test_a_folder_that_is_not_the_clone_is_refused(tmp_path):
    with pytest.raises(SystemExit, match="not a clone of PackingSolver"):
        public.data_folder(tmp_path)


def test_a_missing_answer_of_the_peer_is_neither_a_win_nor_in_the_mean():
    ours = Run(120, 120, True)
    outcomes = [Outcome({}, ours, ours, ours, Answer(value, 1)) for value in (80, 120, 150, 0)]
    lines = revenue.table({"some": outcomes}).splitlines()
    for label in ("Wins against PackingSolver", "Ties", "Losses", "No layout from PackingSolver"):
        assert f"| {label} | 1 | 1 |" in lines
    assert "| Revenue against PackingSolver's | +10.00 % | +10.00 % |" in lines


def test_filling_one_banner_after_another_completes_its_bookings():
    assert plans.one_by_one(plans.drawn(random.Random(1), (728, 90), 4, True, buttons=True)) > 0


@pytest.mark.parametrize("name", ["classic", "zones", "rotation", "bookings", "bins"])
def test_a_regression_suite_is_generated_if_it_is_not_at_hand(monkeypatch, tmp_path, name):
    monkeypatch.setattr(regression, "SHARED", tmp_path)
    cases = regression.suite_named(name)
    assert cases
    assert all(case["ads"] and "slots" in case for case in cases)
