"""Enquiries to nearly full books, whose refusals CP-SAT then checks. `benchmarks.books` runs it."""

import json
import logging
import math
import os
import random
import subprocess
import sys
import time
from collections import Counter
from functools import partial
from pathlib import Path
from statistics import median
from unittest.mock import patch

import django
from django.core.management import call_command
from django.test import Client, override_settings

ENQUIRIES, FOR_A_BOOK, MOST_ADS, PEER_SECONDS = 500, 20, 12, 20
BANNERS = (728, 90), (300, 250), (970, 250), (160, 600), (468, 60)


def drawn_banner(rng):
    width, height = rng.choice(BANNERS)
    corner = rng.choice([(0, 0), (width - width // 5, 0), (width // 3, height // 3)])
    return {
        "width": width,
        "height": height,
        "gap": rng.choice([0, 0, 2, 5]),
        "margin": rng.choice([0, 0, 4]),
        "reserved": [(*corner, width // 5, height // 3)] if rng.random() < 0.4 else [],
    }


def drawn_size(rng, banner, area):
    """Returns a size of about this area, which the empty banner could hold."""
    width, height = (banner[side] - 2 * banner["margin"] for side in ("width", "height"))
    ratio = math.sqrt(width / height) * math.exp(rng.uniform(-0.9, 0.9))
    across = min(width, max(5, round(math.sqrt(area * ratio))))
    return across, min(height, max(5, round(area / across)))


def enquire(open_book, rng):
    """Fills a book's one slot, and yields what it answers to ads that would nearly use it up."""
    banner, may_move, count = drawn_banner(rng), rng.random() < 0.85, rng.randint(6, MOST_ADS)
    book = open_book(
        start="",
        size="{width}x{height}".format(**banner),
        gap=banner["gap"],
        margin=banner["margin"],
        reserved=";".join(",".join(map(str, area)) for area in banner["reserved"]),
        rearrange=str(may_move).lower(),
    )
    gap, margin, asked, refused = banner["gap"], banner["margin"], 0, 0
    whole = (banner["width"] - 2 * margin + gap) * (banner["height"] - 2 * margin + gap)
    whole -= sum(width * height for *_, width, height in banner["reserved"])
    while asked < FOR_A_BOOK:
        placed = book.get("/slots")[0]["placements"]
        free = whole - sum((ad["width"] + gap) * (ad["height"] + gap) for ad in placed)
        if len(placed) == MOST_ADS or (placed and refused >= 3):
            book.change(action="cancel", booking=rng.choice(placed)["booking"])
            refused = 0
            continue
        is_filling = free > 0.35 * whole and len(placed) < count
        area = whole / count * rng.uniform(0.4, 1.2) if is_filling else free * rng.uniform(0.2, 0.7)
        size, started = drawn_size(rng, banner, area), time.perf_counter()
        proposal = book.propose(action="book", name="Kip", price=1, size="{}x{}".format(*size))
        seconds = time.perf_counter() - started
        if not (is_filling and proposal["fits"]):
            fields = ("width", "height") if may_move else ("width", "height", "x", "y")
            ads = [size, *([ad[name] for name in fields] for ad in placed)]
            asked += 1
            yield banner | {"ads": ads}, proposal | {"seconds": seconds}
        if proposal["fits"]:
            assert book.confirm(proposal).status_code == 200
        else:
            refused += 1


def all_answers(rng):
    """Calls the API in this process, so that the seconds spent on alternatives can be left out."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    call_command("migrate", verbosity=0)
    logging.disable(logging.INFO)
    from tests.books.desk import Desk

    open_book = partial(Desk.open, Client(SERVER_NAME="localhost"))
    with (
        patch("allocation.books.actions.offering.other_dates", return_value=[]),
        patch("allocation.books.actions.offering.other_sizes", return_value=[]),
        override_settings(SUBMISSIONS_PER_MINUTE=100_000),
    ):
        return [each for _ in range(ENQUIRIES // FOR_A_BOOK) for each in enquire(open_book, rng)]


def refusals(arguments):
    answers = all_answers(random.Random(f"refusals {arguments.seed}"))
    refused = [(case, proposal) for case, proposal in answers if not proposal["fits"]]
    peer = [arguments.peer_python or sys.executable, Path(__file__).with_name("peers.py")]
    cases = json.dumps([case for case, _ in refused])
    verdicts = subprocess.check_output([*peer, "room", str(PEER_SECONDS)], input=cases, text=True)
    counts = Counter()
    for (case, proposal), verdict in zip(refused, json.loads(verdicts), strict=True):
        said = "none was found" if "none was found" in proposal["message"] else "no room"
        counts[said, verdict] += 1
        if verdict == 1:
            print(f"Needless, as “{said}”: {json.dumps(case)}")
    seconds = [proposal["seconds"] for _, proposal in refused]
    print(
        f"{len(answers)} enquiries: {len(refused)} were refused, in a median of "
        f"{median(seconds):.1f} s and at most {max(seconds):.1f} s"
    )
    for said in ("no room", "none was found"):
        print(
            f"“{said}”: CP-SAT agrees with {counts[said, 0]}, finds room for {counts[said, 1]}, "
            f"and cannot decide {counts[said, -1]} in {PEER_SECONDS} s"
        )
    return not (counts["no room", 1] or counts["none was found", 1])
