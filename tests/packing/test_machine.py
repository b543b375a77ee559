"""What the machine gives the kernels: a cache that may be damaged, and a share of its cores."""

import subprocess
import sys

import pytest

from allocation.packing.runtime.cores import cpu_quota
from tests.support.files import ROOT
from tests.support.servers import environment


def test_a_damaged_cache_is_compiled_anew(tmp_path):
    call = "allocate([], Banner(9, 9, 7, reserved=[(0, 0, 1, 1)]), 'orthogonal')"
    script = f"from allocation.packing import *; print(round({call}.revenue))"

    def revenue():
        env = environment(NUMBA_CACHE_DIR=tmp_path)
        return subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=env)

    assert revenue() == b"7\n"
    for pattern, length in ("*.nbi", 0), ("*.nbc", 100):
        file = next(tmp_path.rglob(pattern))
        file.write_bytes(file.read_bytes()[:length])
        assert revenue() == b"7\n"
        assert file.stat().st_size > length


def test_what_is_cached_for_one_cpu_is_missing_for_another(tmp_path):
    script = (
        "from allocation.packing.compiling import parts, processes\n"
        "print(len(processes.missing({parts.EXACT})))\n"
        "processes.load = lambda parts: None\n"
        "processes.compile_missing({parts.EXACT}, cores=1)"
    )

    def missing(**cpu):
        env = environment(NUMBA_CACHE_DIR=tmp_path, **cpu)
        return int(subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=env))

    assert missing(NUMBA_CPU_FEATURES="") == 1
    assert missing(NUMBA_CPU_FEATURES="") == 0
    assert missing(NUMBA_CPU_FEATURES="", NUMBA_CPU_NAME="generic") == 1
    assert missing() == 1


@pytest.mark.parametrize(
    ("group", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, None),
        ("0::/pod/app", {"pod/cpu.max": "50000 100000", "pod/app/cpu.max": "max 100000"}, 1),
        ("2:cpu,cpuacct:/x", {"cpu/cpu.cfs_quota_us": "300", "cpu/cpu.cfs_period_us": "100"}, 3),
        ("2:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, None),
    ],
)
def test_a_containers_cpu_quota_is_read(tmp_path, group, files, cores):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": group, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert cpu_quota(tmp_path) == cores
