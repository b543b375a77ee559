import base64

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageDraw

from allocation.intake import View
from allocation.intake.pictures import examining
from allocation.intake.pictures.decoding import Raster
from tests.intake.reading import ONE_ROW, checked, drawn, problems, read, refusal
from tests.support.files import encoded, png

RED, BLUE, CLEAR = (255, 0, 0, 255), (0, 0, 255, 255), (0, 0, 0, 0)


@pytest.fixture(params=["ad", "background"])
def shown(request):
    def as_background(data):
        with checked(ONE_ROW, {"a.png": png()}, data) as (inventory, loader):
            return loader.draw(View.whole(inventory.background))

    return drawn if request.param == "ad" else as_background


def flag(mode="RGB"):
    """Red on the left, blue on the right."""
    image = Image.new("RGB", (32, 16), "red")
    image.paste("blue", (16, 0, 32, 16))
    return image.convert(mode)


@pytest.mark.parametrize(
    ("format", "mode"),
    [
        *[("PNG", "RGB"), ("PNG", "P"), ("JPEG", "RGB"), ("JPEG", "CMYK"), ("GIF", "P")],
        *[("WEBP", "RGB"), ("AVIF", "RGB"), ("BMP", "RGB"), ("TIFF", "RGB"), ("TIFF", "CMYK")],
    ],
)
def test_every_format_keeps_its_colours(shown, format, mode):
    image = shown(encoded(flag(mode), format))
    assert image.size == (32, 16)
    assert [*image.getpixel((3, 8)), *image.getpixel((28, 8))] == pytest.approx(RED + BLUE, abs=8)


@pytest.mark.parametrize("format", ["JPEG", "PNG", "AVIF", "TIFF"])
def test_a_rotated_photo_stands_upright(shown, format):
    exif = Image.Exif()
    exif[0x0112] = 6
    image = shown(encoded(flag(), format, exif=exif))
    assert image.size == (16, 32)
    assert image.getpixel((8, 3)) == pytest.approx(RED, abs=8)


def test_sixteen_bit_grey_stays_grey(shown):
    grey = Image.fromarray(np.array([[0x8080, 7]], np.uint16))
    image = shown(encoded(grey, transparency=7))
    assert (image.getpixel((0, 0)), image.getpixel((1, 0))[3]) == ((128, 128, 128, 255), 0)


def test_transparency_is_kept(shown):
    assert shown(png(colour=(1, 2, 3, 77), mode="RGBA")).getpixel((0, 0)) == (1, 2, 3, 77)
    assert shown(encoded(Image.new("P", (2, 2)), transparency=0)).getpixel((0, 0)) == CLEAR


@pytest.mark.parametrize(("format", "mode"), [("JPEG", "RGB"), ("PNG", "P"), ("PNG", "RGBA")])
def test_a_colour_profile_is_applied_and_a_broken_one_ignored(shown, format, mode):
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = srgb.replace(b"rXYZ", b"____").replace(b"bXYZ", b"rXYZ").replace(b"____", b"bXYZ")
    swapped = swapped.replace("sRGB".encode("utf-16-be"), "Swap".encode("utf-16-be"))
    for profile, colour in [(swapped, BLUE), (srgb, RED), (b"broken", RED)]:
        image = shown(encoded(flag(mode), format, icc_profile=profile))
        assert image.getpixel((3, 8)) == pytest.approx(colour, abs=8)


@pytest.mark.parametrize("format", ["GIF", "PNG", "WEBP"])
def test_an_animation_gives_its_first_frame_and_a_notice(format):
    first, second = (Image.new("RGB", (8, 8), colour) for colour in ("red", "blue"))
    data = encoded(first, format, save_all=True, append_images=[second])
    inventory = read(ONE_ROW, {"a.png": data})
    assert drawn(data).getpixel((0, 0)) == pytest.approx(RED, abs=8)
    assert [notice.kind for notice in inventory.notices] == ["animation"]


def svg(size, body='<rect width="100%" height="100%" fill="red"/>'):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f'<?xml version="1.0"?><svg {spaces} {size}>{body}</svg>'.encode()


@pytest.mark.parametrize(
    ("attributes", "size"),
    [
        ('width="40" height="20"', (40, 20)),
        ('width="1in" height="36pt"', (96, 48)),
        ('viewBox="0 0 30 10" width="100%"', (30, 10)),
        ('viewBox="0,0,30,10" height="20"', (60, 20)),
    ],
)
def test_svg_is_drawn_at_its_own_size(shown, attributes, size):
    image = shown(svg(attributes))
    assert (image.size, image.getpixel((5, 5))) == (size, RED)


def test_svg_text_and_embedded_pictures_are_drawn(shown):
    data = base64.b64encode(png(9, 9)).decode()
    embedded = f'<image width="9" height="9" href="data:image/png;base64,{data}"/>'
    text = '<text x="12" y="16" font-family="No Such Font">Hi</text>'
    image = shown(svg('width="40" height="20"', embedded + text))
    assert image.getpixel((4, 4)) == RED
    assert image.crop((12, 0, 40, 20)).getbbox()


