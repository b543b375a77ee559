"""Snippets, copied from the result page and pasted into a page of another site."""

import pytest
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
