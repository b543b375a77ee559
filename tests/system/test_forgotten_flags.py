"""A forgotten flag gets a warning, and the result that the run replaces is saved."""

import io
from types import SimpleNamespace

import pytest
from django.core.management import call_command

from tests.support.files import SAMPLE


@pytest.fixture
def allocate(tmp_path, monkeypatch, quick_comparison):
    monkeypatch.chdir(tmp_path)

    def run(*flags, prices=SAMPLE / "ads.csv"):
        streams = {"stdout": io.StringIO(), "stderr": io.StringIO()}
        arguments = prices, SAMPLE / "ads.zip", "--out=out", "--algorithm=grasp", *flags
        call_command("allocate", *map(str, arguments), **streams)
        return SimpleNamespace(**{name: each.getvalue() for name, each in streams.items()})

    return run


def test_a_first_run_s_sales_are_saved_if_the_next_list_is_run_without_keep(allocate, tmp_path):
    rows = (SAMPLE / "ads.csv").read_text().splitlines()
    (tmp_path / "early.csv").write_text("\n".join(rows[:4]))
    for gap in (2, 0):  # other settings alone are a trial, and no new week
        run = allocate(f"--gap={gap}", prices="early.csv")
        assert run.stderr == ""
    assert "728×90, grasp, by area descending then price descending" in run.stdout
    sold = (tmp_path / "out/result.json").read_bytes()
    assert "--keep out/result-not-kept.json" in allocate().stderr
    assert (tmp_path / "out/result-not-kept.json").read_bytes() == sold

    again = "--keep=out/result-not-kept.json"
    assert "Warning" not in allocate(again).stderr
    newer = (tmp_path / "out/result.json").read_bytes()
    assert "--keep out/result-not-kept-2.json" in allocate(again).stderr  # it bills them again
    assert (tmp_path / "out/result-not-kept-2.json").read_bytes() == newer
    assert "Warning" not in allocate("--keep=out/result.json", "--out=trial").stderr
    assert "Warning" not in allocate("--keep=trial/result.json").stderr


@pytest.mark.parametrize(("year", "is_warned"), [(2020, True), (2091, False)])
def test_a_credit_for_weeks_that_are_past_gets_a_warning(allocate, tmp_path, year, is_warned):
    (tmp_path / "two.csv").write_text(
        "1;kip.png;5;https://a.example\n2;moa.png;5;https://a.example"
    )
    plan = f"--start={year}-01-06", "--slots=2"
    allocate(*plan, prices="two.csv")
    run = allocate(*plan, "--keep=out/result.json", "--exclude=1", prices="two.csv")
    assert ("already run" in run.stderr, "sells it again" in run.stderr) == (is_warned, True)
    assert (tmp_path / "out/result-not-kept.json").exists() == is_warned
