"""Intake through its one entry point, for tests."""

import io

import pytest

from allocation.intake import InputError, Limits, NamedFile, Upload, read_upload
from tests.support.files import png, zipped

PICTURES = {"a.png": png(20, 10), "b.png": png(30, 15)}
ONE_ROW = "1;a.png;5;https://a.example/"


def upload_of(prices, pictures=PICTURES, background=None):
    return Upload(
        NamedFile("ads.csv", io.BytesIO(prices.encode() if isinstance(prices, str) else prices)),
        NamedFile(
            "ads.zip", io.BytesIO(zipped(pictures) if isinstance(pictures, dict) else pictures)
        ),
        background and NamedFile("sky.png", io.BytesIO(background)),
    )


def read(*files, skip_bad_rows=False, **limits):
    with read_upload(upload_of(*files), Limits(**limits), skip_bad_rows) as inventory:
        return inventory


def refusal(*files, **options):
    with pytest.raises(InputError) as error:
        read(*files, **options)
    return error.value


def problems(*files, **options):
    return [(problem.line, problem.kind) for problem in refusal(*files, **options).problems]


def rows(prices, pictures=PICTURES):
    return [(ad.id, ad.picture.width, float(ad.price), ad.url) for ad in read(prices, pictures).ads]
