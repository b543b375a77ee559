"""Takes a page through the states of a book, for the accessibility test and for screenshots."""

import re
from datetime import date, timedelta

from tests.support.browser import choose_files, press


def follow(page, link):
    page.get_by_role("link", name=link, exact=True).first.click()
    page.wait_for_load_state()


def opening_states(page, site):
    """Yields the name of each state while the page shows it. It starts on a calendar's result."""
    result = page.url
    follow(page, "Go on selling")
    yield "open-book"
    page.get_by_label("Name of the book").fill("Home page")
    press(page, "Open the book")
    page.goto(result)
    yield "result-with-book"
    page.goto(site.url)
    yield "your-books"

    follow(page, "Start an empty book")
    yield "new-book"
    page.get_by_label("Banners in turns").check()
    page.get_by_text("More settings").click()
    page.get_by_label("Price zones").fill("0,0,200")
    press(page, "Open the book")
    yield "new-book-errors"
    page.get_by_label("Name of the book").fill("Newsletter")
    page.get_by_label("Price zones").fill("0,0,200,90,1.5")
    press(page, "Open the book")
    follow(page, "Settings")
    follow(page, "Delete this book")
    yield "delete-book"

    page.goto(site.url)
    follow(page, "Home page")
    follow(page, "Settings")
    for cell, text in {"Name": "Gold", "Size": "wide", "Price": "400"}.items():
        page.get_by_label(f"{cell} of tier 1").fill(text)
    page.get_by_label("Size of tier 2").fill("88x31")
    press(page, "Save")
    yield "book-settings-errors"
    page.get_by_label("Size of tier 1").fill("120x60")
    press(page, "Save")
    yield "book-settings"
    follow(page, "Add a house ad")
    yield "house-ad"


def enquire(page, **terms):
    """Asks for room from the book's page, and waits for the answer."""
    follow(page, "Overview")
    follow(page, "Check or book an ad")
    for name, text in terms.items():
        page.locator(f"#terms [name={name.removesuffix('_')}]").fill(str(text))
    press(page, "See if it fits")
    page.get_by_role("heading", level=1, name=re.compile("fit|confirm")).wait_for()


def selling_states(page):
    """Yields the name of each state. It starts on a page of the sample calendar's book."""
    for link in ("Bookings", "Statement", "Publish", "Overview"):
        follow(page, link)
        yield f"book-{link.lower()}"
    follow(page, "See its ads")
    yield "book-slot"
    follow(page, "Overview")
    follow(page, "Add a list")
    yield "propose-list"
    follow(page, "Overview")
    follow(page, "Check or book an ad")
    yield "propose"

    today = date.today()
    enquire(page, size="600x90", from_=today + timedelta(14), until=today + timedelta(35))
    yield "proposal-refused"
    later = {"from_": today + timedelta(100), "until": today + timedelta(128)}
    enquire(page, size="120x60", **later)
    yield "enquiry"
    enquire(page, size="120x60", name="Kea Tours", price=400, **later)
    yield "proposal"
    proposal = page.url
    press(page, "Book it")
    yield "confirmed"
    page.goto(proposal)
    yield "proposal-confirmed"
    follow(page, "See the booking")
    yield "booking"
    press(page, "Preview the cancellation")
    page.get_by_role("button", name="Cancel the booking").wait_for()
    yield "cancellation"
    cancellation = page.url
    follow(page, "History")
    yield "book-history"

    follow(page, "Overview")
    follow(page, "Add a list")
    terms = f"1;{later['from_']}"
    rows = f"name;filename;size;price;times;from\nMoa;;88x31;free?;{terms}\nTui;;900x90;5;{terms}"
    choose_files(page, prices=rows.encode())
    press(page, "See what fits")
    yield "book-list"
    page.locator("[name=cell-2-3]").fill("20")
    press(page, "See what fits")
    page.get_by_role("heading", name="Would be booked").wait_for()
    yield "list-proposal"
    press(page, "Book it")
    page.goto(cancellation)
    yield "proposal-out-of-date"
    follow(page, "Publish")
    page.get_by_role("radio", name="newsletter").check()
    yield "book-newsletter"
