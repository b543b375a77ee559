"""Each default limit from both sides under a memory and time cap, and how time grows with ads.

python -m benchmarks.limits
"""

import io
import json
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from allocation.packing import warm_up
from benchmarks.homepage import homepage_files
from benchmarks.stages import timed_job
from tests.support.files import generated_set, png, zipped
from tests.support.servers import MANAGE, serving

REFUSAL_CAP = {"megabytes": 600, "seconds": 10}
WORK_CAP = {"megabytes": 1500, "seconds": 120}
MOST_GROWTH = 12
MEGABYTE = 2**20
# Runs its arguments, and adds their peak memory: a direct child would inherit this process's.
METER = (
    "import resource, subprocess, sys; code = subprocess.call(sys.argv[1:], stdout=sys.stderr);"
    "print([code, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024])"
)


def listing(names):
    return "".join(
        f"{id};{name};5;https://a.example/\n" for id, name in enumerate(names, 1)
    ).encode()


def many(count, picture):
    pictures = {f"{index}.png": picture for index in range(count)}
    return listing(pictures), zipped(pictures)


def with_extras(extras, compression=zipfile.ZIP_DEFLATED):
    return listing(["a.png"]), zipped({"a.png": png(), **extras}, compression)


def cases():
    """Name, whether it is within the limits, files, flags."""
    large = png(5000, 5000)
    for within, step in ((True, 0), (False, 1)):
        padding = {"padding": bytes((199 + 2 * step) * MEGABYTE)}
        yield "upload size", within, with_extras(padding, zipfile.ZIP_STORED), []
        yield "ads", within, generated_set(50_000 + step), ["--size=4000x4000"]
        yield "banner pixels", within, many(1, png()), [f"--size={5000 + step}x5000"]
        yield "picture pixels", within, many(1, png(10_000 + step, 10_000)), ["--ad-size=90x90"]
        yield "total pixels", within, many(20 + step, large), []
        zeros = dict.fromkeys(map(str, range(999 + step)), bytes(MEGABYTE))
        yield "unpacked bytes", within, with_extras(zeros), []
        yield (
            "entries",
            within,
            with_extras(dict.fromkeys(map(str, range(119_999 + step)), b"")),
            [],
        )
        notes = "".join(
            f"{id};a.png;5;https://a.example/;{'x ' * 2600}\n" for id in range(1, 5000 + 50 * step)
        )
        yield "price list size", within, (notes.encode(), with_extras({})[1]), []


def try_case(folder, name, within, files, flags):
    cap = WORK_CAP if within else REFUSAL_CAP
    for filename, content in zip(("ads.csv", "ads.zip"), files, strict=True):
        (folder / filename).write_bytes(content)
    command = [
        sys.executable,
        "-c",
        METER,
        *MANAGE,
        "allocate",
        "ads.csv",
        "ads.zip",
        "--out=out",
        *flags,
    ]
    started = time.monotonic()
    run = subprocess.run(
        command,
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=cap["seconds"],
        preexec_fn=lambda: resource.setrlimit(
            resource.RLIMIT_DATA, [cap["megabytes"] * MEGABYTE] * 2
        ),
    )
    code, peak = json.loads(run.stdout)
    as_expected = code == 0 if within else "over the limit" in run.stderr
    print(
        f"{name:16}{'at the limit' if within else 'past it':13}{time.monotonic() - started:5.1f} s"
        f"{peak:5} MB  {'ok' if as_expected else run.stderr[-300:]}",
        flush=True,
    )
    return as_expected


def tenfold(prices, images):
    archive, rows, pictures = zipfile.ZipFile(io.BytesIO(images)), [], {}
    for copy in range(10):
        for row in prices.decode().splitlines():
            _, name, rest = row.split(";", 2)
            pictures[f"{copy}-{name}"] = archive.read(name)
            rows.append(f"{len(rows) + 1};{copy}-{name};{rest}")
    return "\n".join(rows).encode(), zipped(pictures)


def growth(folder):
    sets = {"1000x1000": homepage_files(), "3160x3160": tenfold(*homepage_files())}
    with serving(folder) as site:
        small, large = (
            min(timed_job(site, files, size=size)["total"] for _ in range(3))
            for size, files in sets.items()
        )
    print(
        f"3,305 ads: {small:.1f} s. Ten times the ads and area: {large:.1f} s, {large / small:.1f}×"
    )
    return large / small <= MOST_GROWTH


def main():
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        met = [*(try_case(Path(folder), *case) for case in cases()), growth(Path(folder))]
    sys.exit(0 if all(met) else "A target was missed.")


if __name__ == "__main__":
    main()
