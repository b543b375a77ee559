"""Every paid logo can be seen."""

import io
import zipfile

import numpy as np
import pytest
from PIL import Image, ImageDraw

from allocation.output.drawing.visibility import DARK, LIGHT, LogoVisibility
from tests.support.banners import kinds, listing, make, part, word
from tests.support.files import encoded, png

WHITE, NEAR_BLACK = (255, 255, 255), (18, 18, 18)
CLEAR = (0, 0, 0, 0)


def badge():
    image = Image.new("RGBA", (120, 120))
    ImageDraw.Draw(image).circle((60, 60), 58, "white")
    ImageDraw.Draw(image).text((60, 60), "Kea", "black", anchor="mm", font_size=40)
    return encoded(image)


@pytest.mark.parametrize(
    ("logo", "pages"),
    [
        (word("white"), ("light",)),
        (word("black"), ("dark",)),
        (word("#102a5c", mark="orange"), ("dark",)),
        (word("white", mark="crimson"), ("light",)),
        (word("crimson"), ()),
        (word("black", outline="white"), ()),
        (word("black", behind="white"), ()),
        (badge(), ()),
        (png(colour="white"), ("light",)),
    ],
    ids=range(9),
)
def test_without_a_backdrop_the_result_says_where_a_logo_vanishes(logo, pages):
    result, _ = make(listing("filename;price", "a.png;5"), {"a.png": logo}, size="300x250")
    assert result.placements[0].vanishes_on == pages
    assert kinds(result) == [f"vanishes_on_{page}" for page in pages]


@pytest.mark.parametrize("options", [{}, {"ad_size": "150x50"}, {"sizing": "equal", "density": 2}])
@pytest.mark.parametrize("ground", ["#ffffff", "#121212", "#ffe14d", "#123a7a", "picture"])
def test_black_and_white_logos_can_be_read_on_any_ground(ground, options):
    pictures = {"a.png": word("white"), "b.png": word("black")}
    behind = {"background": png(728, 90, "white")} if ground == "picture" else {"backdrop": ground}
    result, images = make(
        listing("filename;price", "a.png;5", "b.png;5"), pictures, **behind, **options
    )
    for ad in result.placements:
        for density in range(1, result.density + 1):
            image = images["banner@2x.png" if density == 2 else "banner.png"]
            assert np.ptp(np.percentile(part(image, ad, density).convert("L"), [3, 97])) > 150
    assert not result.see_through


def test_a_logo_that_can_be_read_gets_no_tile():
    result, images = make(
        listing("filename;price", "a.png;5"), {"a.png": word("crimson")}, backdrop="#fed"
    )
    assert part(images["banner.png"], result.placements[0]).getpixel((9, 9)) == (255, 238, 221, 255)


@pytest.mark.parametrize(
    "empty", [png(colour=(0, 0, 0, 0), mode="RGBA"), b'<svg width="9" height="9"/>']
)
@pytest.mark.parametrize("sizing", ["listed", "price"])
def test_an_empty_picture_is_not_billed_in_silence(empty, sizing):
    result, _ = make(listing("filename;price", "a.png;5"), {"a.png": empty}, sizing=sizing)
    assert (2, "empty_picture") in [(notice.line, notice.kind) for notice in result.notices]


def lettered(ink, behind=CLEAR, size=(80, 30), smooth=True):
    image = Image.new("RGBA", size, behind)
    draw = ImageDraw.Draw(image)
    draw.fontmode = "L" if smooth else "1"
    draw.text((size[0] // 2, size[1] // 2), "Kereru", ink, anchor="mm", font_size=18)
    return image


def speckled(share):
    """Red lettering on off-white, of which this share of the pixels is transparent."""
    values = np.array(lettered("crimson", "#fcfcfc"))
    stray = np.random.default_rng(0).random(values.shape[:2]) < share
    values[stray & (values[..., 1] == 252)] = CLEAR
    return Image.fromarray(values)


def white_made_clear(image):
    values = np.array(image)
    values[(values == 255).all(axis=-1)] = CLEAR
    return Image.fromarray(values)


def framed(image, colour):
    ImageDraw.Draw(image).rectangle((0, 0, image.width - 1, image.height - 1), outline=colour)
    return image


def beside_a_mark(ink, glyph):
    image = lettered(ink, size=(130, 30))
    ImageDraw.Draw(image).circle((16, 15), 14, "crimson")
    ImageDraw.Draw(image).circle((16, 15), 7, glyph)
    return image


def rimmed():
    image = Image.new("RGBA", (40, 40))
    ImageDraw.Draw(image).circle((20, 20), 18, "crimson", outline="white", width=2)
    return image


# Each with the pages on which it vanishes, its tile on white, and its tile on near-black.
CASES = {
    "a few stray pixels": (speckled(0.03), [], None, LIGHT),
    "many stray pixels": (speckled(0.3), [], None, LIGHT),
    "only specks left of its background": (speckled(0.8), [], None, LIGHT),
    "white letters made clear": (white_made_clear(lettered("white", "crimson")), [], None, LIGHT),
    "a pale fringe": (white_made_clear(lettered("black", "white")), [], None, LIGHT),
    "a white rim": (rimmed(), [], None, None),
    "a faint frame": (framed(lettered("crimson"), "#eee"), [], None, None),
    "gold": (lettered("gold"), [], None, None),
    "pale yellow": (lettered("#ffff66"), [WHITE], DARK, None),
    "dull on dark": (lettered("#a00000"), [], None, LIGHT),
    "white beside a mark": (beside_a_mark("white", "white"), [WHITE], DARK, None),
    "black beside a mark": (beside_a_mark("black", "black"), [NEAR_BLACK], None, LIGHT),
    "white in a frame": (framed(lettered("white", smooth=False), "red"), [WHITE], DARK, None),
}


@pytest.mark.parametrize("case", CASES)
def test_only_what_cannot_be_read_vanishes_and_a_tile_is_used_only_where_it_helps(case):
    picture, *expected = CASES[case]
    logo = LogoVisibility(picture)
    pages = [page for page in (WHITE, NEAR_BLACK) if logo.vanishes_on(page)]
    assert [pages, logo.tile_on(WHITE), logo.tile_on(NEAR_BLACK)] == expected


@pytest.mark.parametrize("backdrop", ["#ffffff", "#121212"])
def test_nothing_dark_shows_through_stray_transparent_pixels(backdrop):
    pictures = {"a.png": encoded(speckled(0.3))}
    result, images = make(listing("filename;price", "a.png;5"), pictures, backdrop=backdrop)
    drawn = np.asarray(part(images["banner.png"], result.placements[0]))
    assert drawn[3:-3, 3:-3, 0].min() == 220  # crimson's red; the tile's corners are round


def test_at_most_one_in_a_hundred_of_the_homepages_ads_vanish_on_a_light_page(homepage):
    with zipfile.ZipFile(homepage / "ads.zip") as archive:
        files = [archive.read(name) for name in sorted(archive.namelist())]
    pictures = (Image.open(io.BytesIO(file)).convert("RGBA") for file in files)
    vanishes = [LogoVisibility(picture).vanishes_on(WHITE) for picture in pictures]
    assert len(vanishes) == 3305
    assert max(sum(vanishes[first : first + 400]) for first in range(0, 3305, 400)) <= 4
