import pytest
from django.test import Client

from allocation.intake import Limits
from allocation.jobs.files import read_result
from allocation.models import Job
from tests.support.files import png
from tests.web.conftest import PRICES, result_of

BAD_ROW = b"1;a.png;5;https://a.example/\n2;<b>.png;7;https://b.example/"


def test_the_forms_controls_become_the_jobs_options(finish):
    sort = {"primary": "height", "primary_direction": "asc", "secondary": "flatness"}
    job = finish(
        size="custom",
        width="80",
        height="40",
        algorithm="grasp",
        gap="2",
        banner_price="1.5",
        **sort,
    )
    result = read_result(job)
    assert (result.width, result.height, result.algorithm, result.gap) == (80, 40, "grasp", 2)
    assert (result.sort, result.banner_price) == ("height:asc,flatness:desc", 1.5)


def test_a_background_sets_the_size_only_when_it_is_chosen(finish):
    assert finish(size="background", background=png(64, 32)).size == "64×32"
    assert finish(size="300x250", background=png(64, 32)).size == "300×250"


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"prices": BAD_ROW}, "“&lt;b&gt;.png” is not in ads.zip"),
        ({"images": None}, "The pictures are missing"),
        ({"size": "background"}, "The background picture is missing"),
        ({"size": "custom", "width": "", "height": "9"}, "is not a size"),
        ({"size": "custom", "width": "9000", "height": "9000"}, "over the limit of 25 megapixels"),
        ({"banner_price": "-1"}, "Banner’s own price"),
        ({"time_limit": "31"}, "30 seconds at most"),
        ({"reserved": "700,0,50,50"}, "reaches outside"),
        ({"require": "9"}, "Ad 9 is not in the price list"),
        ({"algorithm": "\0"}, "is not an algorithm"),
    ],
)
def test_bad_input_is_explained_and_makes_no_job(post, fields, message):
    response = post(**fields)
    assert response.status_code == 400
    assert message in response.text
    assert not Job.objects.exists()


def test_one_file_can_be_replaced_and_the_settings_stay(ask):
    page = ask(prices=BAD_ROW, size="320x50").press("Make my banner", prices=("new.csv", PRICES))
    assert (result_of(page).width, result_of(page).revenue) == (320, 12)


def test_bad_rows_can_be_skipped_and_are_then_listed(ask):
    page = ask(prices=BAD_ROW).press("Go on without that row")
    assert [ad.id for ad in result_of(page).ads] == [1]
    assert "1 row was skipped" in page.text
    assert "1 row was skipped" in page.press("Edit the list").text


@pytest.mark.parametrize(
    ("language", "comma"), [("de-DE,de;q=0.9", True), ("en-US", False), ("", False)]
)
def test_the_invoice_follows_the_browsers_decimal_mark(finish, language, comma):
    assert finish(headers={"Accept-Language": language}).options["decimal_comma"] is comma


def test_the_form_needs_its_csrf_token():
    assert Client(enforce_csrf_checks=True).post("/", {"sample": "1"}).status_code == 403


def test_an_upload_past_the_limit_is_refused_unread(post, settings, stored_files):
    settings.LIMITS = Limits(upload_mb=1)
    response = post(prices=bytes(3 * 2**20))
    assert (response.status_code, stored_files()) == (413, [])
    assert "over the limit of 1 MB" in response.text


@pytest.mark.parametrize(("proxies", "statuses"), [(0, [302, 429, 429]), (1, [302, 429, 302])])
def test_the_rate_limit_trusts_only_its_own_proxies(post, settings, proxies, statuses):
    settings.SUBMISSIONS_PER_MINUTE, settings.TRUSTED_PROXIES = 1, proxies
    clients = ["192.0.2.1", "forged, 192.0.2.1", "192.0.2.2"]
    assert [post(headers={"X-Forwarded-For": hops}).status_code for hops in clients] == statuses
