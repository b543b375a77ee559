"""An export is enough to go on with `allocate --keep`, and to open the book on another site."""

import io
import json
import shlex
from contextlib import chdir
from datetime import date
from decimal import Decimal
from zipfile import ZipFile

import pytest
from django.core.management import call_command
from PIL import Image

from allocation.output.result import Result
from tests.books.desk import as_fields, work
from tests.support.files import png, zipped

pytestmark = pytest.mark.usefixtures("quick_comparison")


class Export:
    def __init__(self, desk, folder):
        self.desk, self.folder = desk, folder
        self.content = b"".join(desk.client.get(desk.get()["export_url"]).streaming_content)
        ZipFile(io.BytesIO(self.content)).extractall(folder)
        self.readme = (folder / "README.txt").read_text()
        self.prose = " ".join(self.readme.split())
        self.result = Result.model_validate_json((folder / "result.json").read_bytes())

    def allocate(self, *arguments):
        with chdir(self.folder):
            call_command("allocate", *arguments, stdout=io.StringIO(), stderr=io.StringIO())
        out = self.folder / arguments[arguments.index("--out") + 1]
        return Result.model_validate_json((out / "result.json").read_bytes())

    def as_told(self):
        [line] = [line for line in self.readme.splitlines() if "ad-allocator allocate" in line]
        return self.allocate(*shlex.split(line)[2:])

    def with_few_options(self):
        options = {name: self.result.options[name] for name in ("size", "start", "slots", "period")}
        flags = [f"--{name}={value}" for name, value in options.items() if value]
        files = "price-list.csv", "pictures", "--keep", "result.json"
        return self.allocate(*files, "--out", "few", *flags)

    def opened_elsewhere(self):
        client, options = self.desk.client, self.result.options
        files = {"prices": (self.folder / "price-list.csv").read_bytes(), "images": self.content}
        fields = as_fields(files) | {name: value for name, value in options.items() if value}
        for role, pattern in {"keep": "result.json", "background": "background*"}.items():
            for path in self.folder.glob(pattern):
                fields[role] = io.BytesIO(path.read_bytes())
                fields[role].name = path.name
        response = client.post("/api/allocations", fields)
        assert response.status_code == 202, response.content
        work()
        return self.desk.open(client, allocation=client.get(response["Location"]).json()["id"])


def sold(desk):
    return {each["key"]: each for each in desk.get()["bookings"] if each["status"] == "sold"}


def layouts(desk, count):
    """Where the ads that are not held lie, from the running slot on."""
    held = {each["key"] for each in desk.get()["bookings"] if each["status"] == "held"}
    return [
        (slot["from"], {(*at.values(),) for at in slot["placements"] if at["booking"] not in held})
        for slot in desk.get("/slots", until="2028-06-30")[:count]
    ]


def layouts_in(result):
    return [
        (
            slot.first and str(slot.first),
            {(ad.booking, ad.x, ad.y, ad.width, ad.height) for ad in slot.placements},
        )
        for slot in result.slots
    ]


@pytest.fixture
def round_trip(tmp_path):
    """Checks all three ways of going on, and returns the export and the book elsewhere."""

    def check(desk, differing=()):
        export, entries = Export(desk, tmp_path), desk.get("/entries")
        expected = layouts(desk, count := len(export.result.slots))
        for result in (export.result, export.as_told(), export.with_few_options()):
            assert (result.due, {sale.change for sale in result.sales} - {""}) == (0, set())
            assert json.loads(result.model_dump_json())["entries"] == entries
            assert layouts_in(result) == expected
        other = export.opened_elsewhere()
        assert layouts(other, count) == expected
        assert other.get("/entries") == [entry | {"revision": 0} for entry in entries]
        here, there = sold(desk), sold(other)
        assert {key for key in here | there if here.get(key) != there.get(key)} == {*differing}
        return export, other

    return check


def test_a_calendar_before_its_start(open_book, round_trip):
    desk = open_book(gap=2, margin=1, size="120x60", tiers="Gold=500@50x50", utm_source="-it's")
    desk.book("=Kip; “Ltd”", "01-04", "01-24", price="100", picture=png(50, 50), url="kip.example")
    desk.book("Total", "01-11", "02-07", price="1.2500", times=2, tier="Gold", competitors="banks")
    desk.change("hold", name="Weka", size="5x5", first="2027-01-04", until="2027-03-28")
    export, _ = round_trip(desk)
    assert "Weka" not in (export.folder / "price-list.csv").read_text()
    assert [sale.reference for sale in export.result.sales] == [*sold(desk)]
    assert all(word in export.prose for word in ("holds", "notes", "history", "animation"))


