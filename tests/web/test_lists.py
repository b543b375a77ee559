"""Loose files, and lists inside archives."""

from django.core.files.uploadedfile import SimpleUploadedFile

from allocation.intake import Limits
from allocation.jobs.files import read_result
from allocation.jobs.tasks import run_next_job
from allocation.models import Job
from tests.intake.reading import PICTURES
from tests.support.files import png
from tests.web.conftest import PRICES

API = "/api/allocations"


def loose(files):
    return [SimpleUploadedFile(name, content) for name, content in files.items()]


def result_of(response):
    assert response.url.startswith("/results/")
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
    assert "limit of 1 ads" in client.post("/", {"images": loose(PICTURES)}, follow=True).text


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
