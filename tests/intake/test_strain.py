"""A lack of time or memory is never blamed on a file, and memory is shared out."""

import io
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest
from celery.exceptions import SoftTimeLimitExceeded
from PIL import Image, ImageFile

from allocation.intake import Limits
from allocation.intake.pictures import parallel, svg
from allocation.intake.pictures.decoding import Raster
from allocation.options import Options
from allocation.pipeline import Pipeline
from tests.intake.reading import ONE_ROW, checked, read, refusal
from tests.intake.test_price_lists import workbook
from tests.support.files import ROOT, encoded, png

TWO_ROWS = f"{ONE_ROW}\n2;b.png;5;https://b.example/"
DRAWING = b'<svg viewBox="0 0 40 20"><rect width="40" height="20" fill="red"/></svg>'


@pytest.mark.parametrize("strain", [SoftTimeLimitExceeded, MemoryError])
@pytest.mark.parametrize(
    "step", [(Image, "open"), (ImageFile.ImageFile, "load"), (openpyxl, "load_workbook")]
)
def test_an_interrupted_reader_skips_no_row(monkeypatch, step, strain):
    def interrupt(*_, **__):
        raise strain

    prices = workbook([row.split(";") for row in TWO_ROWS.splitlines()])
    monkeypatch.setattr(*step, interrupt)
    with pytest.raises(strain):
        read(prices, skip_bad_rows=True)


@pytest.mark.skipif(sys.platform != "linux", reason="limits a process's memory")
@pytest.mark.parametrize("format", ["WEBP", "PNG"])
def test_a_decoder_that_runs_out_of_memory_does_not_call_the_picture_damaged(format):
    script = """if True:
        import resource, sys, psutil
        from allocation.intake.pictures.decoding import Raster
        most = psutil.Process().memory_info().data + 30_000_000
        resource.setrlimit(resource.RLIMIT_DATA, (most, most))
        Raster(sys.stdin.buffer.read()).decode()
    """
    data = encoded(Image.new("RGB", (4000, 3000), "red"), format, method=0)
    run = subprocess.run([sys.executable, "-c", script], input=data, cwd=ROOT, capture_output=True)
    assert b"MemoryError" in run.stderr.splitlines()[-1]


def test_uploads_at_once_share_one_memory_budget(monkeypatch):
    pictures = dict.fromkeys(["a.png", "b.png"], png(1000, 1000))
    monkeypatch.setattr(parallel, "_BUDGET", 9_000_000)  # room for two of them
    room, decode = threading.BoundedSemaphore(2), Raster.decode

    def counted(self, *arguments):
        assert room.acquire(blocking=False)
        try:
            return decode(self, *arguments)
        finally:
            room.release()

    monkeypatch.setattr(Raster, "decode", counted)
    with ThreadPoolExecutor(12) as pool:
        inventories = list(pool.map(lambda _: read(TWO_ROWS, pictures), range(12)))
    assert [len(inventory.ads) for inventory in inventories] == [2] * 12


def test_drawings_that_take_too_long_together_are_no_rows_to_skip(monkeypatch):
    monkeypatch.setattr(svg, "SECONDS_IN_ALL", 0)
    error = refusal(TWO_ROWS, {"a.png": png(), "b.png": DRAWING}, skip_bad_rows=True)
    assert [(problem.line, problem.kind) for problem in error.problems] == [(None, "limit")]


def test_a_drawing_that_passed_the_check_is_drawn_even_with_no_time_left(monkeypatch):
    with checked(ONE_ROW, {"a.png": DRAWING}) as (inventory, loader):
        monkeypatch.setattr(loader._svg, "_seconds_left", 0)
        result, images = Pipeline(Limits()).run(inventory, loader, Options(size="40x20"))
    assert [notice.kind for notice in result.notices] == ["svg_slow"]
    assert Image.open(io.BytesIO(images["banner.png"])).convert("RGB").getcolors() == [
        (800, (255, 0, 0))
    ]
