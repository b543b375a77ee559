"""Selling a calendar one booking at a time."""

import csv
import io

from playwright.sync_api import expect

from tests.support.browser import fetch
from tests.support.quarter import sell_a_quarter


def test_a_quarter_is_sold_added_to_cancelled_from_and_moved_on(page, site):
    for state in sell_a_quarter(page, site):
        if state == "quarter":
            expect(page.locator("#revenue")).to_have_text("1,300")
        if state == "fits-if-moved":
            expect(page.locator("#due")).to_have_text("0 due")
            expect(page.locator(".callout.warn")).to_contain_text("It fits if")
        if state == "rearranged":
            expect(page.locator("#due")).to_have_text("500 due")
    expect(page.locator("#due")).to_have_text("420 to credit")
    expect(page.locator("#cancelled")).to_contain_text("Kip Beds: 600 credited")
    expect(page.locator("#ended")).to_contain_text("Tui Hall")
    expect(page.locator(".ads .tag.sold")).to_have_count(2)
    invoice = csv.DictReader(io.StringIO(fetch(page, "invoice.csv").body().decode("utf-8-sig")))
    assert {line["name"]: (line["billed_before"], line["due"]) for line in invoice} == {
        "Kip Beds": ("900.00", "-600.00"),
        "Moa Coffee": ("300.00", "100.00"),
        "Tui Hall": ("100.00", "0.00"),
        "Kea Tours": ("500.00", "0.00"),
        "Weka & Sons": ("0.00", "80.00"),
    }
