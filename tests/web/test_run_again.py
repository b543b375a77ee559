"""What the check of an upload learned is kept, so that each picture is read once."""

import io

import pytest
from PIL import Image

from allocation.intake import Limits
from allocation.intake.pictures.decoding import Raster
from allocation.jobs.files import read_output, read_result
from allocation.jobs.tasks import run_next_job
from allocation.output.drawing import thumbnails
from tests.support.files import png

PICTURES = {
    "a.png": png(200, 80, "red"),
    "b.png": png(300, 100, "blue"),
    "c.png": png(9, 9, "lime"),
}
PRICES = b"1;a.png;5;https://a.example/\n2;b.png;7;https://b.example/\n3;c.png;1;https://c.example/"


@pytest.fixture
def opened(monkeypatch):
    """Gives the names of the pictures that were opened since it was last called."""
    names, seen, start = {data: name for name, data in PICTURES.items()}, [], Raster.__init__

    def watched(self, data, *rest):
        seen.append(names[data])
        start(self, data, *rest)

    monkeypatch.setattr(Raster, "__init__", watched)
    return lambda: sorted(seen.pop() for _ in range(len(seen)))


def test_a_job_opens_only_what_it_draws_and_running_again_checks_nothing(post, finish, opened):
    post(prices=PRICES, images=PICTURES)
    assert opened() == ["a.png", "b.png", "c.png"]
    run_next_job()
    assert opened() == ["a.png"]  # b is too large, and c is kept whole
    token = post(prices=PRICES, images=PICTURES, gap="x").context["upload"].token
    opened()
    job = finish(prices=None, images=None, upload=token, size="300x250", exclude="1")
    assert opened() == ["b.png"]
    colours = Image.open(io.BytesIO(read_output(job, "banner.png"))).convert("RGBA").getcolors()
    assert {(30_000, (0, 0, 255, 255)), (81, (0, 255, 0, 255))} < set(colours)


def test_a_new_list_has_only_its_new_pictures_read(post, finish, opened):
    first = finish(prices=PRICES.partition(b"\n")[2], images=PICTURES)
    opened()
    post(prices=PRICES.replace(b";1;", b";2;"), images=None, upload=first.upload.token)
    assert opened() == ["a.png"]


def test_new_pictures_are_not_mistaken_for_the_old(finish):
    first = finish(prices=PRICES, images=PICTURES)
    second = finish(prices=None, images=PICTURES | {"c.png": png(7, 7)}, upload=first.upload.token)
    assert {ad.id: ad.width for ad in read_result(second).ads}[3] == 7


def test_other_limits_mean_another_check(post, finish, settings):
    first = finish(prices=PRICES, images=PICTURES)
    settings.LIMITS = Limits(ads=2)
    assert "limit of 2 ads" in post(prices=None, images=None, upload=first.upload.token).text


def test_each_row_of_the_table_shows_its_own_picture(client, finish):
    pictures = {f"{id}.png": png(99, 9, (id % 256, id // 256, 9)) for id in range(1, 301)}
    prices = "\n".join(f"{id};{id}.png;{id};https://a.example/" for id in range(300, 0, -1))
    link = finish(prices=prices.encode(), images=pictures, algorithm="grasp").get_absolute_url()
    for order in ("id", "-id"):
        for row in client.get(f"{link}/table?order={order}").context["page"][::7]:
            name, x, y = row.thumbnail
            sheet = Image.open(io.BytesIO(client.get(f"{link}/{name}").content))
            centre = x + thumbnails.WIDTH // 2, y + thumbnails.HEIGHT // 2
            assert sheet.getpixel(centre) == (row.ad.id % 256, row.ad.id // 256, 9, 255)
