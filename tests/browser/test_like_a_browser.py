"""Chromium draws each picture, and we must draw the same."""

import base64
import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

from allocation.intake import View
from allocation.intake.pictures.resampling import fitted
from tests.intake.reading import ONE_ROW, checked, drawn
from tests.intake.test_pictures import flag, svg
from tests.support.files import SHARED, encoded, png

DRAW = """async source => {
    const image = new Image();
    image.src = source;
    await image.decode();
    const canvas = document.createElement("canvas");
    [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
    canvas.getContext("2d").drawImage(image, 0, 0);
    return canvas.toDataURL().split(",")[1];
}"""


def drawing(body, attributes=""):
    return svg(
        f'width="64" height="32" {attributes}', body.replace("BOX", 'width="64" height="32"')
    )


def embedded(kind, data):
    return drawing(
        f'<image BOX xlink:href="data:{kind};base64,{base64.b64encode(data).decode()}"/>'
    )


def chunk(kind, content):
    return (
        struct.pack(">I4s", len(content), kind)
        + content
        + struct.pack(">I", zlib.crc32(kind + content))
    )


def with_chunk(kind, content):
    plain = png(32, 16, (90, 140, 30))
    return plain[:33] + chunk(kind, content) + plain[33:]


def two_bit_grey_with_a_clear_shade():
    parts = {
        b"IHDR": struct.pack(">IIBBBBB", 4, 1, 2, 0, 0, 0, 0),
        b"tRNS": b"\0\2",
        b"IDAT": zlib.compress(b"\0\x1b"),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*part) for part in parts.items())


def gif_smaller_than_its_screen():
    data = encoded(flag("P"), "GIF")
    return data[:6] + struct.pack("<HH", 50, 40) + data[10:]


def turned(format):
    exif = Image.Exif()
    exif[0x0112] = 6
    return encoded(flag(), format, exif=exif, lossless=True, quality=95, subsampling=0)


def with_much_text():
    text = PngImagePlugin.PngInfo()
    text.add_itxt("XML:com.adobe.xmp", "history " * 300_000, zip=True)
    return encoded(flag(), pnginfo=text)


XMP_TURN = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><a tiff:Orientation="6"/></x:xmpmeta>'
GRADIENTS = (
    '<linearGradient id="a" gradientTransform="rotate(90)"><stop stop-color="green"/>'
    '<stop offset="1" stop-color="gold"/></linearGradient><linearGradient id="b" href="#a"/>'
)
PICTURES = {
    "linear gamma": with_chunk(b"gAMA", struct.pack(">I", 100_000)),
    "old Mac gamma": with_chunk(b"gAMA", struct.pack(">I", 55_556)),
    "clear shade of grey": two_bit_grey_with_a_clear_shade(),
    "small GIF frame": gif_smaller_than_its_screen(),
    "megabytes of text": with_much_text(),
    "icon": encoded(flag().resize((32, 32)), "ICO", sizes=[(16, 16), (32, 32)]),
    "turned JPEG": turned("JPEG"),
    "turned PNG": turned("PNG"),
    "WebP, whose turn is ignored": turned("WEBP"),
    "turn in XMP alone": encoded(flag(), "JPEG", xmp=XMP_TURN, quality=95, subsampling=0),
    "display-p3": drawing('<rect BOX style="fill:#000;fill:color(display-p3 .2 .6 .4)"/>'),
    "oklch": drawing('<rect BOX fill="oklch(70% .1 200)"/>'),
    "spaces and a slash": drawing('<rect BOX fill="hsl(280deg 60% 50% / .5)"/>'),
    "variable's fallback": drawing('<rect BOX fill="var(--fill-0, #2a7)"/>'),
    "variables by scope": drawing(
        "<style>:root{--a:red;--b:teal} g{--a:var(--b)} .x{fill:var(--a)}"
        "@media (prefers-color-scheme:dark){.x{fill:white}}</style>"
        '<rect class="x" BOX/><g><rect class="x" width="32" height="32"/></g>'
    ),
    "important rule": drawing(
        '<style>rect{fill:lab(60 40 30)!important}</style><rect BOX style="fill:blue"/>'
    ),
    "CSS transform": drawing('<rect BOX fill="red" style="transform:translate(32px,0px)"/>'),
    "fading in": drawing(
        "<style>rect{opacity:0;animation:in 0s both}@keyframes in{to{opacity:1}}</style>"
        '<rect BOX fill="navy"/>'
    ),
    "root's background": drawing('<rect width="9" height="9"/>', 'style="background-color:tan"'),
    "linked gradient": drawing(f'{GRADIENTS}<rect BOX fill="url(#b)"/>'),
    "id with a slash": drawing('<defs><rect id="a/b" BOX/></defs><use href="#a/b" fill="red"/>'),
    "mistyped picture": embedded("img/png", png(64, 32, "olive")),
    "untyped picture": embedded("application/octet-stream", png(64, 32, "olive")),
    "drawing in a drawing": embedded("image/svg+xml", drawing('<rect BOX fill="hwb(90 10% 9%)"/>')),
}


