import zipfile

import pytest
from playwright.sync_api import expect

from tests.intake.reading import PICTURES
from tests.intake.test_columns import SHOP
from tests.support.browser import choose_files, drop, fetch, run, tab_to
from tests.support.files import SAMPLE, png, zipped

PHONE = {"width": 375, "height": 700}


def test_twenty_loose_logos_and_no_list_become_a_published_wall_by_keyboard(open_page, tmp_path):
    archive, page = zipfile.ZipFile(SAMPLE / "sponsors.zip"), open_page(viewport=PHONE)
    page.set_input_files(
        "[name=images]", [archive.extract(n, tmp_path) for n in archive.namelist()[:20]]
    )
    tab_to(page, "A banner")
    page.keyboard.press("ArrowUp")
    page.keyboard.press("Enter")
    expect(page.locator(".sheet .thumbnail")).to_have_count(20)
    tab_to(page, "Name of calderra")
    for text in ("Calderra", "1.500 €", "calderra.example"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    tab_to(page, "Price of each row")
    page.keyboard.type("10")
    tab_to(page, "Make my banner")
    page.keyboard.press("Enter")
    expect(page.locator(".lead")).to_have_text("A wall of 20 logos, sized by price.")
    expect(page.locator("#revenue")).to_have_text("1,690")
    tab_to(page, "Copy responsive")
    page.keyboard.press("Enter")
    assert '"https://calderra.example" title="Calderra"' in page.evaluate(
        "navigator.clipboard.readText()"
    )


@pytest.mark.parametrize("javascript", [True, False])
def test_a_shops_export_goes_through_the_question_to_the_right_bill(open_page, javascript):
    page = open_page(java_script_enabled=javascript, viewport=PHONE)
    choose_files(page, prices=SHOP.encode(), images=zipped(PICTURES))
    page.get_by_role("button", name="Make my banner").click()
    expect(page.get_by_label("Line Total", exact=True)).to_have_value("price")
    tab_to(page, "Make my banner")
    page.keyboard.press("Enter")
    page.wait_for_selector("#banner")
    run(page, "Leave it out")
    expect(page.locator("#revenue")).to_have_text("150")
    assert '"placed","150"' in fetch(page, "invoice.csv").text()

    page.get_by_role("button", name="Edit the list").click()
    page.get_by_label("Price of Ara Ltd").fill("175")
    run(page, "Make my banner")
    expect(page.locator("#revenue")).to_have_text("175")


@pytest.mark.parametrize("way", ["chosen", "dropped"])
def test_a_folder_with_the_list_in_it_needs_nothing_else(page, tmp_path, way):
    files = {"old/a.png": png(5), "new/a.png": png(6), "ads.csv": b"new/a.png;5", ".git/x.csv": b""}
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    if way == "chosen":
        page.set_input_files("[webkitdirectory]", tmp_path)
    else:
        drop(page, tmp_path)
    expect(page.locator(".drop.filled")).to_have_count(1)
    run(page, "Make my banner")
    assert fetch(page, "result.json").json()["placements"][0]["width"] == 6
