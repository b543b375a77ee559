"""Every paid logo can be seen."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from tests.support.banners import kinds, listing, make, part, word
from tests.support.files import encoded, png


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
