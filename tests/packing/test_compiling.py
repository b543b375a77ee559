"""Kernels are compiled only when they are needed, once, and by several processes."""

import errno
import json
import subprocess
import sys

import pytest

from allocation.packing.compiling import parts, processes
from allocation.packing.runtime import jit, shortcuts
from allocation.packing.runtime.kernel_cache import KernelCache
from tests.packing.test_sold import around, tiny_case
from tests.support.files import ROOT

# Prints the kernels that a run needs beyond those of the parts that were foreseen for it.
UNFORESEEN = """
import gc, json, sys, numba
from allocation.packing import schedule
from allocation.packing.api import parts_needed
from allocation.packing.compiling import processes
from allocation.packing.sold import SoldSpace
from tests.packing.instances import Instance

def forms():
    found = (o for o in gc.get_objects() if isinstance(o, numba.core.registry.CPUDispatcher))
    return {(d.__name__, len(d.signatures)) for d in found if d.signatures}

instance = Instance(**json.loads(sys.argv[1]))
processes.load(parts_needed(SoldSpace(), instance.ads, instance.banner, instance.slots))
foreseen = forms()
schedule(instance.ads, instance.banner, instance.slots, effort=0.1)
print(json.dumps([sorted(forms() - foreseen), sorted(name for name, _ in foreseen)]))
"""
RUNS = {
    "one banner": ({"count": 12, "sides": (50, 170)}, ["run_chain", "run_moves"]),
    "zones": ({"count": 30, "zones": "centre"}, ["run_moves"]),
    "zones and required ads": (
        {"seed": 12, "count": 60, "sides": (30, 110), "required": 14, "zones": "centre"},
        ["run_moves"],
    ),
    "the fewest slots": (
        {"seed": 59, "count": 90, "sides": (20, 200), "slots": None},
        ["run_chain"],
    ),
    "a plan": ({"count": 90, "slots": 3}, ["run_chain", "_fit"]),
    "a plan with zones": ({"count": 90, "slots": 3, "zones": "centre"}, ["_fit"]),
}


@pytest.mark.parametrize(("instance", "needless"), RUNS.values(), ids=RUNS)
def test_the_parts_of_a_run_hold_its_kernels_and_no_slow_others(instance, needless):
    command = [sys.executable, "-c", UNFORESEEN, json.dumps({"seed": 0, **instance})]
    unforeseen, loaded = json.loads(subprocess.check_output(command, cwd=ROOT))
    assert unforeseen == []
    assert not set(needless) & set(loaded)


@pytest.mark.parametrize("algorithm", ["best", "grasp"])
def test_a_timed_run_beside_sold_ads_loads_the_kernels_for_rearranging_first(
    monkeypatch, algorithm
):
    loaded = set()
    monkeypatch.setattr(processes, "prepare", lambda needed, _: loaded.update(needed))
    sold, ads, banner = tiny_case(0, 2)
    around(sold, ads, banner, 2, algorithm, time_limit=0.01, counts_moves=True)
    assert loaded >= {parts.BEAM, parts.EXACT}
    assert (parts.ANNEALING in loaded) == (algorithm == "best")


@pytest.fixture
def compiled(monkeypatch, tmp_path):
    """Lists the parts that this process would compile, into an empty cache."""
    names = []
    monkeypatch.setattr(processes, "cache_folder", lambda: str(tmp_path))
    monkeypatch.setattr(processes, "_loaded", set())
    monkeypatch.setattr(processes, "load", lambda some: names.extend(part.name for part in some))
    return names


def test_a_part_is_compiled_once(compiled):
    for _ in range(2):
        processes.compile_missing({parts.EXACT, parts.BEAM}, cores=1)
    assert compiled == ["beam", "exact"]
    assert processes.missing(parts.FOR_ONE_BANNER) == [parts.HEURISTICS]


def test_a_part_that_another_process_compiles_is_waited_for(compiled, tmp_path):
    script = (
        "import fcntl, pathlib, time\n"
        "fcntl.flock(lock := open('beam.lock', 'a'), fcntl.LOCK_EX)\n"
        "print(flush=True)\n"
        "while not pathlib.Path('exact.done').exists(): time.sleep(0.01)\n"
        "pathlib.Path('beam.done').touch()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=tmp_path, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        processes.compile_missing({parts.EXACT, parts.BEAM}, cores=1)
    assert compiled == ["exact"]
    assert processes.missing({parts.BEAM}) == []


def test_a_cache_that_was_deleted_is_no_error(compiled, tmp_path):
    tmp_path.rmdir()
    processes.compile_missing({parts.EXACT}, cores=1)
    assert "exact" in compiled


@pytest.mark.parametrize("are_tested", [True, False])
def test_a_kernel_that_cannot_be_saved_runs_and_is_not_marked_as_cached(
    compiled, monkeypatch, tmp_path, caplog, are_tested
):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", refuse)
    monkeypatch.setattr(shortcuts, "ARE_TESTED", are_tested)
    monkeypatch.setattr(jit, "cache_folder", lambda: str(tmp_path))
    monkeypatch.setattr(KernelCache, "has_failed_to_save", False)
    double = jit.kernel(lambda number: 2 * number)
    monkeypatch.setattr(processes, "load", lambda _: compiled.append(double(21)))
    processes.compile_missing({parts.BEAM, parts.PLAN}, cores=1)  # the second finds it in memory
    assert set(compiled) == {42}
    assert list(tmp_path.glob("*.done")) == []
    assert caplog.text.count("No space left on device") == 1


def test_a_helper_process_fills_the_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [*sys.path, tmp_path])  # programs put Path objects there
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    assert processes.start_compiling({parts.EXACT}).wait() == 0
    assert [path.name for path in tmp_path.rglob("*.done")] == ["exact.done"]
    assert any(tmp_path.rglob("fitting._fit*.nbc"))


def test_the_pinned_numba_is_one_whose_shortcuts_are_tested():
    assert shortcuts.ARE_TESTED, (
        "run all tests with this version in the set, and then keep it there"
    )
