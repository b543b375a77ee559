"""Photographs every page and state, wide and narrow, light and dark, and the manual's pictures.

python -m tools.screenshots FOLDER [STATE ...]
"""

import io
import sys
import tempfile
import zipfile
from datetime import date, timedelta
from itertools import product
from pathlib import Path

import requests
from PIL import Image, ImageOps

from tests.support.browser import chromium
from tests.support.files import SAMPLE
from tests.support.remote_book import RemoteBook
from tests.support.servers import serving
from tests.support.states import every_state

# By state: the picture's name, and the elements from the first to the last of which it reaches.
FOR_THE_MANUAL = {
    "728x90": ("banner", "h1", ".figures"),
    "wall": ("wall", "#banner", "#banner"),
    "calendar": ("plans", "h1", ".overview + *"),
    "zones": ("zones", "h1", ".figures"),
    "160x600": ("publish", "#publish", "#publish"),
    "question": ("input", "h1", ".sheet"),
}
# Each with its first week and its number of weeks.
BOOKINGS = [
    ("Quillmoor", "book", 0, 8),
    ("Tuckaloo", "book", 0, 2),
    ("Solvetta", "book", 0, 5),
    ("Rukkus", "hold", 3, 6),
]
MANUAL_WIDTH, MARGIN = 1000, 16


def main(out, wanted):
    (out / "manual").mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder), ALLOCATOR_WORKER_JOBS=1) as site,
        chromium() as browser,
    ):
        page = browser.new_page()
        for state in every_state(page, site):
            if state in FOR_THE_MANUAL:
                name, first, last = FOR_THE_MANUAL[state]
                excerpt(page, first, last).save(out / f"manual/{name}.png", optimize=True)
            if wanted and state not in wanted:
                continue
            for width, scheme in product((1200, 390), ("light", "dark")):
                page.set_viewport_size({"width": width, "height": 700})
                page.emulate_media(color_scheme=scheme)
                page.screenshot(path=out / f"{state}-{width}-{scheme}.png", full_page=True)

        packed_banner(site).save(out / "manual/packed.png", optimize=True)
        show_small_book(page, site)
        excerpt(page, "h1", "#timeline").save(out / "manual/book.png", optimize=True)
        timeline = ImageOps.expand(excerpt(page, ".scroller", ".scroller"), MARGIN, "white")
        ImageOps.expand(timeline, 1, "#dfe1da").save(out / "manual/timeline.png", optimize=True)


def excerpt(page, first, last):
    page.set_viewport_size({"width": MANUAL_WIDTH, "height": 700})
    page.emulate_media(color_scheme="light")
    page.evaluate("scrollTo({ top: 0, behavior: 'instant' })")
    top, bottom = (page.locator(each).first.bounding_box() for each in (first, last))
    whole = Image.open(io.BytesIO(page.screenshot(full_page=True))).convert("RGB")
    left, right = (top["x"], top["x"] + top["width"]) if first == last else (0, MANUAL_WIDTH)
    margin = 0 if first == last else MARGIN
    return whole.crop((left, top["y"] - margin, right, bottom["y"] + bottom["height"] + margin))


def packed_banner(site):
    """Returns the README's first picture."""
    job = site.wait(site.submit(size="970x120", gap=3, margin=6, backdrop="#ffffff", density=2))
    png = requests.get(f"{job['page_url']}/banner@2x.png").content
    return ImageOps.expand(Image.open(io.BytesIO(png)).convert("RGB"), 2, "#dfe1da")


def show_small_book(page, site):
    """Fills a book with a few of the sample's ads, and shows its overview."""
    monday = date.today() - timedelta(date.today().weekday())
    tiers = "Large=120@240x90;Small=50@120x45"
    book = RemoteBook(site, size="728x90", start=monday, price_per="slot", tiers=tiers)
    with zipfile.ZipFile(SAMPLE / "ads.zip") as pictures:
        for name, action, first, weeks in BOOKINGS:
            days = {"from": monday + timedelta(7 * first), "times": weeks}
            picture = {"picture": pictures.read(f"{name.lower()}.png")}
            book.change(picture, action=action, name=name, price=100, **days)
    page.goto(book.get()["page_url"])
    page.reload()  # without the notice of a first visit
    page.locator("#counting").wait_for(state="detached")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
