import re
import zipfile

import pytest
from playwright.sync_api import expect

from tests.support.browser import address_field, choose_files, fetch, run, tab_to
from tests.support.files import SAMPLE, png, read_set

PRICES, IMAGES = read_set(SAMPLE)


@pytest.mark.parametrize("javascript", [True, False])
def test_upload_mend_adjust_download_and_delete(open_page, javascript):
    page = open_page(java_script_enabled=javascript)
    choose_files(page, prices=PRICES.replace(b"kip.png", b"kipp.png"), images=IMAGES)
    page.get_by_label("Size", exact=True).select_option("300x250")
    page.get_by_label("Effort").select_option("0.2")
    page.get_by_role("button", name="Make my banner").click()
    expect(page.locator(".sheet .bad")).to_contain_text(
        "“kipp.png” is not in ads.zip. Did you mean “kip.png”?"
    )

    choose_files(page, prices=PRICES)
    run(page, "Make my banner")
    expect(page.locator("h1")).to_have_text("Your 300×250 banner")
    first = page.url

    page.get_by_label("Size", exact=True).select_option("160x600")
    run(page, "Run again")
    excluded = fetch(page, "result.json").json()["placements"][0]["id"]
    page.get_by_label("Search the ads").fill(f"#{excluded} placed")
    page.get_by_label("Search the ads").press("Enter")
    run(page, f"Exclude ad {excluded}")
    expect(page.locator("h1")).to_have_text("Your 160×600 banner")
    expect(page.locator(f'#banner [data-ad="{excluded}"]')).to_have_count(0)

    page.get_by_text("Link and invoice settings").click()
    page.get_by_label("Open links in a new tab").check()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download everything").click()
    assert b'target="_blank"' in zipfile.ZipFile(download.value.path()).read("imagemap.html")

    page.get_by_role("link", name="Delete this result").click()
    page.get_by_role("button", name="Delete").click()
    expect(page.locator(".recent li")).to_have_count(2)
    assert page.goto(first).ok


def test_the_whole_job_works_by_keyboard(page):
    def press_on(name):
        tab_to(page, name)
        page.keyboard.press("Enter")

    press_on("Try the sample")
    page.wait_for_selector("[data-copy]:visible")
    press_on("Skip the banner’s links")
    page.keyboard.press("Space")
    expect(page.locator(".waste")).to_be_visible()
    press_on("The classic imagemap")
    press_on("Copy imagemap")
    assert "<map name=" in page.evaluate("navigator.clipboard.readText()")
    press_on("Price")
    expect(page.locator("th.price")).to_have_attribute("aria-sort", "descending")
    expect(page.locator("#order-price")).to_be_focused()
    press_on("Delete this result")
    page.wait_for_url("**/delete")
    press_on("Delete")
    expect(page.get_by_role("button", name="Try the sample")).to_be_visible()


def test_only_the_fields_that_apply_are_shown_and_the_shape_follows(page):
    for name in ("Width", "Sort ads by"):
        expect(page.get_by_label(name, exact=True)).to_be_hidden()
    page.get_by_label("Algorithm").select_option("grasp")
    expect(page.get_by_label("Sort ads by")).to_be_visible()
    expect(page.get_by_label("Effort")).to_be_hidden()
    page.get_by_label("Size", exact=True).select_option("custom")
    page.get_by_label("Width", exact=True).fill("111")
    expect(page.locator("#shape")).to_contain_text("111 × 90")
    page.get_by_label("Size", exact=True).select_option("background")
    choose_files(page, background=png(64, 48))
    expect(page.locator("#shape")).to_contain_text("64 × 48")


def test_files_dropped_together_find_their_fields(page):
    # A script cannot make a real folder's entry, so these only look like a drop's.
    chosen = page.locator(".drop").first.evaluate(
        """async (zone) => {
            const file = (name, fullPath) =>
                ({ name, fullPath, isFile: true, file: (take) => take(new File(["x"], name)) });
            const inside = [file("a.png", "/logos/a.png")];
            const createReader = () => ({ readEntries: (take) => take(inside.splice(0)) });
            const folder = { name: "logos", isDirectory: true, createReader };
            const items = [file("data.yml", "/data.yml"), folder].map(
                (entry) => ({ webkitGetAsEntry: () => entry }));
            zone.dispatchEvent(Object.assign(new Event("drop"), { dataTransfer: { items } }));
            await new Promise((done) => setTimeout(done));
            const { prices, images } = zone.querySelector("input").form.elements;
            return [prices, images].map((input) => [...input.files].map((each) => each.name));
        }"""
    )
    assert chosen == [["data.yml"], ["logos\u2215a.png"]]
    transfer = page.evaluate_handle(
        """async () => {
            const transfer = new DataTransfer();
            for (const name of ["ads.zip", "ads.csv"])
                transfer.items.add(new File([await (await fetch(`/sample/${name}`)).blob()], name));
            return transfer;
        }"""
    )
    page.locator(".drop").first.dispatch_event("drop", {"dataTransfer": transfer})
    run(page, "Make my banner")
    expect(page.locator(".figures")).to_contain_text("of 60 uploaded")


def test_a_long_search_shows_its_revenue_and_can_be_stopped(page):
    page.get_by_label("Size", exact=True).select_option("970x250")
    page.get_by_label("Effort").select_option("30")
    page.get_by_role("button", name="Try the sample").click()
    expect(page.locator("#status")).to_contain_text(re.compile(r"Best revenue so far \d"))
    page.get_by_role("button", name="Stop and keep the best").click()
    page.wait_for_selector("#banner a")
    assert fetch(page, "result.json").json()["seconds"] < 30 / 2


def test_enter_runs_again_with_only_that_change_and_keeps_the_publishing_choices(page):
    run(page, "Try the sample")
    first = page.url
    address_field(page).fill("/img/")
    page.wait_for_function("() => imagemap.value.includes('/img/banner-ver')")
    page.get_by_text("More settings").click()
    page.get_by_label("Gap between ads").fill("2")
    page.keyboard.press("Enter")
    page.wait_for_url(lambda url: not url.startswith(first))
    page.wait_for_selector("#banner")
    result = fetch(page, "result.json").json()
    assert address_field(page).input_value().startswith(f"/img/banner-ver{result['fingerprint']}")
    assert (result["gap"], any(ad["required"] for ad in result["placements"])) == (2, False)


def test_the_table_and_the_banner_point_at_each_other(page):
    run(page, "Try the sample")
    row = page.locator("tbody tr").nth(2)
    link = page.locator(f'#banner [data-ad="{row.get_attribute("data-ad")}"]')
    row.hover()
    expect(link).to_have_class("lit")
    expect(page.locator("#locator")).to_be_visible()
    page.mouse.move(0, 0)
    link.focus()
    expect(row).to_have_class("lit")
    page.get_by_label("Search the ads").fill("brindlebean")
    expect(page.locator("tbody tr")).to_have_count(1)


def test_markup_in_a_price_list_stays_text(page):
    markup = '"><img src=x onerror=alert(1)></textarea>'
    choose_files(
        page,
        prices=f"id;filename;price;url;alt\n1;kip.png;5;https://a.example/;a{markup}".encode(),
        images=IMAGES,
    )
    run(page, "Make my banner")
    expect(page.locator("tbody .name")).to_have_text("a" + markup)
    expect(page.locator("main img")).to_have_count(0)
