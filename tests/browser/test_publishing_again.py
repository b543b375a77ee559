"""Whatever a visitor sees of an ad, a click there opens that ad's link, the second time too."""

import io
import re
import zipfile

import pytest
import requests
from PIL import Image, ImageColor
from playwright.sync_api import expect

from tests.support.browser import address_field
from tests.support.files import png, zipped

COLOURS = ["red", "lime", "blue", "yellow", "cyan", "magenta", "maroon", "navy"]
BY_PIXEL = {ImageColor.getrgb(name): name for name in COLOURS}
KINDS = {"responsive": {}, "rotating": {"slots": 2}}  # the snippet of a banner, and of a plan


def sell(site, blog, colours, **options):
    """Four plain ads fill a banner. They are placed by price, which follows `colours`."""
    rows = (f"{c}.png;{99 - n};{blog.url}go/{c};182x90\n" for n, c in enumerate(colours))
    prices = "filename;price;url;size\n" + "".join(rows)
    files = prices.encode(), zipped({f"{name}.png": png(364, 180, name) for name in colours})
    return site.wait(site.submit(files, algorithm="orthogonal", density=2, **options))


def assert_clicks_open_what_is_seen(visitor, blog, prepare=lambda: None, via_svg=False):
    """Returns the colours from left to right. A README's picture has links only by itself."""
    opened = []
    visitor.add_init_script("Math.random = () => 0.9")  # a plan's second banner
    for quarter in range(4):
        visitor.goto(blog.url)
        prepare()
        picture = visitor.locator("img")
        assert picture.evaluate("image => image.naturalWidth") in (728, 1456)
        box = picture.bounding_box()
        x, y = box["x"] + box["width"] * (quarter + 0.5) / 4, box["y"] + box["height"] / 2
        spot = visitor.screenshot(clip={"x": x, "y": y, "width": 1, "height": 1})
        seen = BY_PIXEL[Image.open(io.BytesIO(spot)).convert("RGB").getpixel((0, 0))]
        if via_svg:
            picture.click()
            visitor.wait_for_url("**/*.svg")
            x, y = x - box["x"], y - box["y"]
        visitor.mouse.click(x, y)
        visitor.wait_for_url("**/go/*")
        assert visitor.url == f"{blog.url}go/{seen}"
        opened.append(seen)
    return opened


def pictures_in(archive):
    with zipfile.ZipFile(archive) as files:
        return {name: files.read(name) for name in files.namelist() if name.endswith(".png")}


@pytest.mark.parametrize("kind", KINDS)
def test_files_that_are_overwritten_are_not_taken_from_the_cache(site, blog, visitors, kind):
    for colours in (COLOURS, COLOURS[::-1]):
        job = sell(site, blog, colours, image_url=f"{blog.url}banner.png", **KINDS[kind])
        blog.files |= pictures_in(io.BytesIO(requests.get(job["bundle_url"]).content))
        blog.page = requests.get(f"{job['page_url']}/{kind}.html").text
        for visitor in visitors:
            assert_clicks_open_what_is_seen(visitor, blog)


@pytest.mark.parametrize("kind", KINDS)
def test_wordpress_has_no_reason_to_rename_a_later_download(site, page, blog, visitors, kind):
    for colours in (COLOURS, COLOURS[::-1]):
        page.goto(sell(site, blog, colours, **KINDS[kind])["page_url"])
        pictures = {}
        for link in page.locator(".downloads a:visible").all()[: 1 if KINDS[kind] else None]:
            with page.expect_download() as started:
                link.click()
            name, path = started.value.suggested_filename, started.value.path()
            pictures |= pictures_in(path) if name.endswith(".zip") else {name: path.read_bytes()}
        addresses = [blog.upload_to_wordpress(*each) for each in pictures.items()]
        address_field(page).fill(addresses[0])
        expect(page.locator(f"#{kind}")).to_have_value(re.compile(re.escape(blog.url) + "banner"))
        expect(page.locator("#website-remarks")).to_be_empty()
        blog.page = page.input_value(f"#{kind}")
        for visitor in visitors:
            assert_clicks_open_what_is_seen(visitor, blog)


def publish(site, blog, snippet, **options):
    job = sell(site, blog, COLOURS, **options)
    blog.files |= pictures_in(io.BytesIO(requests.get(job["bundle_url"]).content))
    blog.page = requests.get(f"{job['page_url']}/{snippet}.html").text


def test_a_newsletter_keeps_its_links_when_android_fits_it_to_the_screen(site, blog, visitors):
    """Its mail apps narrow each wide picture, and then zoom the whole mail out if they must."""
    publish(site, blog, "email")
    fit = """() => {
        for (const { style } of document.images) {
            Object.assign(style, { maxWidth: "380px", width: "100%", height: "auto" });
        }
        document.body.style.zoom = 380 / document.body.scrollWidth;
    }"""
    for visitor in visitors:
        visitor.set_viewport_size({"width": 380, "height": 400})
        assert_clicks_open_what_is_seen(visitor, blog, lambda page=visitor: page.evaluate(fit))


def test_the_imagemap_works_under_a_strict_content_security_policy(site, blog, visitors):
    publish(site, blog, "imagemap")
    blog.headers = {"Content-Security-Policy": "default-src 'self'"}
    assert_clicks_open_what_is_seen(visitors[0], blog)


def test_without_its_script_tags_the_rotating_snippet_prints_no_code(site, blog, visitors):
    publish(site, blog, "rotating", slots=2)
    blog.page = re.sub("</?(no)?script>", "", blog.page)  # as WordPress does to an Author's post
    assert_clicks_open_what_is_seen(visitors[0], blog)
    visitors[0].goto(blog.url)
    assert visitors[0].inner_text("body").strip() == ""
