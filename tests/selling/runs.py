"""Runs of the pipeline that keep an earlier one, and the lists that they sell."""

import csv
import io
import json

import pytest

from allocation.findings import InputError
from allocation.intake import Limits, NamedFile
from allocation.options import Options
from allocation.pipeline import Pipeline
from tests.intake.reading import upload_of
from tests.support.banners import written
from tests.support.files import png

PICTURES = {"a.png": png(40, 20), "b.png": png(40, 20, "blue"), "wide.png": png(60, 20)}
HEADER = "name;filename;price;url;from;until"
KIP = "Kip;a.png;100;https://kip.example/;2027-01-04;2027-01-31"
MOA = "Moa;b.png;60;https://moa.example/;2027-01-04;2027-01-17"
TUI = "Tui;b.png;900;https://tui.example/;2027-01-11;2027-01-24"
YEAR = "Kip;a.png;1000;;2027-01-01;2027-12-31"
WEEKS = {"size": "80x20", "start": "2027-01-04", "slots": 4}
MONTHS = {"size": "40x20", "period": "month", "start": "2027-01-01"}


def sell(prices, keep=None, pictures=PICTURES, limits=None, effort=0.002, **options):
    """`keep` is a result, or the bytes of a file."""
    if keep is not None:
        content = keep if isinstance(keep, bytes) else written(keep, "result.json").encode()
        keep = NamedFile.of("result.json", io.BytesIO(content))
    upload = upload_of(prices, pictures)._replace(keep=keep)
    pipeline = Pipeline(limits or Limits(), effort=effort)
    return pipeline.read_and_run(upload, Options.read(options)).result


def listed(*rows, ids=None):
    if ids:
        return "\n".join(
            f"{id};{row}" for id, row in zip(["id", *ids], [HEADER, *rows], strict=True)
        )
    return "\n".join([HEADER, *rows])


def changes(result):
    return {sale.name: (sale.change, sale.due) for sale in result.sales if sale.change or sale.due}


def refusal(*arguments, **options):
    with pytest.raises(InputError) as error:
        sell(*arguments, **options)
    [problem] = error.value.problems
    return problem


def invoice_rows(result):
    return list(csv.DictReader(io.StringIO(written(result, "invoice.csv"))))


def edited(result, change):
    data = json.loads(written(result, "result.json"))
    change(data)
    return json.dumps(data).encode()


def as_release_3_wrote_it(data):
    placed = (ad for slot in data["slots"] for ad in slot["placements"])
    for record in (
        data,
        data["options"],
        *data["sales"],
        *data["placements"],
        *placed,
        *data["unplaced"],
    ):
        for name in (
            "key",
            "ancestors",
            "replaced",
            "entries",
            "amend",
            "has_id",
            "booking",
            "days",
        ):
            record.pop(name, None)
    for sale in data["sales"]:
        del sale["factor"]


def as_release_2_wrote_it(data):
    as_release_3_wrote_it(data)
    for name in ("sales", "due", "keeps"):
        del data[name]
    del data["options"]["rearrange"]
