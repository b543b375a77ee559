"""The result page's notice of ads that cannot be seen on a light or a dark page."""

import pytest
from playwright.sync_api import expect

from tests.support.banners import listing, word
from tests.support.files import zipped

PHONE = {"width": 390, "height": 844}


def result_url(site, inks, **options):
    prices = listing("filename;price", *(f"{ink}.png;5" for ink in inks))
    pictures = zipped({f"{ink}.png": word(ink) for ink in inks})
    return site.wait(site.submit((prices.encode(), pictures), **options))["page_url"]


def test_one_line_stands_for_the_notices_and_a_phone_shows_the_revenue_first(open_page, site):
    url = result_url(site, ["white", "snow", "black"], size="300x600", time_limit=0.2)
    page = open_page(url, viewport=PHONE, java_script_enabled=False)
    expect(page.locator("#revenue")).to_be_in_viewport(ratio=1)
    notice = page.get_by_role("region", name="On light and dark pages")
    line = notice.locator("summary")
    expect(line).to_have_text("2 ads would be hard to see on a light page, and 1 on a dark one")
    expect(notice.get_by_role("button", name="Use a white backdrop")).to_be_visible()
    details = notice.get_by_text("On a dark page, 1 ad would vanish")
    expect(details).to_be_hidden()
    line.click()
    expect(details).to_be_visible()


@pytest.mark.parametrize(
    ("ink", "line", "warnings"),
    [
        ("black", "1 logo would be hard to see on a dark page", 1),
        ("crimson", "See it on a light and a dark page", 0),
    ],
)
def test_a_wall_warns_only_of_the_page_on_which_a_logo_is_lost(
    open_page, site, ink, line, warnings
):
    page = open_page(result_url(site, [ink], sizing="equal"))
    assert page.locator(".visibility summary").inner_text() == line
    assert page.locator(".visibility.warn").count() == warnings
