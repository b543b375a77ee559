"""Snippets, copied from the result page and pasted into a page of another site."""

import re

import pytest
import requests
from playwright.sync_api import expect

from tests.support.browser import choose_files, fetch, run
from tests.support.files import assert_banner_is_right, read_set

PICTURE = "https://publisher.example/ads/top.png"
THEME = "<!DOCTYPE html><style>body{margin:0} img{max-width:100%}</style>"


@pytest.mark.parametrize(
    ("snippet", "width"),
    [
        ("imagemap", 728),
        ("responsive snippet", 728),
        ("responsive snippet", 364),
        ("responsive snippet", 320),
    ],
)
def test_a_click_on_a_pasted_ad_opens_its_link(page, browser, site, snippet, width):
    page.goto(site.wait(site.submit(algorithm="orthogonal"))["page_url"])
    page.get_by_label("Where the picture will be hosted").fill(PICTURE)
    page.wait_for_function("url => imagemap.value.includes(url)", arg=PICTURE)
    page.get_by_role("button", name=f"Copy {snippet}").click()
    expect(page.get_by_role("button", name=f"Copied {snippet}")).to_be_visible()
    pasted = page.evaluate("navigator.clipboard.readText()")
    banner, placements = (
        fetch(page, "banner.png").body(),
        fetch(page, "result.json").json()["placements"],
    )

    blog = browser.new_page(viewport={"width": width, "height": 400})
    blog.route("**", lambda route: route.fulfill(body=THEME + pasted, content_type="text/html"))
    blog.route(PICTURE, lambda route: route.fulfill(body=banner, content_type="image/png"))
    scale = width / 728
    for ad in placements:
        for x, y in [
            (ad["x"] + 4, ad["y"] + 4),
            (ad["x"] + ad["width"] - 4, ad["y"] + ad["height"] - 4),
        ]:
            blog.goto("https://publisher.example/")
            blog.mouse.click(x * scale, y * scale)
            blog.wait_for_url(ad["url"], timeout=5000)
    blog.close()


def through_wordpress(snippet):
    """Its classic editor drops `display`, and turns the line breaks in a div into <br />."""
    return re.sub(r"display:\w+;?", "", snippet).strip().replace("\n", "<br />\n")


@pytest.mark.parametrize("width", [970, 320])
@pytest.mark.parametrize("reformatted", [False, True])
def test_links_stay_on_their_ads_in_wordpress(browser, site, width, reformatted):
    job = site.wait(site.submit(size="970x250", algorithm="orthogonal", image_url=PICTURE))
    snippet = requests.get(f"{job['page_url']}/responsive.html").text
    post = through_wordpress(snippet.replace("</a>", "</a>\n") if reformatted else snippet)
    blog = browser.new_page(viewport={"width": width, "height": 400})
    blog.route(PICTURE, lambda route: route.fulfill(body=requests.get(job["banner_url"]).content))
    blog.set_content(f"{THEME}<body style='font:20px/1.8 serif'>{post}")
    scale = width / 970
    for ad in job["result"]["placements"]:
        box = blog.locator(f'a[href="{ad["url"]}"]').bounding_box()
        assert box == pytest.approx({side: ad[side] * scale for side in box}, abs=0.1)
    blog.close()


def test_the_million_dollar_homepage_comes_out_right(page, homepage):
    prices, images = read_set(homepage)
    choose_files(page, prices=prices, images=images)
    page.get_by_label("Size", exact=True).select_option("1000x1000")
    run(page, "Make my banner")
    result, imagemap = fetch(page, "result.json").json(), page.input_value("#imagemap")
    assert_banner_is_right(prices, images, result, fetch(page, "banner.png").body(), imagemap)
    links = page.eval_on_selector_all("#banner a", "links => links.map(link => link.href.baseVal)")
    assert links == [ad["url"] for ad in result["placements"]]
    assert len(links) > 3000
