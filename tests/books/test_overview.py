"""The book's page, its slots, its list of bookings and its history, as a browser gets them."""

import html
import io
import re
from dataclasses import replace
from datetime import date

import pytest
from PIL import Image

from allocation.books import rows
from allocation.books.ads import BookedAd
from allocation.jobs.proposals import request_counts
from allocation.models import Book, Job
from tests.books.desk import work

TIERS = "Half Page=100@50x50"


def page(desk, path="", **query):
    response = desk.client.get(f"/books/{desk.token}{path}", query)
    assert response.status_code == 200
    return response.text


def part(markup, start, end):
    return re.search(f"{start}.*?{end}", markup, re.DOTALL)[0]


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def bars(markup):
    return re.findall(r'<a class="run (\w+)[^>]*aria-label="(.*?)"', markup)


def counts(markup):
    cells = re.findall(r"<td>(.*?)</td>", part(markup, 'id="vacancies"', "</tbody>"))
    return "".join(map(words, cells))


def hold(desk, name, first, until, expires):
    days = {"first": f"2027-{first}", "until": f"2027-{until}", "expires": f"2027-{expires}"}
    return desk.change("hold", name=name, size="50x50", **days)["booking"]


def png(colour):
    Image.new("RGB", (50, 50), colour).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def copy_booking(desk, key, copies):
    book = Book.objects.get(token=desk.token)
    ad = rows.find_ad(book, key)
    rows.save_ads(
        book, [replace(ad, booking=replace(ad.booking, key=f"k{n}")) for n in range(copies)]
    )


def test_an_empty_book_says_how_to_begin_and_once_that_its_link_is_the_key(open_book):
    desk = open_book()
    first, second = page(desk), page(desk)
    assert "Nothing is booked yet" in first
    assert "add the sizes that you sell" in first
    assert ["key to the book" in each for each in (first, second)] == [True, False]
    assert desk.token in desk.client.cookies["books"].value


def test_the_timeline_tells_holds_from_sales_and_drops_a_hold_that_expired(open_book, clock):
    desk = open_book()
    desk.book("<b>Acme", "01-04", "01-17")
    hold(desk, "Bolt", "01-11", "01-31", expires="01-12")
    assert bars(page(desk)) == [
        ("sold", "Sold: &lt;b&gt;Acme, 4–17 Jan 2027"),
        ("held", "Held until 12 Jan 2027: Bolt, 11–31 Jan 2027"),
    ]
    clock.day = date(2027, 1, 13)
    assert bars(page(desk)) == [("sold", "Running: &lt;b&gt;Acme, 11–17 Jan 2027")]


def test_an_ad_with_times_has_gaps_that_keep_the_columns_aligned(open_book):
    desk = open_book()
    desk.book("Full", "01-11", "01-17", size="100x50")
    desk.book("Twice", "01-04", "01-24", times=2)
    row = part(page(desk), 'title="Twice"', "</tr>")
    cells = re.findall(r'<td colspan="(\d+)">(<a)?', row)
    assert cells == [("1", "<a"), ("1", ""), ("1", "<a"), ("10", "")]


@pytest.mark.parametrize(
    ("query", "window"),
    [
        ({}, "4 Jan – 4 Apr 2027"),
        ({"slot": "14"}, "5 Apr – 4 Jul 2027"),
        ({"day": "2027-04-07"}, "5 Apr – 4 Jul 2027"),
        ({"day": "1999-01-01"}, "4 Jan – 4 Apr 2027"),
        ({"slot": "999999999"}, "9000"),
        ({"slot": "-3", "page": "x", "done": "9" * 30}, "4 Jan – 4 Apr 2027"),
        ({"day": "soon"}, "That is not a day. Write one as 2027-01-01."),
    ],
)
def test_the_window_starts_where_the_query_says(open_book, query, window):
    assert window in part(page(open_book(tiers=TIERS), **query), 'id="timeline"', "</form>")


def test_reminders_name_what_ends_expires_or_lacks_a_picture(open_book, clock):
    desk = open_book(size="200x50")
    desk.book("Short", "01-04", "01-17", picture=png("red"))
    desk.book("Long", "01-18", "03-28")
    hold(desk, "Soon", "02-01", "02-07", expires="01-12")
    hold(desk, "Later", "03-01", "03-07", expires="02-20")
    clock.day = date(2027, 1, 12)
    assert words(part(page(desk), '<div class="reminders"', "</div>")) == (
        "Ending soon Short ends 17 Jan Holds that expire soon Soon held until today "
        "Still without a picture Long starts 18 Jan Soon starts 1 Feb Later starts 1 Mar"
    )


def test_counts_are_queued_and_then_lead_to_an_enquiry(open_book, clock):
    desk = open_book(tiers=TIERS)
    desk.book("Acme", "01-04", "01-24")
    hold(desk, "Bolt", "01-18", "01-31", expires="01-30")
    clock.day = date(2027, 1, 12)
    waiting = page(desk, slot=1)
    assert (counts(waiting), "Show the counts" in waiting) == ("–" + "…" * 12, True)
    work()
    counted = page(desk, slot=1)
    assert (counts(counted), "Show the counts" in counted) == ("–101" + "2" * 9, False)
    assert "propose?tier=Half+Page&amp;from=2027-01-25&amp;until=2027-01-31" in counted