@pytest.fixture(scope="module")
def in_chromium(browser):
    page = browser.new_page()

    def draw(data):
        kind = "image/svg+xml" if b"<svg" in data[:99] else "image/png"  # it goes by the content
        answer = page.evaluate(DRAW, f"data:{kind};base64,{base64.b64encode(data).decode()}")
        return Image.open(io.BytesIO(base64.b64decode(answer))).convert("RGBA")

    yield draw
    page.close()


def assert_alike(ours, theirs):
    assert ours.size == theirs.size
    one, other = (np.asarray(image.convert("RGBa"), int) for image in (ours, theirs))
    assert np.abs(one - other).mean() < 2


@pytest.mark.parametrize("name", PICTURES)
def test_a_picture_looks_as_in_chromium(in_chromium, name):
    assert_alike(drawn(PICTURES[name]), in_chromium(PICTURES[name]))


def test_a_jpeg_without_its_end_marker_is_whole(in_chromium):
    whole = encoded(flag(), "JPEG", quality=95, subsampling=0)
    assert_alike(drawn(whole[:-2]), in_chromium(whole))


def test_an_avif_with_two_association_boxes_keeps_its_alpha(in_chromium):
    whole = encoded(Image.new("RGBA", (32, 16), (200, 40, 40, 128)), "AVIF", quality=95)
    start = whole.index(b"ipma") - 4
    box = whole[start : start + int.from_bytes(whole[start : start + 4])]
    first = 16 + 3 + box[18]
    halves = (box[16:first], box[first:])
    split = b"".join(struct.pack(">I8sI", 16 + len(h), box[4:12], 1) + h for h in halves)
    head = bytearray(whole[:start])
    for at in (head.index(b"meta") - 4, head.index(b"iprp") - 4):  # lengths, then offsets
        head[at : at + 4] = (int.from_bytes(head[at : at + 4]) + 16).to_bytes(4)
    for at in (head.index(b"iloc") + 18, head.index(b"iloc") + 32):
        head[at : at + 4] = (int.from_bytes(head[at : at + 4]) + 16).to_bytes(4)
    assert_alike(drawn(bytes(head) + split + whole[start + len(box) :]), in_chromium(whole))


def test_real_sponsors_drawings_look_as_in_chromium(browser):
    if not (logos := sorted(SHARED.glob("sponsor-logos/*/logos/*.svg"))):
        pytest.skip("the sponsors' logos are not beside this checkout")
    page, differences = browser.new_page(), {}
    for path in logos:
        with checked(ONE_ROW, {"a.png": path.read_bytes()}) as (inventory, loader):
            picture = inventory.ads[0].picture
            ours = loader.draw(View.whole(picture)._replace(size=fitted(picture.size, (240, 240))))
        source = f"data:image/svg+xml;base64,{base64.b64encode(path.read_bytes()).decode()}"
        page.set_content(f'<img src="{source}" width="{ours.width}" height="{ours.height}">')
        shot = Image.open(io.BytesIO(page.locator("img").screenshot(omit_background=True)))
        one, other = (
            np.asarray(each.convert("RGBA").convert("RGBa").resize((24, 24)), int)
            for each in (ours, shot)
        )
        differences[path.name] = np.abs(one - other).mean()
    page.close()
    assert {name: each for name, each in differences.items() if each > 5} == {}
