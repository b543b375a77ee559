"""A book's script on a publisher's page, which has another origin than this site."""

import io
import zipfile
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import requests
from PIL import Image, ImageColor

from tests.support.files import png
from tests.support.remote_book import RemoteBook

AUCKLAND, LOS_ANGELES = ZoneInfo("Pacific/Auckland"), ZoneInfo("America/Los_Angeles")
START = datetime.now(UTC).date() + timedelta(10)
SECOND = timedelta(seconds=1)
# Each colour's advertiser. Red's second picture is fuchsia.
ADVERTISERS = {each: each for each in ("red", "blue", "lime", "yellow", "aqua")} | {
    "fuchsia": "red"
}

# An advertiser's address is a fragment of the blog's, so that one visit serves for many clicks.
TAKE_FRAGMENT = """() => {
    const {hash} = location;
    history.replaceState(null, "", "/");
    return hash;
}"""
# A browser's cache follows the real clock, so this does what it does once a script has expired.
REVALIDATE_SCRIPTS = """async () => {
    const request = {cache: "no-cache", mode: "no-cors", credentials: "include"};
    for (const {src} of document.scripts) await (await fetch(src, request)).blob();
}"""


def midnight(week, zone=AUCKLAND):
    return datetime.combine(START + timedelta(weeks=week), time.min, zone)


def logo(colour):
    return {"picture": ("logo.png", png(160, 80, colour))}


def sell(book, blog, colour, weeks=None):
    terms = {"name": colour, "url": f"{blog.url}#{colour}", "size": "80x40", "price": 9}
    if weeks:
        terms |= {
            "from": midnight(weeks[0]).date(),
            "until": (midnight(weeks[-1] + 1) - SECOND).date(),
        }
    return book.change(logo(colour), action="book", **terms)["booking"]


@pytest.fixture
def one_ad(site, blog):
    book = RemoteBook(site, size="200x50")
    sell(book, blog, "red")
    return book.get()


class Visitor:
    """Someone who keeps coming back to the blog. No request is routed, as that ends all caching."""

    def __init__(self, browser, blog, zone, ratio):
        size = {"width": 320, "height": 240}
        context = browser.new_context(
            timezone_id=zone.key, device_scale_factor=ratio, viewport=size
        )
        self.context, self.page, self.blog, self.ratio = context, context.new_page(), blog, ratio
        self.fetched = []  # the address of each script and picture that did not come from a cache
        self._cached = set()
        network = context.new_cdp_session(self.page)
        network.on("Network.requestServedFromCache", lambda it: self._cached.add(it["requestId"]))
        network.on("Network.responseReceived", self._note)
        network.send("Network.enable")

    def _note(self, event):
        is_cached = event["requestId"] in self._cached or event["response"].get("fromDiskCache")
        if event["type"] in ("Script", "Image") and not is_cached:
            self.fetched.append(event["response"]["url"])

    def visit(self, moment):
        """Returns the colours seen in each banner, once clicks have opened their advertisers."""
        self.page.clock.set_fixed_time(moment)
        self.page.goto(self.blog.url)
        images = self.page.evaluate(
            "Promise.all([...document.images].map(async it => "
            "(await it.decode(), [it.currentSrc, it.y, it.y + it.height])))"
        )
        assert all(source.endswith("-2x.png") == (self.ratio == 2) for source, *_ in images)
        shot = np.array(Image.open(io.BytesIO(self.page.screenshot(scale="css"))).convert("RGB"))
        return [self._click_each_ad(shot[top:bottom], top) for _, top, bottom in images]

    def _click_each_ad(self, pixels, top):
        """Clicks the first and the last pixel of each colour, which are opposite corners."""
        seen = set()
        for colour, advertiser in ADVERTISERS.items():
            points = np.argwhere((pixels == ImageColor.getrgb(colour)).all(axis=2)).tolist()
            for y, x in points[:1] + points[-1:]:
                self.page.mouse.click(x + 0.5, top + y + 0.5)
                assert self.page.evaluate(TAKE_FRAGMENT) == f"#{advertiser}", (colour, x, y)
                seen.add(colour)
        return seen

    def wait_five_minutes(self):
        self.page.evaluate(REVALIDATE_SCRIPTS)


