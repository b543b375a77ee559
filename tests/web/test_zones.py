"""Zones and quoted prices, from a request to the bill."""

import csv
import io
from decimal import Decimal

import pytest
from PIL import Image

from allocation.jobs.files import read_result
from allocation.jobs.tasks import run_next_job
from allocation.models import Job, Status
from tests.support.files import png

API = "/api/allocations"
THREE = {
    "prices": b"id;filename;price;name\n1;a.png;30;Tavi\n2;a.png;31.20;<b>Ruo\n3;b.png;40;Kip",
    "images": {"a.png": png(20, 10), "b.png": png(40, 10)},
    "size": "40x10",
}


@pytest.fixture
def allocate(post):
    def allocate(**fields):
        response = post(API, **THREE | fields)
        assert response.status_code == 202, response.text
        run_next_job()
        return Job.objects.latest("pk")

    return allocate


def invoice(client, job):
    text = client.get(f"{job.get_absolute_url()}/invoice.csv").content.decode("utf-8-sig")
    return {row["id"]: row for row in csv.DictReader(io.StringIO(text))}


def test_the_result_the_table_and_the_invoice_show_price_factor_and_bill(client, allocate):
    job = allocate(zones="0,0,10,10,2.33")
    result = client.get(f"{API}/{job.token}").json()["result"]
    assert (result["zones"], result["revenue"]) == ([[0, 0, 10, 10, "2.33"]], "81.95")
    assert {(ad["id"], ad["x"], ad["factor"], ad["pays"]) for ad in result["placements"]} == {
        (2, 0, "1.665", "51.95"),
        (1, 20, "1", "30"),
    }
    rows = invoice(client, job)
    assert [[rows[id][name] for name in ("price", "factor", "pays")] for id in "23"] == [
        ["31.20", "1.665", "51.95"],
        ["40", "", "0.00"],
    ]
    table = client.get(f"{job.get_absolute_url()}/table?order=-billed").text
    assert table.index("×1.665") < table.index("51.95") < table.index("Tavi")


def test_a_bookings_instalments_add_up_to_its_one_bill(client, allocate):
    job = allocate(zones="0,0,10,10,2.33", slots=3, times=3, price_per="slot", exclude="1,3")
    result = read_result(job)
    assert result.revenue == result.bookings[2].pays == Decimal("155.84")
    assert invoice(client, job)["2"]["pays"] == "155.84"


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"zones": "30,0,11,10,2"}, "The zone 30,0,11,10 reaches outside the 40×10 banner"),
        ({"zones": "0,0,5,5,-1"}, "must be a number from 0 to 1,000"),
        ({"zones": "0,0,5,1.5"}, "is not a zone"),
        ({"zones": "0,0,0,5,2"}, "width must be a whole number from 1"),
        ({"zones": "0,0,5,5,2;" * 51}, "over 50 zones"),
        ({"zones": "0,0,5,5,2", "sizing": "equal"}, "does not apply to a wall"),
    ],
)
def test_a_bad_zone_is_refused_with_its_remedy(post, fields, message):
    [problem] = post(API, **THREE | fields).json()["problems"]
    assert message in problem["message"]


def test_an_outbid_ad_gets_a_price_and_the_layout_that_backs_it(client, allocate, stored_files):
    job = allocate()
    asked = client.post(address := f"{API}/{job.token}/quotes/3")
    assert (asked.status_code, asked.json()["status"]) == (202, "queued")
    run_next_job()
    quote = client.get(asked.headers["Location"]).json()["quote"]
    assert quote["message"] == "At 61.20 it would have got on, in place of <b>Ruo and Tavi."
    assert (quote["price"], quote["revenue"], quote["displaced"]) == ("61.20", "61.2", [2, 1])
    assert [(ad["id"], ad["pays"]) for ad in quote["placements"]] == [(3, "61.20")]
    assert (client.post(address).json()["quote"], Job.objects.count()) == (quote, 2)
    for page in ("", "/quotes/3"):
        assert "in place of &lt;b&gt;Ruo and Tavi" in client.get(job.get_absolute_url() + page).text
    client.delete(f"{API}/{job.token}")
    assert (client.get(address).status_code, stored_files()) == (404, [])


def test_a_quote_that_no_price_backs_says_so(client, allocate):
    address = f"{allocate(require='1').get_absolute_url()}/quotes/3"
    assert 'http-equiv="refresh"' in client.post(address, follow=True).text
    run_next_job()
    assert "No price was found" in client.get(address).text


def test_a_failed_quote_can_be_asked_for_again(client, allocate):
    client.post(address := f"{API}/{allocate().token}/quotes/3")
    Job.objects.exclude(quote_of=None).update(status=Status.FAILED)
    assert client.post(address).json()["status"] == "queued"


@pytest.mark.parametrize(
    ("fields", "ad"), [({}, 1), ({}, 10**30), ({"exclude": 3}, 3), ({"slots": 2, "times": 2}, 3)]
)
def test_only_an_ad_that_was_outbid_on_one_banner_is_quoted(client, allocate, fields, ad):
    address = f"{API}/{allocate(**fields).token}/quotes/{ad}"
    assert client.post(address).json()["problems"][0]["kind"] == "no_quote"
    assert client.get(address).status_code == 404


def test_a_quote_is_a_job_so_it_needs_the_password(client, allocate, settings):
    job, settings.PASSWORD = allocate(), "open sesame"
    assert client.post(f"{API}/{job.token}/quotes/3").status_code == 401
    assert client.post(f"{job.get_absolute_url()}/quotes/3").status_code == 403


def test_a_stored_background_has_a_small_preview_that_tells_its_size(client, allocate):
    response = client.get(
        f"/uploads/{allocate(background=png(2000, 40)).upload.token}/background.png"
    )
    assert response.headers["Picture-Size"] == "2000x40"
    assert Image.open(io.BytesIO(response.content)).size == (1000, 20)
    assert client.get(f"/uploads/{allocate().upload.token}/background.png").status_code == 204
