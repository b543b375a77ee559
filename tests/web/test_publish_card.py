"""The Publish card keeps an address for each destination, with the result."""

import io
import re
import zipfile
from datetime import timedelta
from html import unescape
from urllib.parse import parse_qsl

import html5lib
import pytest
from django.test import Client
from django.utils import timezone

from allocation.jobs.files import read_result

MAIL = "https://mail.example/8f3a.png"


def save(client, job, **fields):
    return client.post(f"{job.get_absolute_url()}/publish/save", fields, follow=True)


def card(job, **query):
    """The value or text of each element, by its id, as another browser gets them."""
    page = Client().get(job.get_absolute_url(), query).text
    elements = html5lib.parse(page, namespaceHTMLElements=False).iterfind(".//*[@id]")
    return {each.get("id"): each.get("value") or "".join(each.itertext()) for each in elements}


def download_of(job):
    return f"banner-ver{read_result(job).fingerprint}"


def test_each_destination_has_its_own_address_on_the_page_and_in_the_bundle(client, finish):
    job = finish(density=2)
    name = download_of(job)
    addresses = {"website_url": f"/up/{name}.png", "newsletter_url": MAIL, "readme_url": "docs/"}
    bundle = zipfile.ZipFile(
        io.BytesIO(save(client, job, download=f"{name}.zip", **addresses).content)
    )
    shown = card(job)
    assert addresses.items() <= shown.items()
    assert f'srcset="/up/{name}@2x.png 2x"' in shown["responsive"]
    assert (f'src="{MAIL}?v=' in shown["email"], f"(docs/{name}.svg)" in shown["readme"]) == (
        True,
        True,
    )
    for file in ("responsive.html", "email.html", "readme.md"):
        assert bundle.read(file).decode().strip() == shown[file.partition(".")[0]].strip()
    assert [shown[f"{to}-remarks"] for to in ("website", "newsletter", "readme")] == ["", "", ""]
    assert 'src="banner.png?v=' in client.get(f"{job.get_absolute_url()}/email.html").text


def test_a_picture_that_its_host_has_renamed_gets_no_srcset(client, finish):
    job = finish(density=2)
    save(client, job, website_url="https://cdn.example/77.png")
    assert "srcset" not in card(job)["responsive"]
    assert "this one picture only" in card(job)["website-remarks"]


def test_the_address_of_an_earlier_picture_is_not_offered_and_gets_a_warning(client, finish):
    first = finish()
    save(client, first, website_url=f"/up/{download_of(first)}.png", newsletter_url=MAIL)
    second = finish(previous=first.token, exclude="1")
    shown = card(second)
    assert (shown["website_url"], shown["newsletter_url"]) == (f"/up/{download_of(second)}.png", "")
    assert MAIL not in shown["email"]
    save(client, second, newsletter_url=MAIL)
    assert "wrong advertisers" in card(second)["newsletter-remarks"]
    assert card(finish(previous=first.token))["newsletter_url"] == MAIL  # the very same picture


def test_a_run_in_the_browser_drops_the_address_that_a_program_gave(client, finish):
    job = finish(image_url=MAIL)
    assert f'value="{MAIL}"' not in client.get(job.get_absolute_url()).text


def test_a_newsletters_address_belongs_to_one_slot(client, finish):
    job = finish(slots=2)
    save(client, job, slot=2, newsletter_url=MAIL)
    assert f'src="{MAIL}?v=' in card(job, slot=2)["email"]
    assert card(job, slot=1)["newsletter_url"] == ""
    save(client, job, slot=1, newsletter_url=MAIL)
    assert "wrong advertisers" in card(job, slot=1)["newsletter-remarks"]


def test_a_refused_address_blocks_only_its_own_snippet(client, finish):
    job, fields = finish(), {"website_url": "C:\\banner.png", "decimal_comma": "1"}
    assert b'"id";"status"' in save(client, job, download="invoice.csv", **fields).content
    assert "is not the address" in save(client, job, download="imagemap.html", **fields).text
    assert (card(job)["responsive"], "banner-ver" in card(job)["readme"]) == ("", True)
    invoice = client.get(f"{job.get_absolute_url()}/invoice.csv", {"image_url": "C:\\banner.png"})
    assert invoice.status_code == 200


@pytest.mark.parametrize(("days_ago", "slot"), [(-5, 1), (6, 1), (7, 2), (20, 3), (90, 4)])
def test_a_calendar_offers_todays_slot(finish, days_ago, slot):
    job = finish(start=timezone.localdate() - timedelta(days_ago), slots=4, algorithm="grasp")
    assert f"{download_of(job)}-{slot}.svg" in card(job)["readme"]


def test_a_wall_finds_its_logos_in_a_media_library(client, finish):
    job, folder = finish(sizing="price"), "https://blog.example/wp-content/uploads/2027/01/"
    save(client, job, website_url=f"{folder}{download_of(job)}.png", readme_url="docs/")
    logo = read_result(job).logos[0].file
    assert f'src="{folder}{logo.removeprefix("logos/")}"' in card(job)["wall"]
    assert f'src="docs/{logo}"' in card(job)["wall-readme"]


def test_a_page_that_was_opened_earlier_stores_only_what_was_changed_on_it(client, finish):
    job = finish()
    shown = unescape(
        re.search('name="shown" value="(.*?)"', client.get(job.get_absolute_url()).text)[1]
    )
    form = dict(parse_qsl(shown, keep_blank_values=True), shown=shown)
    save(client, job, **form | {"website_url": "/top.png", "utm_source": "blog", "new_tab": "1"})
    save(Client(), job, **form | {"newsletter_url": MAIL})
    stored = card(job)
    assert (stored["website_url"], stored["newsletter_url"]) == ("/top.png", MAIL)
    assert 'utm_source=blog" rel="sponsored noopener" target="_blank"' in stored["email"]


def test_a_mails_snippet_waits_for_a_full_address_and_the_bundle_for_a_valid_one(client, finish):
    job = finish()
    assert (card(job)["email"], card(job)["newsletter-remarks"]) == ("", "")
    page = save(client, job, newsletter_url="C:\\a.png", download=f"{download_of(job)}.zip")
    assert page.redirect_chain[-1][0].endswith("?to=newsletter#publish")


@pytest.mark.parametrize(
    ("to", "url", "remark"),
    [
        ("website", "site.example/img/top.png", "Start it with https://"),
        ("newsletter", "https://mail.example/img", "If it is a folder"),
        ("newsletter", "https://mail.example/NAME-2.png", "asks for NAME-1.png"),
        ("website", "https://site.example/img", ""),
        ("readme", "docs", ""),
    ],
)
def test_the_card_says_where_it_does_not_use_an_address_as_it_was_meant(
    client, finish, to, url, remark
):
    job = finish(slots=2)
    name = download_of(job)
    save(client, job, slot=1, **{f"{to}_url": url.replace("NAME", name)})
    shown = card(job)
    assert remark.replace("NAME", name) in shown[f"{to}-remarks"]
    assert remark or f"{url}/{name}-1." in shown["responsive"] + shown["readme"]
