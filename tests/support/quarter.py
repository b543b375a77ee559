"""A publisher's steps through a quarter, for a test and for screenshots."""

from tests.support.browser import choose_files, run
from tests.support.files import SAMPLE, png, read_set

PRICES = b"""name;filename;size;price;url;from;until
Kip Beds;kip.png;200x90;900;https://kip.example/;January 2091;March 2091
Moa Coffee;moa.png;200x90;1200;https://moa.example/;January 2091;December 2091
Tui Hall;kip.png;120x90;100;https://tui.example/;January 2091;January 2091"""


def sell_a_quarter(page, site):
    """Yields the name of each state while the page shows it."""
    page.goto(site.url)
    choose_files(page, prices=PRICES, images=read_set(SAMPLE)[1])
    page.get_by_text("More settings").click()
    page.get_by_label("Number of banners").fill("3")
    page.get_by_label("First day").fill("2091-01-01")
    page.get_by_label("Each banner runs for").select_option("month")
    run(page, "Make my banner")
    yield "quarter"

    go_on(page)
    add(page, "Kea Tours", "500", "280x90", "February 2091", "March 2091")
    picture = {"name": "kea.png", "mimeType": "image/png", "buffer": png(280, 90, "seagreen")}
    page.get_by_label("Its picture").set_input_files(picture)
    yield "add-a-booking"
    run(page, "See if it fits")
    yield "fits-if-moved"
    run(page, "Let sold ads move")
    yield "rearranged"

    go_on(page)
    page.get_by_role("group", name="kip.png").first.get_by_label("Remove").check()
    page.get_by_label("First day").fill("2091-02-01")
    add(page, "Weka & Sons", "80", "120x60", "April 2091", "April 2091")
    run(page, "See if it fits")
    yield "moved-on"


def go_on(page):
    page.get_by_role("button", name="Go on selling").click()
    page.get_by_role("heading", name="Go on selling").wait_for()


def add(page, *cells):
    for label, text in zip(("Name", "Price", "Its size", "From", "Until"), cells, strict=True):
        page.locator(".new-row").get_by_label(label, exact=True).fill(text)
