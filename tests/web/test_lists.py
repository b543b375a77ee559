"""Loose files, lists inside archives, the question, and the table in which to type."""

import csv
import io
from collections import defaultdict

import html5lib
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from allocation.intake import Limits
from allocation.jobs.files import read_result
from allocation.jobs.tasks import run_next_job
from allocation.models import Job
from tests.intake.reading import PICTURES
from tests.intake.test_columns import SHOP
from tests.support.files import parse_html, png
from tests.web.conftest import PRICES

API = "/api/allocations"


def loose(files):
    return [SimpleUploadedFile(name, content) for name, content in files.items()]


def fields_of(page):
    """What a browser would send from the page's form."""
    form = next(
        each
        for each in html5lib.parse(page.text, namespaceHTMLElements=False).iter("form")
        if each.get("id") == "settings"
    )
    fields = defaultdict(list)
    for control in form.iter("input"):
        is_sent = (
            control.get("type") not in ("file", "checkbox", "radio") or "checked" in control.attrib
        )
        if control.get("name") and is_sent:
            fields[control.get("name")].append(control.get("value", ""))
    for menu in form.iter("select"):
        options = list(menu.iter("option"))
        chosen = next((each for each in options if "selected" in each.attrib), options[0])
        fields[menu.get("name")].append(chosen.get("value"))
    return dict(fields)


@pytest.fixture
def send(client):
    def send(page, /, **changes):
        cells = {
            name.replace("_", "-") if name.startswith("cell") else name: v
            for name, v in changes.items()
        }
        return client.post("/", fields_of(page) | cells)

    return send


def result_of(response):
    assert response.status_code == 302, response.context["problems"]
    run_next_job()
    return read_result(Job.objects.latest("pk"))


def by_file(result, field):
    return {ad.filename: getattr(ad, field) for ad in result.ads}


