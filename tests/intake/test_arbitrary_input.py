"""Whatever the bytes, intake gives ads or problems."""

import zipfile

from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.findings import InputError
from allocation.intake import View
from tests.intake.reading import ONE_ROW, PICTURES, checked
from tests.intake.test_pictures import flag
from tests.intake.test_price_lists import CLEAN, workbook
from tests.intake.test_workbooks import ods
from tests.support.files import encoded, zipped

many = settings(max_examples=400)
WORDS = ["id", "filename", "price", "url", "alt", "required", "sep=", "a.png", "1", "2.0"]
WORDS += ["1,234", "€", "https://", "www.a.example"]
WORDS += [*";;;,\t\n\n\r\"' .-#[]@:\0é\ufeff\u202e", "1e5", "\U0001d7d9", "²"]


@st.composite
def damaged(draw, originals):
    data = bytearray(draw(st.sampled_from(originals)))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        length = draw(st.integers(1, 4))
        data[start : start + length] = draw(st.binary(min_size=length, max_size=length))
    return bytes(data)


def assert_ads_or_problems(*files):
    try:
        with checked(*files) as (inventory, loader):
            outcome = [loader.draw(View.whole(ad.picture)) for ad in inventory.ads]
            outcome += [str(problem).encode() for problem in inventory.problems]
    except InputError as error:
        outcome = [str(problem).encode() for problem in error.problems]
    assert outcome


@many
@given(
    st.binary(max_size=200)
    | st.lists(st.sampled_from(WORDS), max_size=40).map("".join)
    | st.lists(
        st.lists(st.sampled_from(WORDS), max_size=3).map("".join), min_size=4, max_size=6
    ).map(";".join)
    | damaged([CLEAN.encode(), CLEAN.encode("utf-16"), workbook([ONE_ROW.split(";")])])
    | st.deferred(lambda: damaged([ods()]))
)
def test_any_price_list(prices):
    assert_ads_or_problems(prices)


@many
@given(
    st.binary(max_size=100)
    | damaged([zipped(PICTURES), zipped({"é/a.png": PICTURES["a.png"]}, zipfile.ZIP_STORED)])
)
def test_any_archive(archive):
    assert_ads_or_problems(ONE_ROW, archive)


@many
@given(
    damaged(
        [encoded(flag(), kind) for kind in ("PNG", "JPEG", "GIF", "WEBP", "AVIF", "BMP", "TIFF")]
    )
)
def test_any_picture(picture):
    assert_ads_or_problems(ONE_ROW, {"a.png": picture})