def test_a_job_for_another_window_does_not_keep_the_counts_away(open_book, monkeypatch):
    desk = open_book(tiers=TIERS)
    hold(desk, "Bolt", "01-04", "01-10", expires="01-30")
    request_counts(Book.objects.get(), range(40, 53))
    monkeypatch.setattr("allocation.web.books.vacancies._SECONDS_TO_WAIT", 600)
    monkeypatch.setattr("allocation.web.books.vacancies.wait_for", lambda *_: work())
    assert counts(page(desk)) == "1" + "2" * 12


def test_a_crowded_page_reads_only_the_bookings_that_it_shows(open_book, monkeypatch):
    desk = open_book(tiers=TIERS)
    copy_booking(desk, desk.book("Acme", "01-04", "01-10"), 300)
    read, from_stored = [], BookedAd.from_stored
    monkeypatch.setattr(BookedAd, "from_stored", lambda s: read.append(s) or from_stored(s))
    markup = page(desk, page=2)
    assert (len(read), len(bars(markup))) == (20, 20)
    assert "Bookings 21–40 of 301" in markup
    assert not Job.objects.filter(proposal=None).exists()
    page(desk, count=1)
    assert Job.objects.filter(proposal=None).count() == 1


@pytest.mark.parametrize(("slots", "expected"), [(1, "1"), (3, "111")])
def test_a_book_without_dates_has_a_column_for_each_banner(open_book, slots, expected):
    desk = open_book(start="", slots=slots, tiers=TIERS)
    desk.change("book", name="Acme", tier="Half Page", times=slots)
    page(desk)
    work()
    markup = page(desk)
    assert counts(markup) == expected
    assert "Today" not in markup
    assert "Acme" in page(desk, f"/slots/{slots}")
    assert desk.client.get(f"/books/{desk.token}/slots/{slots + 1}").status_code == 404


def test_a_confirmed_change_is_shown_and_only_the_latest_can_be_undone(open_book):
    desk = open_book()
    desk.change("cancel", booking=desk.book("Acme", "01-04", "01-17"))
    older, latest = (
        words(part(page(desk, done=n), "<div class=.callout", "</div>")) for n in (1, 2)
    )
    assert older == "Done. Booking of “Acme”, 50×50, in 4–17 Jan 2027. 400 due See the booking"
    assert latest.endswith("400 credited See the booking Undo")
    assert words(part(page(desk, "/history"), "<tbody>", "</tbody>")) == (
        "2 1 Jan 2027 Cancellation of “Acme” for 4–17 Jan 2027 400 credited Undo "
        "1 1 Jan 2027 Booking of “Acme”, 50×50, in 4–17 Jan 2027 400 due"
    )


def test_a_search_says_what_an_advertiser_was_billed_in_all(open_book, clock):
    desk = open_book()
    desk.book("MÜLLER (Bonn)", "01-04", "01-10", price=150)
    cancelled = desk.book("Müller (Bonn)", "01-04", "01-31", price=400)
    other = desk.book("Bolt", "02-01", "02-07", price=70)
    hold(desk, "Cord", "03-01", "03-07", expires="01-05")
    Book.objects.get().bookings.filter(key=other).update(note="Ask Jo")
    clock.day = date(2027, 1, 12)
    desk.change("cancel", booking=cancelled)

    def billed(**query):
        found = words(part(page(desk, "/bookings", **query), '<p id="billed"', "</p>")).split()
        return found[0], int(found[7])

    assert billed() == ("420.00", 4)
    assert billed(q=" müller (b\0") == ("350.00", 2)
    assert billed(q="jo") == ("70.00", 1)
    assert billed(status="cancelled") == ("200.00", 1)
    assert billed(status="ended") == ("150.00", 1)
    assert billed(status="expired") == ("0.00", 1)
    assert "No booking matches" in page(desk, "/bookings", status="held")


def test_a_banner_has_holds_only_on_request_and_is_drawn_again_only_if_it_changed(open_book):
    desk = open_book()
    desk.book("Acme", "01-04", "01-10", picture=png("red"))
    desk.change("hold", name="Bolt", first="2027-01-04", until="2027-01-10", picture=png("blue"))
    address = f"/books/{desk.token}/slots/1/banner.png"

    def has_blue(response):
        image = Image.open(io.BytesIO(response.content)).convert("RGB")
        return (0, 0, 255) in [colour for _, colour in image.getcolors()]

    sold = desk.client.get(address)
    assert (has_blue(sold), has_blue(desk.client.get(address, {"holds": 1}))) == (False, True)
    assert "Bolt (held)" in page(desk, "/slots/1")
    desk.book("Cord", "01-11", "01-17")
    known = {"If-None-Match": sold["ETag"]}
    assert desk.client.get(address, headers=known).status_code == 304
    assert desk.client.get(address, {"holds": 1}, headers=known).status_code == 200


def test_an_ad_that_ends_is_marked_once_its_advertiser_has_booked_again(open_book, clock):
    desk = open_book()
    renewed = desk.book("Acme", "01-04", "01-17")
    desk.book("Bolt", "01-11", "01-17")
    desk.change("book", renews=renewed)
    clock.day = date(2027, 1, 5)
    assert words(part(page(desk), "<h2>Ending soon", "</ul>")) == (
        "Ending soon Acme ends 17 Jan, booked again Bolt ends 17 Jan"
    )
