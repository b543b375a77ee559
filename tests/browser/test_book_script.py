"""A book's script on a publisher's page, which has another origin than this site."""

import io
import zipfile
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
import requests
from PIL import Image

from tests.support.files import png

ZONE = ZoneInfo("Pacific/Auckland")
START = datetime.now(UTC).date() + timedelta(10)
COLOURS = {"red": (255, 0, 0), "blue": (0, 0, 255), "lime": (0, 255, 0)}


def midnight(day):
    return datetime.combine(START + timedelta(day), time.min, ZONE)


def open_book(site, **fields):
    fields = {"name": "Blog", "size": "200x50", "density": 2, **fields}
    return requests.post(f"{site.url}/api/books", fields).headers["Location"]


def sell(site, book, blog, colour, **terms):
    terms |= {"name": colour, "url": f"{blog.url}go/{colour}", "size": "100x50", "price": 9}
    picture = {"picture": ("logo.png", png(200, 100, colour))}
    sent = requests.post(f"{book}/proposals", {"action": "book", **terms}, files=picture)
    site.wait(sent.headers["Location"])
    confirmed = requests.post(f"{sent.headers['Location']}/confirm")
    assert confirmed.ok, confirmed.text
    return confirmed.json()


@pytest.fixture
def calendar(site, blog):
    """Red runs for two days, beside blue and then beside lime."""
    book = open_book(site, start=START, period="day", time_zone=ZONE.key)
    for colour, first, last in (("red", 0, 1), ("blue", 0, 0), ("lime", 1, 1)):
        days = {"from": START + timedelta(first), "until": START + timedelta(last)}
        facts = sell(site, book, blog, colour, **days)
    return facts


def clicked(page, blog):
    """Clicks each half of the banner, and checks that the ad seen there opens. Names those ads."""
    names = set()
    for x in (50, 150):
        page.goto(blog.url)
        picture = page.get_by_alt_text("Our sponsors").first
        shot = Image.open(io.BytesIO(picture.screenshot(scale="css"))).convert("RGB")
        box = picture.bounding_box()
        page.mouse.click(box["x"] + x, box["y"] + 25)
        page.wait_for_url("**/go/*")
        names.add(name := page.url.rpartition("/")[2])
        assert shot.getpixel((x, 25)) == COLOURS[name]
    return names


@pytest.mark.parametrize("is_copied", [False, True])
def test_clicks_open_the_advertiser_that_is_seen(open_page, blog, visitors, calendar, is_copied):
    publish = open_page(f"{calendar['page_url']}/publish")
    publish.locator(f"[data-copy={'own_tag' if is_copied else 'tag'}]").click()
    publish.get_by_text("Copied").wait_for()
    blog.page = publish.evaluate("navigator.clipboard.readText()")
    if is_copied:
        files = zipfile.ZipFile(io.BytesIO(requests.get(calendar["files_url"]).content))
        blog.files |= {f"banner/{name}": files.read(name) for name in files.namelist()}
    for visitor, ending in zip(visitors, (".png", "-2x.png"), strict=True):
        visitor.clock.set_fixed_time(midnight(1) - timedelta(seconds=1))
        assert clicked(visitor, blog) == {"red", "blue"}
        visitor.clock.set_fixed_time(midnight(1))
        assert clicked(visitor, blog) == {"red", "lime"}
        visitor.goto(blog.url)
        assert visitor.evaluate("document.images[0].currentSrc").rpartition("/")[2][20:] == ending
        assert visitor.context.cookies() == []
        for moment in (midnight(0) - timedelta(seconds=1), midnight(2)):
            visitor.clock.set_fixed_time(moment)
            visitor.goto(blog.url)
            assert visitor.evaluate("document.body.getBoundingClientRect().height") == 0


def test_it_works_twice_and_late_under_a_strict_policy(site, open_page, blog):
    address = sell(site, open_book(site), blog, "red")["script_url"]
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


def test_a_slow_script_neither_holds_up_the_page_nor_moves_it(site, open_page, blog):
    book = sell(site, open_book(site), blog, "red")
    page, waiting = open_page(f"{book['page_url']}/publish"), []
    blog.page = page.locator("#tag").input_value() + "<div id=story>Story</div>"
    page.route("**/banner.js", lambda route: waiting.append(route))
    with page.expect_request("**/banner.js"):
        page.goto(blog.url, wait_until="domcontentloaded")
    assert page.locator("#story").bounding_box()["y"] == 50
    waiting[0].continue_()
    page.get_by_alt_text("Our sponsors").wait_for()
    assert page.locator("#story").bounding_box()["y"] == 50