def test_a_calendar_half_way_through_with_every_change(open_book, round_trip, clock):
    desk = open_book(size="400x50")
    desk.book("Ended", "01-04", "01-17", picture=png(50, 50))
    desk.book("Some weeks", "01-04", "03-28", times=9)
    amended, running, down, gap, never = (
        desk.book(name, "01-04", "02-28", price=800)
        for name in ("Amended", "Running", "Down", "Gap", "Never")
    )
    desk.change("cancel", booking=never)
    clock.day = date(2027, 1, 13)
    desk.change("cancel", booking=gap)
    clock.day = date(2027, 1, 27)
    desk.change("undo")
    desk.change("amend", booking=amended, until="2027-03-14", price=150, name="Renamed")
    desk.change("cancel", booking=running)
    desk.change("cancel", booking=down, take_down="true")
    export, other = round_trip(desk, differing=[running])
    assert export.result.options["start"] == "2027-01-25"
    assert (other.booking(running)["until"], other.billed(running)) == ("2027-01-31", 400)
    assert other.propose("cancel", booking=gap)["due"] == -400


@pytest.mark.parametrize("period", ["day", "week", "month"])
def test_a_price_for_each_slot_among_zones(open_book, round_trip, clock, period):
    desk = open_book(start="2027-01-31", period=period, price_per="slot", zones="0,0,30,50,1.5")
    desk.change("book", name="Kip", size="50x50", price="9.99", first="2027-01-31", times=6)
    desk.change("book", name="Moa", size="50x50", price=7, first="2027-01-31", times=5)
    clock.day = {"day": date(2027, 2, 1), "week": date(2027, 2, 9)}.get(period, date(2027, 3, 2))
    _, other = round_trip(desk)
    for key in sold(desk):
        due = desk.propose("amend", booking=key, times=8)["due"]
        assert other.propose("amend", booking=key, times=8)["due"] == due > 0


@pytest.mark.parametrize("options", [{"slots": 3, "times": 2, "price_per": "slot"}, {"slots": 1}])
def test_turns_and_a_single_banner(open_book, round_trip, options):
    desk = open_book(start="", zones="50,0,50,50,2", **options)
    kip = desk.change("book", name="Kip", size="40x50", price=10)["booking"]
    desk.change("book", name="Moa", size="50x50", price=20, picture=png(50, 50))
    desk.change("book", name="Tui", size="10x10", price=0, times=1)
    desk.change("cancel", booking=kip)
    round_trip(desk)


@pytest.mark.parametrize("start", ["2027-01-04", ""])
def test_an_empty_book(open_book, round_trip, start):
    export, other = round_trip(open_book(start=start))
    assert (other.get()["bookings"], "too wide to be sold" in export.prose) == ([], True)


def test_a_background_at_double_density(open_book, round_trip, client):
    files = {
        "prices": b"name;filename;price\nKip;a.png;5",
        "images": zipped({"a.png": png(20, 20)}),
    }
    background = io.BytesIO(png(160, 40, "blue"))
    background.name = "sky@2x.png"
    fields = as_fields(files) | {"background": background, "density": 2}
    address = client.post("/api/allocations", fields)["Location"]
    work()
    export, _ = round_trip(open_book(allocation=client.get(address).json()["id"]))
    with Image.open(next((export.folder / "plan").glob("banner*@2x*.png"))) as banner:
        colours = {colour for _, colour in banner.convert("RGB").getcolors()}
        assert (banner.size, colours) == ((160, 40), {(255, 0, 0), (0, 0, 255)})


def test_what_a_plan_cannot_hold_is_named(open_book, round_trip, monkeypatch):
    monkeypatch.setattr("allocation.books.export.plan.MAX_SLOTS", 4)
    desk = open_book()
    long, late = desk.book("Long", "01-04", "02-14", price=600), desk.book("Late", "03-01", "03-07")
    export, other = round_trip(desk, differing=[late])
    assert "“Long”, in 1–14 Feb 2027: later plans continue it" in export.prose
    assert "“Late”, in 1–7 Mar 2027: its room is not kept" in export.prose
    assert (other.weeks_of(long), other.billed(long)) == ([1, 2, 3, 4, 5, 6], Decimal(600))


def test_a_running_slot_that_an_undo_left_at_another_size_is_named(open_book, clock, tmp_path):
    desk = open_book()
    desk.change("amend", booking=desk.book("Kip", "01-04", "01-31"), size="20x20")
    clock.day = date(2027, 1, 5)
    desk.change("undo")
    export = Export(desk, tmp_path)
    assert "“Kip”, in 4–10 Jan 2027: its room is not kept" in export.prose
    result = export.as_told()
    assert (result.due, [len(slot.placements) for slot in result.slots]) == (0, [0, 1, 1, 1])