def test_two_thousand_loose_files_are_taken(client):
    pictures = {f"{n}.png": png(4, 4, (n % 256, n // 256, 0)) for n in range(2000)}
    files = {**pictures, "list.csv": "\n".join(f"{name};1" for name in pictures).encode()}
    assert (
        result_of(client.post("/", {"images": loose(files), "algorithm": "grasp"})).revenue == 2000
    )


def test_too_many_loose_files_are_refused_with_the_remedy(client, settings, stored_files):
    settings.DATA_UPLOAD_MAX_NUMBER_FILES = 1
    response = client.post("/", {"images": loose(PICTURES)})
    assert (response.status_code, "in a ZIP" in response.text, stored_files()) == (413, True, [])


def test_the_limit_on_ads_holds_without_a_list(client, settings):
    settings.LIMITS = Limits(ads=1)
    assert "limit of 1 ads" in client.post("/", {"images": loose(PICTURES)}).text


def test_a_folders_namesakes_keep_their_paths(client):
    slash = "\N{DIVISION SLASH}"
    files = {f"x{slash}old{slash}a.png": png(5), f"x{slash}new{slash}a.png": png(6)}
    response = client.post("/", {"images": loose(files | {"l.csv": b"new/a.png;5"})})
    assert by_file(result_of(response), "width") == {"new/a.png": 6}


def test_a_zip_that_holds_the_list_needs_nothing_else(post):
    assert post(API, prices=None, images={**PICTURES, "my/list.csv": PRICES}).status_code == 202
    for lists, words in [({}, "is missing"), ({"a.csv": PRICES, "b.csv": PRICES}, "holds both")]:
        refusal = post(API, prices=None, images=PICTURES | lists).json()
        assert words in refusal["problems"][0]["message"]


def test_the_answer_is_kept_for_a_list_with_the_same_header_only(client, post, send):
    page = post(prices=SHOP.encode())
    assert "Which column is which?" in page.text
    first = send(page)
    assert result_of(first).revenue == 200
    again = client.get(first.url)
    same, other = loose({"a.csv": SHOP.replace("150", "151").encode(), "b.csv": PRICES})
    assert result_of(send(again, prices=same)).revenue == 201
    assert result_of(send(again, prices=other)).revenue == 12


def test_tiers_are_priced_and_sized_in_the_question(post, send):
    page = post(prices=b"logo;tier\na.png;Gold\nb.png;Tin")
    assert "What does each tier pay?" in page.text
    page = send(page, tier_price=["500", "lots"], tier_size=["80x40", ""])
    assert "“lots” must be a number" in page.text
    result = result_of(send(page, tier_price=["500", "12,50"], tier_size=["80 x 40", ""]))
    assert (result.revenue, by_file(result, "width")) == (512.5, {"a.png": 80, "b.png": 30})


def test_a_refused_row_is_mended_in_the_table(post, send):
    page = post(prices=b"1;a.png;1.300;a.example\n2;c.png;12,5;b.example\n3;a.png;x;a.example")
    assert [row["line"] for row in page.context["editor"]["rows"]] == [2, 3]
    result = result_of(send(page, cell_2_filename="b.png", cell_3_remove="1"))
    assert by_file(result, "price") == {"a.png": 1300, "b.png": 12.5}


def test_a_typed_row_is_named_by_its_picture(client, send):
    page = client.post("/", {"images": loose({"a.png": png(), "b.png": png()})})
    page = send(page, cell_2_price="7", cell_3_price="much")
    assert [place for place, _ in page.context["problems"]] == ["b.png"]


def test_what_is_typed_on_one_page_survives_turning_to_another(client, send):
    page = client.post("/", {"images": loose({f"{n:02}.png": png() for n in range(50)})})
    page = send(send(page, cell_2_price="7", cell_2_size="40x"), page="2")
    page = send(page, cell_51_price="9", find="30.png")
    assert [row["title"] for row in page.context["editor"]["rows"]] == ["30.png"]
    result = result_of(send(page, usual_price="1"))
    assert (result.uploaded_value, by_file(result, "height")["00.png"]) == (7 + 9 + 48, 20)


def test_typed_text_stays_text_and_the_list_can_be_downloaded_and_used(client, finish, send):
    name = '=1+1;"><script>é</script>'
    page = send(client.get(finish().get_absolute_url()), edit="1")
    typed = send(page, cell_1_name=name, cell_1_url="new.example", cell_2_price="1.250 €")
    result, link = result_of(typed), typed.url
    assert (by_file(result, "alt")["a.png"], result.revenue) == (name, 1255)
    assert "<script>é" not in client.get(link).text + send(client.get(link), edit="1").text
    area = parse_html(client.get(f"{link}/imagemap.html").text).find(".//area[@title]")
    assert (area.get("title"), area.get("href")) == (name, "https://new.example")

    typed_list, invoice = (client.get(f"{link}/{n}.csv").content for n in ("price-list", "invoice"))
    for content, delimiter in ((typed_list, ";"), (invoice, ",")):
        rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig")), delimiter=delimiter)
        assert f"'{name}" in [row["name"] for row in rows]
    assert by_file(read_result(finish(prices=typed_list)), "name")["a.png"] == name
    assert send(client.get(link), download="1").content == typed_list.replace(
        b'"new', b'"https://new'
    )


def test_an_uploaded_list_is_never_served(client, finish):
    assert client.get(f"{finish().get_absolute_url()}/price-list.csv").status_code == 404


def test_ads_are_added_to_the_list_one_after_another(client, finish, send):
    page = send(client.get(finish().get_absolute_url()), edit="1")
    new_row = {"cell-0-name": "Tui", "cell-0-price": "9", "cell-0-size": "60x20"}
    page = send(page, add="1", **new_row)
    assert send(page, **new_row | {"cell-0-name": "Kea"}).status_code == 302
    run_next_job()
    ads = read_result(Job.objects.latest("pk")).ads
    assert {ad.id: ad.name for ad in ads} == {1: "", 2: "", 3: "Tui", 4: "Kea"}
