"""A forgotten flag gets a warning, and the result that the run replaces is saved."""

import io
import json
import shutil
import subprocess
from datetime import datetime
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest
from django.core.management import CommandError, call_command

from allocation.pipeline import Pipeline
from tests.support.files import SAMPLE
from tests.support.servers import MANAGE, environment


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


RENEWAL = "id;name;filename;price;from;until\nA1;Kip;kip.png;400;2091-01-01;2091-01-28\n"
WEEKS = "--start=2091-01-01", "--slots=8"


@pytest.mark.parametrize(
    ("row", "flags"),
    [("A2;Kip;kip.png;300;2091-01-29;2091-02-25", ()), ("", ("--exclude=A1",))],
    ids=["a renewal", "a credit"],
)
def test_keeping_a_stale_copy_gets_a_warning_and_going_back_does_not(
    allocate, tmp_path, row, flags
):
    (tmp_path / "1.csv").write_text(RENEWAL)
    (tmp_path / "2.csv").write_text(RENEWAL + row)
    allocate(*WEEKS, prices="1.csv")
    shutil.copy("out/result.json", "first.json")
    assert "Warning" not in allocate(*WEEKS, "--keep=first.json", *flags, prices="2.csv").stderr
    billed = (tmp_path / "out/result.json").read_bytes()
    assert "did not keep" in allocate(*WEEKS, "--keep=first.json", *flags, prices="2.csv").stderr
    assert (tmp_path / "out/result-not-kept.json").read_bytes() == billed


def test_a_run_that_changed_nothing_need_not_be_kept(allocate):
    allocate()
    shutil.copy("out/result.json", "first.json")
    allocate("--keep=first.json")
    shutil.copy("out/result.json", "second.json")
    assert ["Warning" in allocate("--keep=second.json").stderr for _ in range(2)] == [False, False]


def test_a_start_that_skips_ahead_and_ends_every_sale_gets_a_warning(allocate, tmp_path):
    (tmp_path / "1.csv").write_text(RENEWAL)
    allocate(*WEEKS, prices="1.csv")
    sold = (tmp_path / "out/result.json").read_bytes()
    run = allocate("--start=2092-01-07", "--keep=out/result.json", prices="1.csv")
    assert "all its sales have ended" in run.stderr
    assert (tmp_path / "out/result-not-kept.json").read_bytes() == sold
    assert (
        "Warning"
        not in allocate(
            "--start=2091-02-26", "--keep=out/result-not-kept.json", prices="1.csv"
        ).stderr
    )


def test_after_an_intended_gap_a_stale_keep_still_gets_its_warning(allocate, tmp_path):
    (tmp_path / "1.csv").write_text(RENEWAL)
    allocate(*WEEKS, prices="1.csv")
    shutil.copy("out/result.json", "first.json")
    (tmp_path / "1.csv").write_text(RENEWAL + "A2;Moa;moa.png;300;2092-01-07;2092-01-13")
    later = "--start=2092-01-07", "--keep=first.json"
    assert "did not keep" not in allocate(*later, prices="1.csv").stderr
    assert "did not keep" in allocate(*later, prices="1.csv").stderr


def test_of_two_runs_into_one_folder_only_the_first_to_finish_writes(
    allocate, tmp_path, monkeypatch
):
    allocate("--exclude=1,2")
    read_and_run, written = Pipeline.read_and_run, []

    def overtaken(*arguments):
        monkeypatch.setattr(Pipeline, "read_and_run", read_and_run)
        allocate("--keep=out/result.json", "--exclude=1")
        written.append((tmp_path / "out/result.json").read_bytes())
        return read_and_run(*arguments)

    monkeypatch.setattr(Pipeline, "read_and_run", overtaken)
    with pytest.raises(CommandError, match="Another run has written"):
        allocate("--keep=out/result.json", "--exclude=2")
    assert [(tmp_path / "out/result.json").read_bytes()] == written


def test_today_is_the_machines_day_unless_a_time_zone_is_given(tmp_path):
    """At any hour, at least one of these two zones has another day than UTC."""
    arguments = SAMPLE / "ads.csv", SAMPLE / "ads.zip", f"--out={tmp_path}", "--algorithm=grasp"
    east, west = "Etc/GMT-14", "Etc/GMT+12"
    for machine, flags, zone in (
        ("AAA-14", (), east),
        ("BBB+12", (), west),
        ("AAA-14", ("--time-zone", west), west),
    ):
        days = [str(datetime.now(ZoneInfo(zone)).date())]
        subprocess.run(
            [*MANAGE, "allocate", *arguments, *flags], env=environment(TZ=machine), check=True
        )
        days.append(str(datetime.now(ZoneInfo(zone)).date()))
        assert json.loads((tmp_path / "result.json").read_bytes())["entries"][0]["day"] in days
