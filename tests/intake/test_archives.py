import struct
import unicodedata
import zipfile

import pytest
from PIL import Image

from tests.intake.reading import ONE_ROW, PICTURES, problems, read, refusal
from tests.support.files import encoded, png, zipped


def row(name, id=1):
    return f"{id};{name};5;https://a.example/\n"


def width_of(name, archive):
    return read(row(name), archive).ads[0].picture.width


def with_raw_name(raw):
    """An archive whose entry has these bytes for a name, and no UTF-8 flag."""
    placeholder = "x" * len(raw)
    return zipped({placeholder: png(7)}).replace(placeholder.encode(), raw)


@pytest.mark.parametrize(
    ("listed", "stored"),
    [
        ("a.png", "My ads/a.png"),
        ("a.png", "ads\\spring\\a.png"),
        ("spring\\a.png", "ads/spring/a.png"),
        ("C:\\Users\\kim\\a.png", "a.png"),
        ("Big Logo.PNG", "big logo.png"),
        ("café.png", unicodedata.normalize("NFD", "café.png")),
        (unicodedata.normalize("NFD", "café.png"), "CAFÉ.png"),
        ("a.png", "../../a.png"),
    ],
)
def test_a_picture_is_found_among_the_clutter(listed, stored):
    clutter = {"__MACOSX/a.png": b"x", "ads/._a.png": b"x", "Thumbs.db": b"x", "ads/": b""}
    assert width_of(listed, {stored: png(7), **clutter}) == 7


@pytest.mark.parametrize(
    ("name", "raw"),
    [
        ("café.png", unicodedata.normalize("NFD", "café.png").encode()),
        ("café.png", "café.png".encode("cp437")),
        ("søren.png", "søren.png".encode("cp850")),
        ("обувь.png", "обувь.png".encode("cp866")),
    ],
)
def test_names_without_the_utf8_flag_are_understood(name, raw):
    assert width_of(name, with_raw_name(raw)) == 7


def test_the_unicode_path_field_is_used():
    entry, name = zipfile.ZipInfo("_.png"), "☕.png".encode()
    entry.extra = struct.pack("<HHBI", 0x7075, 5 + len(name), 1, zipfile.crc32(b"_.png")) + name
    assert width_of("☕.png", {entry: png(7)}) == 7


@pytest.mark.parametrize("names", [("old/a.png", "new/a.png"), ("A.png", "A.PNG")])
def test_two_files_that_match_one_name_are_both_named(names):
    [problem] = refusal(ONE_ROW, dict.fromkeys(names, png())).problems
    assert problem.kind == "ambiguous_picture"
    assert all(f"“{name}”" in problem.message for name in names)


@pytest.mark.parametrize(
    "names", [("old/a.png", "new/a.png"), ("a.png", "A.png"), ("a.png", "old/a.png")]
)
def test_namesakes_that_the_list_tells_apart_are_fine(names):
    archive = {name: png(width) for width, name in enumerate(names, start=5)}
    ads = read(row(names[0]) + row(names[1], id=2), archive).ads
    assert [ad.picture.width for ad in ads] == [5, 6]


def encrypted():
    data = bytearray(zipped(PICTURES))
    data[data.index(b"PK\x01\x02") + 8] |= 1
    return bytes(data)


@pytest.mark.parametrize(
    ("archive", "words"),
    [
        (encrypted(), "encrypted"),
        (zipped(PICTURES)[:-40], "damaged"),
        (zipped(PICTURES, zipfile.ZIP_STORED).replace(b"IDAT", b"IDAX"), "damaged in the archive"),
        (zipped(PICTURES, zipfile.ZIP_BZIP2), "compression"),
        (b"Rar!\x1a\x07\x01\x00", "RAR"),
        (PICTURES["a.png"], "single PNG"),
        (b"", "empty"),
        ({"a.png": b"\0\0\0\x18ftypheic" + bytes(40)}, "HEIC"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_archive_gets_its_own_message(archive, words):
    [problem] = refusal(ONE_ROW, archive).problems
    assert words in problem.message


def test_swapped_uploads_are_recognised():
    assert problems(zipped(PICTURES), ONE_ROW.encode()) == [(None, "swapped")]


@pytest.mark.parametrize(
    ("limit", "pictures"),
    [
        ({"ads": 1}, PICTURES),
        ({"entries": 1}, PICTURES),
        ({"upload_mb": 1}, zipped({**PICTURES, "big": bytes(2**20)}, zipfile.ZIP_STORED)),
        ({"unpacked_mb": 1}, {**PICTURES, "bomb": bytes(2**21)}),
        ({"picture_megapixels": 1}, {**PICTURES, "a.png": png(1001, 1000)}),
        ({"megapixels": 1}, {**PICTURES, "a.png": encoded(Image.new("L", (1001, 1000)), "WEBP")}),
        ({"total_megapixels": 1}, dict.fromkeys(PICTURES, png(800, 800))),
    ],
    ids=lambda value: "".join(value) if len(value) == 1 else "",
)
def test_each_limit_is_enforced_and_configurable(limit, pictures):
    prices = row("a.png") + row("b.png", id=2)
    assert len(read(prices, pictures).ads) == 2
    assert [kind for _, kind in problems(prices, pictures, **limit)] == ["limit"]
