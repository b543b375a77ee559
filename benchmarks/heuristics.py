"""The paper's heuristics against one rectpack pass, and against the same ads 8 times as large.

python -m benchmarks.heuristics
"""

import csv
import io
import sys
import timeit
import zipfile

import rectpack
from PIL import Image

from allocation.packing import Ad, Banner, allocate, warm_up
from allocation.packing.algorithms import PAPER_ALGORITHMS
from benchmarks.homepage import homepage_files

LEAST_SPEEDUP, MOST_SLOWDOWN = 100, 1.5


def homepage_ads(scale):
    prices, images = homepage_files()
    archive = zipfile.ZipFile(io.BytesIO(images))
    return [
        Ad(int(id), *(scale * side for side in Image.open(archive.open(name)).size), price)
        for id, name, price, *_ in csv.reader(io.StringIO(prices.decode()), delimiter=";")
    ]


def rectpack_pass(ads):
    packer = rectpack.newPacker(pack_algo=rectpack.MaxRectsBl, rotation=False)
    packer.add_bin(1000, 1000)
    for ad in ads:
        packer.add_rect(ad.width, ad.height)
    packer.pack()


def seconds(function, *arguments, repeat):
    return min(timeit.repeat(lambda: function(*arguments), number=1, repeat=repeat))


def main():
    ads, enlarged = homepage_ads(1), homepage_ads(8)
    warm_up()
    peer = seconds(rectpack_pass, ads, repeat=3)
    print(f"{len(ads)} ads on 1000×1000. rectpack MaxRectsBl: {peer:.2f} s")
    met = True
    for algorithm in PAPER_ALGORITHMS:
        own = seconds(allocate, ads, Banner(1000, 1000), algorithm, repeat=15)
        slowdown = seconds(allocate, enlarged, Banner(8000, 8000), algorithm, repeat=15) / own
        print(
            f"{algorithm:15}{own * 1000:5.1f} ms, {peer / own:4.0f}× faster; at 8×: {slowdown:.2f}×"
        )
        met &= peer / own >= LEAST_SPEEDUP and slowdown <= MOST_SLOWDOWN
    sys.exit(0 if met else "A target was missed.")


if __name__ == "__main__":
    main()
