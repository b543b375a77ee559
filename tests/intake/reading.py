"""Intake through its one entry point, for tests."""

import io
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from allocation.findings import InputError
from allocation.intake import (
    Answers,
    Limits,
    NamedFile,
    PictureCache,
    Upload,
    View,
    open_loader,
    read_upload,
)
from allocation.options import Options
from allocation.order import take_order
from tests.support.files import png, zipped

PICTURES = {"a.png": png(20, 10), "b.png": png(30, 15)}
ONE_ROW = "1;a.png;5;https://a.example/"


def upload_of(prices, pictures=PICTURES, background=None):
    return Upload(
        NamedFile.of("ads.csv", io.BytesIO(prices.encode() if isinstance(prices, str) else prices)),
        NamedFile.of(
            "ads.zip", io.BytesIO(zipped(pictures) if isinstance(pictures, dict) else pictures)
        ),
        background and NamedFile.of("sky.png", io.BytesIO(background)),
    )


@contextmanager
def checked(*files, columns="", **limits):
    """The inventory and the loader."""
    upload, limits = upload_of(*files), Limits(**limits)
    with TemporaryDirectory() as folder:
        inventory = read_upload(upload, limits, Path(folder), Options(columns=columns).answers)
        picture_cache = PictureCache(lambda name: Path(folder, name).open("rb"))  # noqa: SIM115
        with open_loader(upload, limits, picture_cache) as loader:
            yield inventory, loader


def read(*files, skip_bad_rows=False, **options):
    with checked(*files, **options) as (inventory, _):
        take_order(inventory, Options(skip_bad_rows=skip_bad_rows), Limits())
        return inventory


def read_document(name, text, is_wall=True, **answers):
    """Return the inventory of a JSON, YAML or TOML list, with a site's pictures."""
    pictures = dict.fromkeys(["site/img/kip.png", "site/img/moa.png", "old/kip.png"], png())
    files = {name: text if isinstance(text, bytes) else text.encode(), "site.zip": zipped(pictures)}
    upload = Upload(*(NamedFile.of(name, io.BytesIO(each)) for name, each in files.items()))
    with TemporaryDirectory() as folder:
        return read_upload(upload, Limits(), Path(folder), Answers(is_wall=is_wall, **answers))


def drawn(data, size=None):
    with checked(ONE_ROW, {"a.png": data}) as (inventory, loader):
        view = View.whole(inventory.ads[0].picture)
        return loader.draw(view._replace(size=size or view.size))


def refusal(*files, **options):
    with pytest.raises(InputError) as error:
        read(*files, **options)
    return error.value


def problems(*files, **options):
    return [(problem.line, problem.kind) for problem in refusal(*files, **options).problems]


def rows(prices, pictures=PICTURES):
    return [(ad.id, ad.picture.width, float(ad.price), ad.url) for ad in read(prices, pictures).ads]