@pytest.mark.parametrize(
    "body",
    [
        '<image width="9" height="9" href="{}"/>',
        '<image width="9" height="9" xlink:href="{}"/>',
        '<filter id="f"><feImage href="{}"/></filter><rect width="9" height="9" filter="url(#f)"/>',
    ],
)
def test_svg_cannot_read_a_file(tmp_path, body):
    (private := tmp_path / "private.png").write_bytes(png())
    data = svg('width="9" height="9"', body.format(private))
    inventory = read(ONE_ROW, {"a.png": data})
    assert drawn(data).getbbox() is None
    assert [notice.kind for notice in inventory.notices] == ["svg_reference", "empty_picture"]


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (png(200, 200)[:-60], "bad_picture"),
        (b"%!PS-Adobe-3.0 EPSF-3.0", "bad_picture"),
        (b"<svg><unclosed>", "bad_picture"),
        (svg('width="9" height="9"', "<g>" * 50_000 + "</g>" * 50_000), "bad_picture"),
    ],
    ids=["truncated", "EPS", "broken SVG", "deep SVG"],
)
def test_a_bad_picture_spoils_only_its_row(data, kind):
    prices = f"{ONE_ROW}\n2;b.png;5;https://b.example/"
    assert problems(prices, {"a.png": data, "b.png": svg('width="9" height="9"')}) == [(1, kind)]


def test_pictures_that_wait_for_the_count_of_all_pixels_are_still_checked(monkeypatch):
    monkeypatch.setattr(examining, "_DECODED_BEFORE_COUNTING", 0)
    assert problems(ONE_ROW, {"a.png": png(200, 200)[:-60]}) == [(1, "bad_picture")]
    assert drawn(png()).getpixel((0, 0)) == RED


@pytest.mark.parametrize(("start", "name"), [(b"%!PS-Adobe-3.0 EPSF", "EPS"), (b"8BPS\0\1", "PSD")])
def test_a_designers_format_is_refused_by_its_name(start, name):
    assert name in refusal(ONE_ROW, {"a.png": start + bytes(99)}).problems[0].message


def test_a_jpeg_that_lacks_more_than_its_end_marker_is_damaged():
    whole = encoded(Image.effect_noise((99, 99), 50), "JPEG")
    assert problems(ONE_ROW, {"a.png": whole[: len(whole) // 2]}) == [(1, "bad_picture")]


@pytest.mark.parametrize("format", ["GIF", "PNG", "WEBP"])
def test_an_animations_blank_lead_in_is_passed_over(format):
    frames = [Image.new("RGB", (132, 16), "white"), flag().resize((132, 16))]
    data = encoded(frames[0], format, save_all=True, append_images=frames[1:], lossless=True)
    assert drawn(data).getpixel((130, 8)) == BLUE


@pytest.mark.parametrize("border", [(0, 0, 0, 0), (255, 255, 255, 255), (9, 80, 200, 255)])
def test_the_content_is_found_to_the_pixel(border):
    image = Image.new("RGBA", (900, 700), border)
    image.paste("red", (101, 333, 302, 390))
    content = read(ONE_ROW, {"a.png": encoded(image)}).ads[0].picture.content
    assert content == ((101, 333, 302, 390), border[:3] if border[3] else None)


@pytest.mark.parametrize("size", [(37, 37), (150, 150), (900, 900)])
@pytest.mark.parametrize("hidden", [(0, 0, 0, 0), (255, 255, 255, 0)])
def test_resampling_leaves_no_fringe_at_a_clear_edge(size, hidden):
    image = Image.new("RGBA", (300, 300), hidden)
    ImageDraw.Draw(image).ellipse((40, 40, 260, 260), (200, 120, 40, 255))
    pixels = np.asarray(drawn(encoded(image), size), int)
    assert np.abs(pixels[pixels[..., 3] > 40][:, :3] - (200, 120, 40)).max() <= 4


def test_a_huge_logo_is_taken_and_drawn_small_from_its_copy(monkeypatch):
    image = Image.new("P", (9000, 4000))
    image.putpalette([0, 0, 255, 255, 0, 0])
    image.paste(1, (0, 0, 4500, 4000))
    with checked(ONE_ROW, {"a.png": encoded(image, compress_level=1)}) as (inventory, loader):
        monkeypatch.delattr(Raster, "decode")
        small = loader.draw(View.whole(inventory.ads[0].picture)._replace(size=(90, 40)))
    assert [small.getpixel((x, 20)) for x in (40, 50)] == [RED, BLUE]


def test_svg_is_drawn_at_its_final_size():
    half = svg('viewBox="0 0 10 10"', '<rect width="5" height="10" fill="red"/>')
    assert sorted(drawn(half, (800, 800)).getcolors()) == [(320_000, CLEAR), (320_000, RED)]


@pytest.mark.parametrize(
    ("body", "kind", "words"),
    [
        ('<text y="15" font-family="Lobster Nine">Hi</text>', "svg_font", "“Lobster Nine”"),
        ('<text y="15">a\U0010fffd</text>', "svg_font", "no font here can draw"),
        ('<foreignObject width="9" height="9"><p>Hi</p></foreignObject>', "svg_incomplete", "web"),
        ('<image href="data:image/bmp;base64,Qk0="/>', "svg_incomplete", "picture"),
        (
            '<rect width="9" height="9" fill="color-mix(in lab, red, tan)"/>',
            "svg_incomplete",
            "colour",
        ),
        ('<rect width="9" height="9"><set attributeName="x" to="5"/></rect>', "animation", "still"),
    ],
)
def test_what_cannot_be_drawn_gets_a_notice(body, kind, words):
    notices = read(ONE_ROW, {"a.png": svg('width="40" height="20"', body)}).notices
    assert words in {notice.kind: notice.message for notice in notices}[kind]


@pytest.mark.parametrize(
    ("family", "kind"), [("Helvetica Nine", "sans-serif"), ("Garamond Nine", "serif")]
)
def test_a_missing_font_gives_way_to_one_of_its_kind(family, kind):
    letter = f'<text x="9" y="90" font-size="99" font-family="{family}">I</text>'
    image = drawn(svg('width="99" height="99"', letter))
    foot, stem = (image.crop((0, y, 99, y + 1)).getbbox() for y in (89, 55))
    assert (foot[2] - foot[0] > 1.5 * (stem[2] - stem[0])) == (kind == "serif")
