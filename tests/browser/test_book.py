"""Two colleagues sell from one book, while the site's clock moves on between their sittings.

Every amount here is worked out by hand.
"""

import re

import pytest
from playwright.sync_api import expect

from tests.support.files import png, zipped
from tests.support.remote_book import RemoteBook
from tests.support.servers import serving_on

PICTURES = zipped({"a.png": png(100, 50), "b.png": png(100, 50, "blue")})
HEADER = "name;filename;size;price;from;until;times\n"
WITH_AND_WITHOUT = pytest.mark.parametrize("scripts", [True, False], ids=["scripts", "no scripts"])


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with serving_on("2027-01-01", tmp_path_factory.mktemp("book"), ALLOCATOR_WORKER_JOBS=1) as site:
        yield site


class Colleague:
    """Someone with a browser of their own, and the book's link."""

    def __init__(self, page):
        self.page, self.link = page, page.url

    def press(self, name):
        button, link = (self.page.get_by_role(role, name=name) for role in ("button", "link"))
        button.or_(link).first.click()

    def fill(self, **fields):
        for label, value in fields.items():
            self.page.get_by_label(label.replace("_", " "), exact=True).fill(str(value))

    def ask(self, holds=False, **fields):
        self.page.goto(self.link)
        self.press("Check or book an ad")
        self.fill(**fields)
        if holds:
            self.page.locator("label.choice", has_text="Hold").click()
        self.press("See if it fits")

    def open(self, name):
        """Opens the latest booking of this name."""
        self.page.goto(self.link)
        self.page.get_by_label("This book").get_by_role("link", name="Bookings").click()
        self.page.get_by_role("link", name=name, exact=True).first.click()

    def amend(self, name, due, **fields):
        self.open(name)
        self.fill(**fields)
        self.press("Preview the change")
        self.confirm(due)

    def cancel(self, name, due, at_once=False):
        self.open(name)
        if at_once:
            self.page.get_by_label("Take the ad down at once").check()
        self.press("Preview the cancellation")
        self.confirm(due)

    def undo(self, due):
        self.page.goto(self.link)
        self.press("History")
        self.press("Undo")
        self.confirm(due)

    def add_list(self, rows):
        self.page.goto(self.link)
        self.press("Add a list")
        self.choose("prices", "requests.csv", (HEADER + rows).encode())
        self.choose("images", "pictures.zip", PICTURES)
        self.press("See what fits")

    def choose(self, field, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.set_input_files(f"[name={field}]", file)

    def expect_due(self, due):
        expect(self.page.locator("#due")).to_have_text(f"{abs(due):,}")
        expect(
            self.page.get_by_text(f"Would be {'credited' if due < 0 else 'due'}")
        ).to_be_visible()

    def confirm(self, due):
        self.expect_due(due)
        self.page.locator("button[form=confirm]").click()
        expect(self.page.get_by_role("status").first).to_contain_text("Done.")

    def statement(self, month):
        """Returns the amount to invoice for a month, and each advertiser's part of it."""
        self.page.goto(self.link)
        self.press("Statement")
        self.page.get_by_label("Month", exact=True).select_option(label=f"{month} 2027")
        self.page.get_by_role("button", name="Show", exact=True).click()
        expect(self.page.get_by_role("heading", level=1)).to_contain_text(month)
        rows = self.page.locator("#advertisers tbody tr").all()
        billed = {row.locator("th").inner_text(): amount(row.locator("td").first) for row in rows}
        assert amount(self.page.locator("#to-invoice")) == sum(billed.values())
        return {name: part for name, part in billed.items() if part}


def amount(element):
    return float(re.sub("[−–]", "-", element.inner_text()).replace(",", ""))


@pytest.fixture
def colleagues(site, open_page, scripts):
    def go_on_selling(rows, **options):
        site.move_to("2027-01-01")
        job = site.wait(site.submit((HEADER + rows, PICTURES), size="300x50", **options))
        ann = Colleague(open_page(job["page_url"], java_script_enabled=scripts))
        ann.press("Go on selling")
        ann.fill(Name_of_the_book="Home page", Time_zone="Europe/Berlin")
        ann.press("Open the book")
        ann.page.wait_for_url("**/books/*")
        return Colleague(ann.page), Colleague(open_page(ann.page.url, java_script_enabled=scripts))

    return go_on_selling


@WITH_AND_WITHOUT
def test_half_a_year_of_a_calendar(site, colleagues):
    sold = "Kip;a.png;;800;2027-01-04;2027-02-28;\nMoa;b.png;;400;2027-01-04;2027-01-31;"
    ann, bob = colleagues(sold, start="2027-01-04", slots=4)
    for name, first, last in ("Tui", "02-01", "02-28"), ("Kea", "01-18", "01-31"):
        days = {"First_day": f"2027-{first}", "Last_day": f"2027-{last}"}
        ann.ask(holds=True, Name=name, Size="100x50", Price=200, **days)
        ann.confirm(0)

    site.move_to("2027-01-06")
    bob.open("Tui")
    bob.press("Sell this hold")
    bob.confirm(200)

    site.move_to("2027-01-20")
    ann.open("Kea")
    expect(ann.page.locator("#booking-status")).to_have_text("Hold expired")
    ann.cancel("Moa", -100)  # three of its four weeks have begun

    site.move_to("2027-02-10")
    bob.amend("Kip", 400, Last_day="2027-03-28")
    bob.amend("Tui", -20, New_price=180)
    bob.open("Tui")
    bob.choose("picture", "tui.png", png(100, 50, "green"))
    bob.fill(Link="https://tui.example/")
    bob.press("Preview the change")
    bob.confirm(0)

    site.move_to("2027-03-03")
    last_place = {"Size": "200x50", "First_day": "2027-03-08", "Last_day": "2027-03-28"}
    ann.ask(Name="Ruru", Price=900, **last_place)
    ann.expect_due(900)
    bob.ask(Name="Weka", Price=600, **last_place)
    bob.confirm(600)
    ann.press("Book it")
    expect(ann.page.get_by_role("alert")).to_contain_text("The book has changed since")
    ann.press("29 Mar – 18 Apr")
    ann.confirm(900)
    ann.open("Kip")
    ann.press("Renew")
    ann.confirm(1200)  # twelve more weeks at 100

    site.move_to("2027-04-14")
    bob.amend("Kip", -300, Last_day="2027-05-30")
    may = "2027-05-03;2027-05-30;"
    bob.add_list(f"Pipit;a.png;200x50;300;{may}\nKaka;b.png;200x50;500;{may}")
    expect(bob.page.get_by_text("Pipit").first).to_be_visible()
    bob.confirm(500)

    site.move_to("2027-05-12")
    ann.cancel("Kaka", -250, at_once=True)
    bob.undo(250)
    bob.cancel("Kip", -200)

    site.move_to("2027-06-29")
    by_hand = {
        "January": ({"Kip": 800, "Moa": 300, "Tui": 200}, 400 + 300),
        "February": ({"Kip": 400, "Tui": -20}, 400 + 180),
        "March": ({"Kip": 1200, "Ruru": 900, "Weka": 600}, 500 + 300 + 600),
        "April": ({"Kip": -300, "Kaka": 500}, 400 + 600),
        "May": ({"Kip": -200}, 200 + 500),
        "June": ({}, 0),
    }
    for month, (billed, ran) in by_hand.items():
        assert (ann.statement(month), amount(ann.page.locator("#ran"))) == (billed, ran)


@WITH_AND_WITHOUT
def test_banners_that_take_turns(site, colleagues):
    ann, bob = colleagues("Kip;a.png;300x50;90;;;2", slots=3)
    ann.ask(Name="Moa", Size="100x50", Price=40, Times=2)
    expect(ann.page.get_by_text("There is no room for 100×50")).to_be_visible()
    site.move_to("2027-02-01")
    bob.amend("Kip", -45, Times=1)
    ann.ask(holds=True, Name="Moa", Size="100x50", Price=40, Times=2)
    ann.confirm(0)
    bob.open("Moa")
    bob.press("Sell this hold")
    bob.confirm(40)
    site.move_to("2027-03-01")
    ann.cancel("Moa", -40)
    bob.undo(40)
    bob.cancel("Kip", -45)
    months = [ann.statement(month) for month in ("January", "February", "March")]
    assert months == [{"Kip": 90}, {"Kip": -45, "Moa": 40}, {"Kip": -45}]


@WITH_AND_WITHOUT
def test_a_single_banner_with_zones(site, colleagues):
    ann, bob = colleagues("Kip;a.png;;100;;;", zones="0,0,100,50,2;100,0,100,50,1.5")
    site.move_to("2027-02-01")
    bob.ask(Name="Moa", Size="100x50", Price=100)
    bob.confirm(150)
    ann.amend("Moa", -30, New_price=80)
    site.move_to("2027-03-01")
    ann.cancel("Kip", -200)
    bob.add_list("Tui;a.png;100x50;70;;;\nKea;b.png;300x50;900;;;")
    bob.confirm(140)
    months = [ann.statement(month) for month in ("January", "February", "March")]
    assert months == [{"Kip": 200}, {"Moa": 120}, {"Kip": -200, "Tui": 140}]


def test_neither_form_of_a_booking_loses_what_was_typed_into_the_other(open_page, site):
    book = RemoteBook(site, size="100x50")
    key = book.change(action="book", name="Kip", size="9x9", price=5)["booking"]
    page = open_page(f"{book.get()['page_url']}/bookings/{key}")
    page.get_by_label("Link", exact=True).fill("https://kip.example/")
    page.get_by_label("Note").fill("Ring Ana")
    page.get_by_role("button", name="Save the note").click()
    expect(page.locator("#note-status")).to_have_text("Saved.")
    page.get_by_label("Note").fill("Ring Ana on Monday")
    page.get_by_role("button", name="Preview the change").click()
    expect(page.locator(".lead")).to_contain_text("it has a new link")
    page.get_by_role("link", name="Back to the booking").click()
    expect(page.get_by_label("Note")).to_have_value("Ring Ana on Monday")


def test_the_browser_remembers_where_a_banner_is_hosted_until_it_changes(open_page, site):
    book, sale = RemoteBook(site, size="100x50"), {"action": "book", "size": "9x9", "price": 5}
    book.change(name="Kip", **sale)
    page = open_page(address := f"{book.get()['page_url']}/publish?to=newsletter")
    field = page.get_by_label("hosted for the newsletter")
    field.fill("https://mail.example/files/")
    page.goto(address)
    expect(page.locator("textarea:visible")).to_have_value(re.compile("https://mail.example/files"))
    book.change(name="Moa", **sale)
    page.goto(address)
    expect(field).to_have_value("")
