"""These tests call the views in this process, and play the worker's part themselves."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from allocation.jobs.files import read_result
from allocation.jobs.tasks import run_next_job
from allocation.models import Job
from tests.intake.reading import PICTURES
from tests.support.files import zipped
from tests.support.visitor import Page

PRICES = b"1;a.png;5;https://a.example/\n2;b.png;7;https://b.example/"


@pytest.fixture(autouse=True)
def stored_files(transactional_db, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    return lambda: sorted(path.name for path in tmp_path.rglob("*") if path.is_file())


@pytest.fixture
def post(client):
    def post(path="/", prices=PRICES, images=PICTURES, background=None, headers=None, **fields):
        files = {"ads.csv": prices, "ads.zip": images and zipped(images), "sky.png": background}
        for role, (name, content) in zip(
            ("prices", "images", "background"), files.items(), strict=True
        ):
            if content:
                fields[role] = SimpleUploadedFile(name, content)
        response = client.post(path, fields, headers=headers)
        _, is_a_list, token = response.get("Location", "").partition("/lists/")
        return client.get(f"/lists/{token}", headers=headers) if is_a_list else response

    return post


@pytest.fixture
def ask(client, post):
    """Posts the form, and returns the list's page that it leads to."""
    return lambda **fields: Page(client, post(**fields))


def result_of(page):
    """Returns the result that a page shows."""
    assert page.address.startswith("/results/"), page.text
    return read_result(Job.objects.get(token=page.address.rpartition("/")[2]))


@pytest.fixture
def finish(post):
    def finish(**fields):
        assert post(**fields).status_code == 302
        run_next_job()
        return Job.objects.latest("pk")

    return finish
