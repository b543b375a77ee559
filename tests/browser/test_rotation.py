"""Taking turns and calendars, from the form to the snippet on a page of another site."""

from collections import Counter
from datetime import datetime

import pytest
from playwright.sync_api import expect

from tests.output.test_plans import HEADER, PICTURES
from tests.support.banners import listing
from tests.support.browser import choose_files, choose_product, fetch, press, run
from tests.support.files import zipped

HOME = "https://publisher.example/"


@pytest.fixture
def blog(browser, page):
    """Opens a page that holds the result's rotating snippet. `asked` is each picture it loaded."""
    contexts = []

    def open_blog(copies=1, **settings):
        snippet = fetch(page, "rotating.html").text()
        picture = fetch(page, "banner.png").body()
        contexts.append(browser.new_context(**settings))
        blog = contexts[-1].new_page()
        blog.asked = []

        def serve(route):
            if route.request.url == HOME:
                body = f"<!DOCTYPE html><body style='margin:0'>{snippet * copies}<p>Text"
                return route.fulfill(body=body, content_type="text/html")
            blog.asked.append(route.request.url.removeprefix(HOME).partition("?")[0])
            return route.fulfill(body=picture, content_type="image/png")

        blog.route("**", serve)
        return blog

    yield open_blog
    for context in contexts:
        context.close()


def assert_shows(blog, slot):
    blog.asked.clear()
    blog.goto(HOME)
    assert blog.asked == ([f"banner-{slot['number']}.png"] if slot else [])
    ads = slot["placements"] if slot else []
    assert blog.locator("a").count() == len(ads)
    for ad in ads:
        box = blog.locator(f'a[href="{ad["url"]}"]').bounding_box()
        assert box == pytest.approx({side: ad[side] for side in box}, abs=0.1)


def test_a_calendar_shows_the_banner_of_the_day_and_nothing_outside_its_dates(page, site, blog):
    page.goto(site.url)
    choose_product(page, "A calendar")
    page.get_by_label("First day").fill("2027-01-04")
    run(page, "Try a calendar")
    assert fetch(page, "result.json").json()["options"]["time_zone"]  # the browser's
    page.get_by_text("More settings").click()
    page.get_by_label("Time zone").fill("")
    run(page, "Run again")
    slots = fetch(page, "result.json").json()["slots"]
    visitor = blog(timezone_id="Pacific/Auckland")
    for moment, slot in {
        "2027-01-03T23:59": None,
        "2027-01-04T00:00": slots[0],
        "2027-01-10T23:59": slots[0],
        "2027-01-11T00:00": slots[1],
        "2027-03-28T23:59": slots[11],
        "2027-03-29T00:00": None,
    }.items():
        visitor.clock.set_fixed_time(datetime.fromisoformat(f"{moment}+13:00"))
        assert_shows(visitor, slot)
    assert_shows(blog(java_script_enabled=False), None)
    prices = {ad["price"] for slot in slots for ad in slot["placements"]}
    assert not any(price in fetch(page, "rotating.html").text() for price in prices)

    page.get_by_role("link", name="11–17 Jan 2027").click()
    expect(page.locator("#banner a")).to_have_count(len(slots[1]["placements"]))
    assert "-2.png" in page.locator("#responsive").input_value()


def test_with_a_time_zone_a_calendar_turns_at_one_moment_for_all_visitors(page, site, blog):
    options = {"start": "2027-03-08", "slots": 2, "times": 2, "time_zone": "America/New_York"}
    job = site.wait(site.submit(algorithm="grasp", **options))
    page.goto(job["page_url"])
    first, second = job["result"]["slots"]
    for zone in ("America/Los_Angeles", "Pacific/Auckland"):
        visitor = blog(timezone_id=zone)
        for moment, slot in {
            "2027-03-07T23:59-05:00": None,
            "2027-03-08T00:00-05:00": first,
            "2027-03-14T23:59-04:00": first,  # summer time has begun
            "2027-03-15T00:00-04:00": second,
        }.items():
            visitor.clock.set_fixed_time(datetime.fromisoformat(moment))
            assert_shows(visitor, slot)


def test_one_click_shows_every_ad_in_banners_that_take_even_turns(page, site, blog):
    page.goto(site.wait(site.submit(time_limit=0.2))["page_url"])
    expect(page.locator(".turns")).to_contain_text("16.7 % of the views")
    run(page, "Show all 60, in 6 banners")
    expect(page.locator("#share")).to_have_text("Each ad gets 16.7 % of the views")
    slots = fetch(page, "result.json").json()["slots"]
    assert sum(len(slot["placements"]) for slot in slots) == 60
    assert_shows(blog(java_script_enabled=False), slots[0])

    visitor = blog(copies=60)
    visitor.add_init_script("let view = 0; Math.random = () => (view++ + 0.5) / 60")
    visitor.goto(HOME)
    shown = Counter(visitor.locator("img").evaluate_all("all => all.map(i => i.src.split('?')[0])"))
    assert shown == {f"{HOME}banner-{number}.png": 10 for number in range(1, 7)}


def test_dates_are_asked_about_and_mended_on_the_page_and_names_stay_text(page, site, blog):
    name = "</script><b>A&B"
    rows = f"r.png;5;01/02/2027;07/02/2027;;;{name}", "g.png;5;2027-02-09;2027-02-01;;;"
    page.goto(site.url)
    choose_files(page, prices=listing(f"{HEADER};name", *rows).encode(), images=zipped(PICTURES))
    choose_product(page, "A calendar")
    page.get_by_label("Number of banners").fill("2")
    page.get_by_label("First day").fill("1 February 2027")
    page.get_by_role("button", name="Make my banner").click()
    page.wait_for_selector(".sheet")
    press(page, "It is 1 Feb 2027")
    page.get_by_label("Until of g.png").fill("14 Feb 2027")
    page.get_by_label("From of g.png").fill("8 Feb 2027")
    run(page, "Make my banner")
    slots = fetch(page, "result.json").json()["slots"]
    assert [[ad["id"] for ad in slot["placements"]] for slot in slots] == [[1], [2]]
    visitor = blog()
    visitor.clock.set_fixed_time(datetime(2027, 2, 3, 12))
    assert_shows(visitor, slots[0])
    expect(visitor.locator("a")).to_have_attribute("aria-label", name)
