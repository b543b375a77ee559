"""The space that an ad gets, and how its picture is fitted into it."""

import numpy as np
import pytest
from PIL import Image

from allocation.findings import InputError
from allocation.management.terminal import describe
from tests.support.banners import kinds, listing, make, part, word, written
from tests.support.files import encoded, parse_html, png

WIDE = {"a.png": png(1200, 400)}
HUGE_DRAWING = b'<svg viewBox="0 0 9000 3000"><rect width="9000" height="3000" fill="red"/></svg>'


@pytest.mark.parametrize("picture", [WIDE["a.png"], HUGE_DRAWING])
@pytest.mark.parametrize(
    ("header", "cells", "options", "space"),
    [
        ("width;height", "150;80", {}, (150, 80)),
        ("Width (px);height", "150;", {}, (150, 50)),
        ("height", "30", {"ad_size": "99x99"}, (90, 30)),
        ("Size", "150 × 80 px", {"tiers": "Gold=9@60x60"}, (150, 80)),
        ("tier", "gold", {"tiers": "Gold=9@60x60", "ad_size": "99x99"}, (60, 60)),
        ("tier", "Gold", {"tiers": "Gold=9", "ad_size": "90x70"}, (90, 70)),
    ],
)
def test_a_picture_is_fitted_and_centred_in_its_space(picture, header, cells, options, space):
    prices = listing(f"filename;price;{header}", f"a.png;5;{cells}")
    result, images = make(prices, {"a.png": picture}, **options)
    [ad] = result.placements
    assert ((ad.width, ad.height), ad.price) == (space, 5)
    top = (space[1] - space[0] // 3) // 2
    assert part(images["banner.png"], ad).getbbox() == (0, top, space[0], top + space[0] // 3)


def test_a_picture_that_needs_no_resizing_comes_out_pixel_for_pixel():
    noise = Image.fromarray(np.random.default_rng(0).integers(1, 256, (50, 120, 4), np.uint8))
    result, images = make(
        listing("filename;price", "a.png;5"), {"a.png": encoded(noise)}, ad_size="120x60"
    )
    assert np.array_equal(
        part(images["banner.png"], result.placements[0]).crop((0, 5, 120, 55)), noise
    )


def test_a_tier_prices_the_rows_that_have_no_price():
    prices = listing("filename;price;tier", "a.png;;Gold", "a.png;7;Gold", "a.png;;Tin")
    with pytest.raises(InputError, match=r"line 4: .*“Gold=500@60x20;Tin=PRICE”"):
        make(prices, WIDE, tiers="Gold=500@60x20")
    result, _ = make(prices, WIDE, tiers="Gold=500@60x20;Tinn=1", skip_bad_rows=True)
    assert (result.revenue, result.skipped[0].line) == (507, 4)
    assert "unused_tier" in kinds(result)


@pytest.mark.parametrize("cell", ["0x60", "120", "12 cm x 6 cm", "-5x9"])
def test_a_bad_size_names_its_line_and_the_remedy(cell):
    with pytest.raises(InputError, match=r"line 3: .* as in 728x90"):
        make(listing("filename;price;size", "a.png;5;60x20", f"a.png;5;{cell}"), WIDE)


@pytest.mark.parametrize("column", ["size;Large", "Size;12 KB", "width;full", "Size;size;3x3;4x4"])
def test_a_column_with_another_meaning_changes_nothing(column):
    words = column.split(";")
    header, cells = (
        ";".join(half) for half in (words[: len(words) // 2], words[len(words) // 2 :])
    )
    result, _ = make(listing(f"filename;price;{header}", f"a.png;5;{cells}"), {"a.png": png()})
    assert (result.placements[0].width, "unused_columns" in kinds(result)) == (20, True)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"backdrop": "#12345"}, "#rrggbb"),
        ({"ad_size": "120"}, "as in 728x90"),
        ({"tiers": "Gold="}, "Gold=500@300x100"),
        ({"tiers": "Gold=lots"}, "Write it like 12.50"),
        ({"tiers": "Gold=5@big"}, "as in 728x90"),
        ({"tiers": "Gold=5;gold=6"}, "Remove one"),
        ({"density": "2", "size": "4000x4000"}, "a density of 1"),
        ({"sizing": "price", "algorithm": "grasp"}, "does not apply to a wall"),
        ({"sizing": "equal", "ad_size": "9x9"}, "does not apply to a wall"),
    ],
)
def test_a_bad_option_gets_its_remedy(options, remedy):
    with pytest.raises(InputError, match=remedy):
        make(listing("filename;price", "a.png;5"), WIDE, **options)


def test_ads_that_are_too_large_come_before_any_figure_and_each_remedy_works():
    pictures = {"a.png": word("black", size=(900, 900)), "b.png": png()}
    prices = listing("filename;price", "a.png;500", "b.png;5")
    result, _ = make(prices, pictures)
    assert describe(result).startswith("Too large    1 ad, worth 500")
    remedies = [remedy.options for remedy in result.notices[0].remedies]
    assert remedies[0] == {"trim": "1"}
    assert [make(prices, pictures, **options)[0].revenue for options in remedies] == [505] * 4


def test_a_picture_that_is_enlarged_enough_to_blur_gets_a_notice():
    result, _ = make(listing("filename;price;width", "a.png;5;24", "a.png;5;60"), {"a.png": png()})
    assert [(notice.line, notice.kind) for notice in result.notices] == [(3, "enlarged")]


def test_double_density_halves_a_picture_named_so_and_keeps_its_pixels():
    noise = Image.fromarray(np.random.default_rng(0).integers(0, 256, (120, 240, 3), np.uint8))
    files = listing("filename;price", "a@2x.png;5"), {"a@2x.png": encoded(noise)}
    plain, images = make(*files, size="300x250")
    assert (kinds(plain), "banner@2x.png" in images) == (["retina"], False)
    result, images = make(*files, size="300x250", density=2)
    assert (result.placements[0].width, images["banner@2x.png"].size) == (120, (600, 500))
    assert np.array_equal(
        part(images["banner@2x.png"], result.placements[0], 2).convert("RGB"), noise
    )
    snippet = written(result, "responsive.html", image_url="/my ads/top.png?v=2")
    assert next(parse_html(snippet).iter("img")).get("srcset") == "/my%20ads/top@2x.png?v=2 2x"


def test_a_crowded_wall_says_how_tall_it_should_be():
    files = listing("filename;price", *["a.png;5"] * 60), WIDE
    [notice] = make(*files, sizing="equal", size="468x60")[0].notices
    assert notice.kind == "wall_too_small"
    assert make(*files, sizing="equal", **notice.remedies[0].options)[0].notices == []