@pytest.fixture
def regulars(browser, blog):
    places = (LOS_ANGELES, 1), (AUCKLAND, 2)
    visitors = [Visitor(browser, blog, zone, ratio) for zone, ratio in places]
    yield visitors
    for visitor in visitors:
        visitor.context.close()


def test_a_page_that_is_pasted_once_always_opens_the_advertiser_that_is_seen(
    site, open_page, blog, regulars
):
    book = RemoteBook(site, size="300x60", density=2, start=START, time_zone=AUCKLAND.key)
    red = sell(book, blog, "red", [0, 3])
    for colour, weeks in (("blue", [0]), ("yellow", [2]), ("aqua", [3])):
        sell(book, blog, colour, weeks)
    facts = book.get()
    # The page has both tags: one loads from this site, and one from a copy on the blog's host.
    card = open_page(f"{facts['page_url']}/publish")
    for tag in ("tag", "own_tag"):
        card.locator(f"[data-copy={tag}]").click()
        card.locator(f"[data-copy={tag}]").get_by_text("Copied").wait_for()
        blog.page += card.evaluate("navigator.clipboard.readText()")

    def copy_the_files():
        files = zipfile.ZipFile(io.BytesIO(requests.get(facts["files_url"]).content))
        blog.files |= {f"banner/{name}": files.read(name) for name in files.namelist()}

    def see(moment, *colours):
        for visitor in regulars:
            assert visitor.visit(moment) == [set(colours)] * (2 if colours else 0), moment

    def turn_to(week, before, with_old_script, with_new_script):
        """A change has come just before midnight, so visitors still have the script without it."""
        copy_the_files()
        see(midnight(week) - SECOND, *before)
        see(midnight(week), *with_old_script)
        for visitor in regulars:
            visitor.wait_five_minutes()
        see(midnight(week, LOS_ANGELES) - SECOND, *with_new_script)

    copy_the_files()
    see(midnight(0) - SECOND)
    see(midnight(0), "red", "blue")
    sell(book, blog, "lime", [1])
    turn_to(1, ["red", "blue"], ["red"], ["red", "lime"])
    book.change(logo("fuchsia"), action="amend", booking=red)
    turn_to(2, ["red", "lime"], ["red", "yellow"], ["fuchsia", "yellow"])
    book.change(action="cancel", booking=red)
    turn_to(3, ["fuchsia", "yellow"], ["fuchsia", "aqua"], ["aqua"])
    see(midnight(4))
    for visitor in regulars:
        assert visitor.page.evaluate("document.body.getBoundingClientRect().height") == 0
        assert visitor.context.cookies() == []
        # Each of the two scripts and of their seven pictures was loaded once, and then cached.
        assert len(visitor.fetched) == len(set(visitor.fetched)) == 2 + 2 * 7


def test_it_works_twice_and_late_under_a_strict_policy(site, open_page, blog, one_ad):
    address = one_ad["script_url"]
    blog.headers = {"Content-Security-Policy": f"default-src {site.url} {blog.url}theme.css"}
    blog.page = f'<script src="{address}"></script>' * 2
    page = open_page(blog.url)
    page.evaluate(
        "src => { document.body.append(Object.assign(document.createElement('script'), {src})) }",
        address,
    )
    page.locator("body img").nth(2).wait_for()
    page.keyboard.press("Tab")
    assert page.locator("a:focus").get_attribute("aria-label") == "red"
    assert page.locator("body a[rel='sponsored noopener']").count() == 3


def test_a_slow_script_neither_holds_up_the_page_nor_moves_it(open_page, blog, one_ad):
    page, waiting = open_page(f"{one_ad['page_url']}/publish"), []
    blog.page = page.locator("#tag").input_value() + "<div id=story>Story</div>"
    page.route("**/banner.js", lambda route: waiting.append(route))
    with page.expect_request("**/banner.js"):
        page.goto(blog.url, wait_until="domcontentloaded")
    assert page.locator("#story").bounding_box()["y"] == 50
    waiting[0].continue_()
    page.get_by_alt_text("Our sponsors").wait_for()
    assert page.locator("#story").bounding_box()["y"] == 50
