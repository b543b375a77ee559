"""Chromium, and the steps that several tests take in it."""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

from tests.support.servers import need

# The headless shell draws the same pages, without the cost of a browser window for each.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")

# Playwright's assertions wait 5 s and its actions 30. On busy cores an upload can take over 5.
expect.set_options(timeout=30_000)


@contextmanager
def chromium():
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=need(path, "Chromium"))
        yield browser
        browser.close()


def choose_files(page, **files):
    for name, content in files.items():
        filename = {"prices": "ads.csv", "images": "ads.zip", "background": "sky.png"}[name]
        payload = {"name": filename, "mimeType": "application/octet-stream", "buffer": content}
        page.set_input_files(f"[name={name}]", payload)


def drop(page, *paths):
    """Drag files and folders onto the field for pictures."""
    box, browser = page.locator(".drop").nth(1).bounding_box(), page.context.new_cdp_session(page)
    drag = {"items": [], "files": [*map(str, paths)], "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        event = {"type": step, "x": box["x"] + 20, "y": box["y"] + 20, "data": drag}
        browser.send("Input.dispatchDragEvent", event)


def press(page, button):
    """Press a button, and wait for the page that it leads to."""
    with page.expect_navigation():
        page.get_by_role("button", name=button, exact=True).first.click()


def run(page, button):
    """Press a button that starts a job, and wait for the new result."""
    previous = urlsplit(page.url).path
    unfold_form(page)
    if page.locator("[name=time_limit]").input_value() == "":  # no test needs a second's search
        page.locator("[name=time_limit]").select_option("0.2", force=True)
    page.get_by_role("button", name=button, exact=True).first.click()
    page.wait_for_url(lambda url: "/results/" in url and urlsplit(url).path != previous)
    page.wait_for_selector("#banner", timeout=60_000)
    page.wait_for_load_state()
    unfold_form(page)


def unfold_form(page):
    """Open “Adjust”, if the page has it, without scrolling to it or moving the focus."""
    page.locator("details:has(#adjust)").evaluate_all("all => all.forEach(d => { d.open = true; })")


def choose_product(page, label):
    page.get_by_role("radio", name=label, exact=True).check()


def address_field(page):
    """The Publish card's field for the destination that is chosen."""
    return page.get_by_role("textbox", name="where the picture will be hosted")


def fetch(page, name):
    return page.request.get(f"{page.url.split('#')[0].split('?')[0]}/{name}")


_FOCUSED_NAME = """() => {
    const control = document.activeElement;
    return control.ariaLabel ?? (control.labels?.[0] ?? control).textContent;
}"""


def tab_to(page, name):
    for _ in range(300):
        page.keyboard.press("Tab")
        if page.evaluate(_FOCUSED_NAME).startswith(name):
            return
    raise AssertionError(f"Tab never reaches {name}")
