"""Runs of the pipeline that keep an earlier one."""

import io

from allocation.intake import Limits, NamedFile
from allocation.options import Options
from allocation.pipeline import Pipeline
from tests.intake.reading import upload_of
from tests.support.banners import written
from tests.support.files import png

PICTURES = {"a.png": png(40, 20), "b.png": png(40, 20, "blue"), "wide.png": png(60, 20)}


def sell(prices, keep=None, pictures=PICTURES, limits=None, **options):
    """`keep` is a result, or the bytes of a file."""
    if keep is not None:
        content = keep if isinstance(keep, bytes) else written(keep, "result.json").encode()
        keep = NamedFile.of("result.json", io.BytesIO(content))
    upload = upload_of(prices, pictures)._replace(keep=keep)
    options = Options.read({"time_limit": 0.02} | options)
    return Pipeline(limits or Limits()).read_and_run(upload, options).result
