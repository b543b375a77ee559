"""The list's page in Chromium: a wall's list is corrected, and no step loses anything."""

import csv
import io

import requests
from playwright.sync_api import expect

from tests.support.browser import choose_files, choose_product, drop, fetch, press, run
from tests.support.files import png, zipped

LIST = b"""Who;Kind;Contact;cost;fee;logo
Kip;Oak;kip@a.example;1;2;kip.png
Moa;Elm;moa@b.example;3;4;mao.png
Tui;Oak;tui@c.example;5;6;tui.png
"""
LOGOS = {f"{name}.png": png(60, 30) for name in ("kip", "moa", "tui")}


def picture(name, content):
    return {"name": name, "mimeType": "image/png", "buffer": content}


def field(page, label):
    return page.get_by_label(label, exact=True)


def placed(page):
    ads = sorted(fetch(page, "result.json").json()["placements"], key=lambda ad: (ad["y"], ad["x"]))
    return {ad["name"]: (ad["tier"], ad["price"]) for ad in ads}


def test_a_walls_list_is_mended_on_one_page_and_reload_and_back_lose_nothing(page, open_page):
    choose_files(page, prices=LIST, images=zipped(LOGOS))
    choose_product(page, "A sponsor wall")
    press(page, "Make my banner")
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("Which column is the price")

    for heading, role in {"Who": "name", "Kind": "tier", "cost": "", "fee": ""}.items():
        field(page, heading).select_option(role)
    field(page, "Picture of mao.png").fill("moa.png")
    page.reload()
    expect(field(page, "Kind")).to_have_value("tier")
    expect(field(page, "Picture of mao.png")).to_have_value("moa.png")
    press(page, "Check the list")
    expect(page.get_by_role("status").first).to_contain_text("The list is ready")

    # A row's picture is replaced, and a dropped logo joins the others with a row of its own.
    with page.expect_navigation():
        field(page, "Replace the picture of Kip").set_input_files(picture("tui.png", png(90, 30)))
    expect(field(page, "Picture of Kip")).to_have_value("tui-2.png")
    page.set_input_files("[name=images]", picture("kea.png", png(60, 30)))
    press(page, "Make my banner")
    field(page, "Name of kea.png").fill("Kea")
    field(page, "Tier of kea.png").fill("Ash")
    field(page, "Remove Kip").check()
    address = page.url
    page.get_by_role("link", name="New banner").click()
    page.go_back()
    expect(field(page, "Tier of kea.png")).to_have_value("Ash")
    expect(field(open_page(address), "Remove Kip")).to_be_checked()  # in another browser
    press(page, "Check the list")

    field(page, "Rank of the tier Ash").fill("1")
    field(page, "Name of the tier Elm").fill("Yew")
    field(page, "Price of the tier Elm").fill("500")
    field(page, "Price of each row without one").fill("20")
    run(page, "Make my banner")
    expected = {"Kea": ("Ash", "20"), "Tui": ("Oak", "20"), "Moa": ("Yew", "500")}
    assert [*placed(page).items()] == [*expected.items()]

    page.go_back()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the list").click()
    text = download.value.path().read_text("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text), delimiter=";"))
    assert [(row["Who"], row["Contact"], row["Tier order"]) for row in rows] == [
        ("Moa", "moa@b.example", "3"),
        ("Tui", "tui@c.example", "2"),
        ("Kea", "", "1"),
    ]


def test_an_exclusion_follows_its_sponsor_into_an_updated_file(page):
    rows = [f"{name};{name.lower()}.png" for name in ("Kip", "Moa", "Tui")]
    choose_files(page, prices="\n".join(["name;logo", *rows[1:]]).encode(), images=zipped(LOGOS))
    choose_product(page, "A sponsor wall")
    run(page, "Make my banner")
    run(page, "Exclude ad 1")
    choose_files(page, prices="\n".join(["name;logo", *rows]).encode())
    run(page, "Run again")
    assert placed(page).keys() == {"Kip", "Tui"}


def test_a_list_that_is_dropped_with_its_folder_of_logos_is_the_list(page, tmp_path):
    (tmp_path / "logos").mkdir()
    for name, content in LOGOS.items():
        (tmp_path / "logos" / name).write_bytes(content)
    (tmp_path / "friends.yml").write_text("gold: [{name: Kip, logo: /img/kip.png}]")
    choose_product(page, "A sponsor wall")
    drop(page, tmp_path / "friends.yml", tmp_path / "logos")
    expect(page.locator(".drop.filled")).to_have_count(2)
    run(page, "Make my banner")
    assert placed(page) == {"Kip": ("gold", "0")}


def test_a_books_list_is_mended_on_the_same_page(open_page, site):
    book = requests.post(f"{site.url}/api/books", {"name": "Home", "size": "300x60"}).json()
    page = open_page(book["page_url"])
    page.get_by_role("link", name="Add a list").click()
    prices = b"Who;logo;price\nKip;kip.png;free\nMoa;moa.png;7"
    choose_files(page, prices=prices, images=zipped(LOGOS))
    expect(page.locator(".drop.filled")).to_have_count(2)
    press(page, "See what fits")
    field(page, "Who").select_option("name")
    field(page, "Price of kip.png").fill("5")
    page.reload()
    press(page, "See what fits")
    page.locator("button[form=confirm]").click()
    page.wait_for_url(lambda url: "/proposals/" not in url)
    bookings = requests.get(book["page_url"].replace("/books/", "/api/books/")).json()["bookings"]
    assert {each["name"]: each["billed"] for each in bookings} == {"Kip": "5", "Moa": "7"}


def test_the_picture_of_a_new_row_outlasts_a_reload(page):
    choose_files(page, prices=b"name;logo;price\nKip;kip.png;5", images=zipped(LOGOS))
    press(page, "See the list first")
    field(page, "Name of the new row").fill("Kea")
    with page.expect_navigation():
        field(page, "Add a picture for the new row").set_input_files(picture("kea.png", png()))
    page.reload()
    expect(field(page, "Picture of Kea")).to_have_value("kea.png")
