"""The literature's instances, read from a clone of Florian Fontan's PackingSolver."""

import csv
from itertools import product
from pathlib import Path

from benchmarks.instances import instance

# Half of Egeblad and Pisinger's 80 instances, by their number of pieces.
EP2 = {
    30: "S-C-25 S-C-75 S-R-25 T-C-25 T-R-25 U-R-75 W-C-25 W-R-25 W-R-75",
    50: "D-C-25 D-R-25 S-C-25 S-C-75 T-C-25 T-C-75 U-C-25 W-C-75",
    100: "D-C-25 D-R-25 D-R-75 S-R-25 S-R-75 T-C-75 U-C-25 U-R-75 W-C-25 W-C-75",
    200: "D-C-75 S-C-25 S-C-75 S-R-25 S-R-75 T-C-25 T-C-75 T-R-75 U-C-75 U-R-25 U-R-75 "
    "W-R-25 W-R-75",
}
MISPRINTED = "cung2000/CHL5"  # its listed value is above its bound by area


def add_clone_option(parser):
    parser.add_argument("--clone", type=data_folder, help="The folder of a clone of PackingSolver.")


def data_folder(clone):
    folder = Path(clone, "data/rectangle")
    if not folder.is_dir():
        raise SystemExit(f"{clone} is not a clone of PackingSolver: it has no data/rectangle.")
    return folder


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def read(folder, name, best_known=None):
    """Returns one instance. A piece without a profit pays its area."""
    [banner], ads = rows(folder / f"{name}_bins.csv"), []
    for row in rows(folder / f"{name}_items.csv"):
        width, height = int(row["WIDTH"]), int(row["HEIGHT"])
        ads += [[width, height, int(row.get("PROFIT", width * height))]] * int(row.get("COPIES", 1))
    return instance(name, int(banner["WIDTH"]), int(banner["HEIGHT"]), ads, best_known)


def listed(folder, table, is_wanted):
    """Returns the wanted instances of one of the clone's tables, with their published values."""
    return [
        read(folder, row["Path"], int(row["Best known solution value"]))
        for row in rows(folder / f"data_{table}.csv")
        if is_wanted(row["Path"])
    ]


def classic(folder):
    return listed(folder, "knapsack_oriented", lambda name: name != MISPRINTED)


def ep2(folder):
    names = {f"egeblad2009/ep2-{count}-{kind}.2kp" for count in EP2 for kind in EP2[count].split()}
    return listed(folder, "knapsack_oriented_egeblad2009", names.__contains__)


def hopper(folder):
    return [read(folder, f"hopper2001a/C{a}_{b}") for a, b in product(range(1, 8), (1, 2, 3))]


def bins(folder):
    """The first two instances of each class and size. Their best known is a number of banners."""
    return listed(
        folder, "bin_packing_oriented", lambda name: "/Class_" in name and name[-2:] in ("_1", "_2")
    )


FAMILIES = {family.__name__: family for family in (classic, ep2, hopper)}
