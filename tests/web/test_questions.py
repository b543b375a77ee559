"""The browser asks where a list is unclear, and its answer leads to the right bill."""

import html
import re

from allocation.jobs.files import read_result
from allocation.jobs.tasks import run_next_job
from allocation.models import Job, StoredUpload
from tests.intake.reading import PICTURES

WEEKS = {"start": "2027-01-04", "slots": "4", "algorithm": "orthogonal"}


def answer(client, **fields):
    page = client.post("/", {"upload": StoredUpload.objects.latest("pk").token, **fields})
    if page.status_code != 302:
        return page.text
    run_next_job()
    return read_result(Job.objects.latest("pk"))


def remedies(page):
    buttons = re.findall(r'name="remedy" value="(.*?)">(.*?)<', page)
    return {label: html.unescape(value) for value, label in buttons}


def test_four_or_four_thousand_is_asked_and_holds_only_for_that_list(client, post):
    prices = b"filename;price\na.png;4.000\nb.png;300"
    offered = remedies(post(prices=prices).text)
    assert answer(client, remedy=offered["It is 4000"]).revenue == 4300
    assert "It is 4000" in post(prices=prices, decimal_mark="comma").text


def test_a_typed_price_is_asked_about_too(client, post):
    post(prices=None)
    cells = {"cell-2-price": "4.000", "cell-3-price": "300", "shown": "all"}
    assert "four, not four thousand" in answer(client, **cells)


def test_unused_dates_are_asked_about_once(client, post):
    page = post(prices=b"filename;price;Runs out\na.png;5;2027-01-17", **WEEKS).text
    assert "When does each ad run?" in page
    assert 'value="until=Runs out" selected' in page
    asked = {"guessed": re.search('name="guessed" value="(.*?)"', page)[1], **WEEKS}
    columns = ["filename=filename", "price=price"]
    assert answer(client, column=[*columns, "until=Runs out"], **asked).bookings[1].slots == [1, 2]
    assert len(answer(client, column=[*columns, ""], **asked).bookings[1].slots) == 1


def test_editing_a_list_does_not_lose_that_its_prices_are_weekly(client, finish):
    finish(prices=b"filename;Price per week;from;until\na.png;5;2027-01-04;2027-01-31")
    page = answer(client, shown="all", **{"cell-2-price": "6"}, **WEEKS)
    assert answer(client, remedy=remedies(page)["Bill it for each week"], **WEEKS).revenue == 24


def test_a_price_in_another_currency_must_be_typed_anew(client, post):
    post(prices=b"filename;price;currency\na.png;5;EUR\na.png;6;EUR\nb.png;900;JPY")
    assert isinstance(answer(client, shown="bad", **{"cell-4-name": "Moa"}), str)
    assert answer(client, shown="bad", **{"cell-4-price": "7"}).revenue == 18


def test_a_file_that_is_no_picture_is_named_in_the_table_and_on_the_result(client, post):
    page = post(prices=None, images=PICTURES | {"tui.eps": b"%!PS", ".DS_Store": b""}).text
    assert "“tui.eps” is not a picture" in page
    result = answer(client, shown="all", usual_price="5")
    assert [each.kind for each in result.notices if "tui.eps" in each.message] == ["unusable_file"]
    assert "DS_Store" not in page


def test_mending_a_row_changes_the_reading_of_no_price(client, post):
    post(prices=b"filename;price\na.png;40,50\nzz.png;1.250")
    assert answer(client, shown="bad", **{"cell-3-filename": "b.png"}).revenue == 1290.5
    page = post(prices=b"filename;price\na.png;4.000\nzz.png;300").text
    assert ("It is 4000" in page, "cell-3-filename" in page) == (True, False)


def test_editing_a_list_does_not_lose_its_unused_dates(client, finish):
    finish(prices=b"filename;price;from;Expiry\na.png;5;2027-01-04;2027-01-10")
    page = answer(client, shown="all", **{"cell-2-price": "6"}, **WEEKS)
    [until] = re.findall('value="(until=[^"]*)" selected', page)
    assert answer(client, columns=until, **WEEKS).bookings[1].slots == [1]
