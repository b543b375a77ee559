"""Photographs every page and state, wide and narrow, light and dark, and the manual's pictures.

python -m tools.screenshots FOLDER [STATE ...]
"""

import io
import sys
import tempfile
from itertools import product
from pathlib import Path

import requests
from PIL import Image

from tests.support.browser import chromium
from tests.support.files import SAMPLE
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
    "book-overview": ("book", "h1", ".scroller"),
}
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

        both_kinds(site).save(out / "manual/banners.png", optimize=True)


def excerpt(page, first, last):
    page.set_viewport_size({"width": MANUAL_WIDTH, "height": 700})
    page.emulate_media(color_scheme="light")
    page.evaluate("scrollTo({ top: 0, behavior: 'instant' })")
    top, bottom = (page.locator(each).first.bounding_box() for each in (first, last))
    whole = Image.open(io.BytesIO(page.screenshot(full_page=True))).convert("RGB")
    left, right = (top["x"], top["x"] + top["width"]) if first == last else (0, MANUAL_WIDTH)
    margin = 0 if first == last else MARGIN
    return whole.crop((left, top["y"] - margin, right, bottom["y"] + bottom["height"] + margin))


def both_kinds(site):
    """The README's picture."""
    sponsors = [(SAMPLE / f"sponsors.{kind}").read_bytes() for kind in ("csv", "zip")]
    look = {"backdrop": "#ffffff", "density": 2}
    packed = site.submit(size="970x120", gap=3, margin=6, **look)
    wall = site.submit(sponsors, size="970x300", sizing="price", **look)
    sheet, top = Image.new("RGB", (1964, 876), "#dfe1da"), 12
    for location in (packed, wall):
        png = requests.get(f"{site.wait(location)['page_url']}/banner@2x.png").content
        sheet.paste(banner := Image.open(io.BytesIO(png)), (12, top))
        top += banner.height + 12
    return sheet


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
