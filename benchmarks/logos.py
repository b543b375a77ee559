"""Real logos against the last release, a very large wall, and many large photos.

python -m benchmarks.logos
"""

import io
import json
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from decimal import Decimal
from pathlib import Path

import resvg_py
from PIL import Image

from allocation.packing import Banner
from allocation.packing.wall.layout import build_wall
from allocation.packing.wall.model import Logo, Tier
from benchmarks.limits import METER
from benchmarks.stages import keeps_pace
from tests.support.files import SAMPLE, SHARED, encoded, zipped
from tests.support.servers import MANAGE, environment, serving

SEAGL = SHARED / "sponsor-logos/seagl-2024"


def sponsor_files():
    if not SEAGL.is_dir():
        print(f"No {SEAGL.name} folder: using the sample's sponsors.")
        return (SAMPLE / "sponsors.csv").read_bytes(), (SAMPLE / "sponsors.zip").read_bytes()
    logos = {path.name: path.read_bytes() for path in (SEAGL / "logos").iterdir()}
    return (SEAGL / "ads.csv").read_bytes(), zipped(logos)


def bare_loop(images):
    archive, started = zipfile.ZipFile(io.BytesIO(images)), time.perf_counter()
    for name in archive.namelist():
        data = archive.read(name)
        if name.endswith(".svg"):
            data = resvg_py.svg_to_bytes(data.decode(), dpi=96, width=200)
        Image.open(io.BytesIO(data)).convert("RGBA").thumbnail((200, 200), Image.Resampling.LANCZOS)
    return time.perf_counter() - started


def upload_to_result(folder):
    files, wall = sponsor_files(), {"sizing": "price", "size": "970x250", "backdrop": "#ffffff"}
    with serving(folder) as site:
        return keeps_pace("Sponsors", site, bare_loop, files, **wall)


def large_wall():
    rng, slowest = random.Random(0), 0
    for prices in ([5] * 30 + [25] * 8 + [100, 100, 1000], range(1, 5000)):
        logos = [Logo(id, rng.uniform(0.8, 6), Decimal(rng.choice(prices))) for id in range(2000)]
        for banner in (Banner(2000, 5000), Banner(970, 600, gap=2, reserved=[(400, 0, 99, 99)])):
            build_wall(logos[:9], banner, by_price=True)  # loads a kernel
            started = time.perf_counter()
            assert len(build_wall(logos, banner, by_price=True).layout.placements) == 2000
            slowest = max(slowest, time.perf_counter() - started)
    logos = [Logo(id, rng.uniform(0.8, 6), Decimal(0), id % 6) for id in range(2000)]
    for finds_height in (False, True):
        started = time.perf_counter()
        build_wall(logos, Banner(2000, 5000), True, [Tier(4)] * 6, finds_height=finds_height)
        slowest = max(slowest, time.perf_counter() - started)
    print(f"Walls of 2,000 logos: the slowest of six is laid out in {slowest:.2f} s")
    return slowest < 1


def many_photos(folder):
    noise = Image.merge("RGB", [Image.effect_noise((500, 375), 60) for _ in range(3)])
    photo = encoded(noise.resize((4000, 3000), Image.Resampling.BICUBIC), "JPEG", quality=85)
    (folder / "photos").mkdir()
    for id in range(1, 501):
        (folder / f"photos/{id}.jpg").write_bytes(photo)
    (folder / "ads.csv").write_text("".join(f"{n};{n}.jpg;5;a.example\n" for n in range(1, 501)))
    flags = ["--ad-size=120x90", "--size=3000x1800", "--out=out"]
    command = [sys.executable, "-c", METER, *MANAGE, "allocate", "ads.csv", "photos", *flags]
    started, env = time.monotonic(), environment(ALLOCATOR_MAX_TOTAL_MEGAPIXELS=6000)
    run = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    code, peak = json.loads(run.stdout)
    print(f"500 photos of 12 megapixels at 120×90: {time.monotonic() - started:.0f} s, {peak} MB")
    return code == 0 and "500 of 500" in run.stderr and peak < 570  # 600 million bytes


def main():
    with tempfile.TemporaryDirectory() as name:
        met = [upload_to_result(Path(name)), large_wall(), many_photos(Path(name))]
    sys.exit(0 if all(met) else "A target was missed.")


if __name__ == "__main__":
    main()
