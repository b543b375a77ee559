"""Photographs every page and state, wide and narrow, light and dark.

python -m tools.screenshots FOLDER
"""

import sys
import tempfile
from itertools import product
from pathlib import Path

from tests.support.browser import chromium
from tests.support.servers import serving
from tests.support.states import every_state


def main(out):
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder), ALLOCATOR_WORKER_JOBS=1) as site,
        chromium() as browser,
    ):
        page = browser.new_page()
        for state in every_state(page, site):
            for width, scheme in product((1200, 390), ("light", "dark")):
                page.set_viewport_size({"width": width, "height": 700})
                page.emulate_media(color_scheme=scheme)
                page.screenshot(path=out / f"{state}-{width}-{scheme}.png", full_page=True)

        page = browser.new_page(viewport={"width": 1140, "height": 700})
        page.goto(site.wait(site.submit(size="970x250", gap=2))["page_url"])
        page.screenshot(path=out / "result.png")  # the README's picture


if __name__ == "__main__":
    main(Path(sys.argv[1]))
