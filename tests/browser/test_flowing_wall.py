"""A site's own sponsor file to a wall, and that wall on a phone."""

import io
import re
import zipfile

import pytest
from markdown_it import MarkdownIt
from playwright.sync_api import expect

from tests.browser.test_publishing import through_wordpress
from tests.support.browser import fetch, run
from tests.support.publisher import publisher
from tests.support.sponsor_file import NAMES, choose_sponsor_file


def through_a_readme(snippet):
    return re.sub(r' (style|rel|target)="[^"]*"', "", MarkdownIt().render(snippet))


def test_a_sponsor_file_gives_a_wall_whose_order_can_be_changed(page):
    choose_sponsor_file(page)
    expect(page.get_by_label("Size", exact=True)).to_have_value("830xauto")
    run(page, "Make my banner")
    expect(page.locator("#revenue, .ads .price")).to_have_count(0)
    run(page, "Move “silver” up")
    result = fetch(page, "result.json").json()
    assert (result["placements"][0]["tier"], result["options"]["headings"]) == ("silver", True)
    page.get_by_label("Write each tier’s name").uncheck()
    run(page, "Run again")
    assert "<h3" not in page.locator("#wall").input_value()


@pytest.mark.parametrize("editor", [str, through_wordpress, through_a_readme])
def test_on_a_phone_every_link_is_right_and_large_enough(open_page, editor):
    page = open_page()
    choose_sponsor_file(page)
    run(page, "Make my banner")
    logos = zipfile.ZipFile(io.BytesIO(fetch(page, "logos.zip").body()))
    assert fetch(page, logos.namelist()[0]).body() == logos.read(logos.namelist()[0])
    with publisher() as site:
        site.files |= {name: logos.read(name) for name in logos.namelist()} | {"favicon.ico": b""}
        site.page = editor(page.locator("#wall").input_value())
        phone = open_page(site.url, viewport={"width": 375, "height": 2000})
        assert phone.locator("h3").all_inner_texts() == ["Gold", "Silver"]
        assert phone.evaluate("document.documentElement.scrollWidth") <= 375
        for name in NAMES:
            box = phone.get_by_role("img", name=name).bounding_box()
            assert min(box["width"], box["height"]) >= 24
            corners = [
                (box["x"] + 1, box["y"] + 1),
                (box["x"] + box["width"] - 2, box["y"] + box["height"] - 2),
            ]
            link_at = "([x, y]) => document.elementFromPoint(x, y).closest('a').href"
            assert {phone.evaluate(link_at, at) for at in corners} == {
                f"https://{name.lower()}.example/"
            }
        assert phone.evaluate("[...document.images].every((image) => image.naturalWidth)")
