"""Walls through the pipeline: fairness, ranks, headings, and the flowing form."""

import io

import numpy as np
import pytest
from markdown_it import MarkdownIt
from PIL import Image

from allocation.findings import InputError
from allocation.management.terminal import describe
from allocation.output.drawing.visibility import LogoVisibility
from tests.support.banners import files_of, kinds, make, outcome_of, part, word
from tests.support.files import parse_html, png

PICTURES = {"a.png": png(120, 60), "black.png": word("black"), "white.png": word("white")}
AUTO = {"sizing": "price", "size": "830xauto"}


def tiered(*tiers):
    rows = (f"Ad {n};a.png;https://a{n}.example/;{tier}" for n, tier in enumerate(tiers))
    return "\n".join(["name;logo;url;tier", *rows])


def test_cards_stay_as_they_came_and_all_that_is_painted_is_a_link():
    behind = "teal", "white", "white", "navy"
    pictures = {
        f"{n}.png": word("orange", behind=each, size=(240, 100)) for n, each in enumerate(behind)
    }
    rows = [f"{n}.png;{1000 if n < 2 else 500}" for n in range(4)] + ["black.png;500"]
    prices = "\n".join(["filename;price", *rows])
    result, images = make(prices, pictures | PICTURES, backdrop="#121212", **AUTO)
    painted = (np.asarray(images["banner.png"]) != (18, 18, 18, 255)).any(axis=2)
    areas = []
    for ad in result.placements:
        under = painted[ad.y : ad.y + ad.height, ad.x : ad.x + ad.width]
        areas.append(under.sum())
        under[:] = False
    assert not painted.any()
    assert [ad.width / ad.height for ad in result.placements[:4]] == pytest.approx([2.4] * 4, 0.03)
    assert min(areas[:2]) > max(areas[2:])
    assert max(areas[2:]) < 1.1 * min(areas[2:])


def test_trim_leaves_a_margin_of_a_plate_and_a_button_whole():
    pictures = {
        "plate.png": word("white", behind="teal"),
        "button.png": word("white", behind="teal", size=(88, 31)),
    }
    result, images = make("filename;price\nplate.png;5\nbutton.png;5", pictures, trim=True)
    plate, button = sorted(result.placements, key=lambda ad: ad.id)
    assert (plate.width < 240, (button.width, button.height)) == (True, (88, 31))
    assert (np.asarray(part(images["banner.png"], plate))[:5] == (0, 128, 128, 255)).all()


@pytest.mark.parametrize(
    ("listed", "option", "order", "is_noticed"),
    [
        ("bronze gold silver gold", "", "gold gold silver bronze", True),
        ("keystone silver gold lanyard", "", "keystone gold silver lanyard", True),
        ("gold silver lanyard", "Lanyard;Gold", "lanyard gold silver", True),
        ("gold silver lanyard", "Lanyard;Gold;Silver", "lanyard gold silver", False),
        ("gold bronze media silver", "", "gold silver bronze media", True),
        ("gold silver", "gold=5;silver=9", "silver gold", False),
    ],
)
def test_tiers_rank_as_given_or_by_their_usual_names(listed, option, order, is_noticed):
    result, _ = make(tiered(*listed.split()), PICTURES, tiers=option, **AUTO)
    assert [ad.tier for ad in result.placements] == order.split()
    assert result.placements[0].width > result.placements[-1].width
    assert ("tier_order" in kinds(result), result.has_prices) == (is_noticed, "=" in option)
    assert ("Revenue" in describe(result)) == result.has_prices


def test_prices_that_overrule_the_ranks_given_get_a_notice():
    prices = "logo;price;tier\na.png;5;Gold\na.png;9;Silver"
    for ranks, is_noticed in (("Gold;Silver", True), ("Silver;Gold", False)):
        assert ("tier_order" in kinds(make(prices, PICTURES, tiers=ranks, **AUTO)[0])) == is_noticed


def test_a_tier_that_is_a_level_is_headed_as_one_and_a_snippet_says_where_it_ends():
    files = files_of(outcome_of("logo;tier\na.png;1\na.png;2", PICTURES, headings=True, **AUTO))
    page = parse_html(files["wall.html"].decode())
    assert [each.text for each in page.iter("h3")] == ["Tier 1", "Tier 2"]
    for name in ("wall.html", "readme.md"):
        assert files[name].endswith(b"<!-- End of what Ad Allocator wrote -->\n")


def test_a_height_that_cannot_hold_the_tiers_apart_is_said_with_one_that_can():
    prices = tiered("a", "b", "c", "d", "d")
    result, _ = make(prices, PICTURES, sizing="price", headings=True)
    [notice] = [notice for notice in result.notices if notice.kind == "mixed_tiers"]
    taller, _ = make(prices, PICTURES, sizing="price", headings=True, **notice.remedies[0].options)
    assert not {"mixed_tiers", "wall_too_small"} & {*kinds(taller)}


@pytest.mark.parametrize(
    ("backdrop", "darkest", "lightest"), [("#ffffff", 100, 255), ("#121212", 18, 190)]
)
def test_a_heading_stands_above_its_logos_and_can_be_read(backdrop, darkest, lightest):
    result, images = make(tiered("Gold"), PICTURES, headings=True, backdrop=backdrop, **AUTO)
    above = np.asarray(images["banner.png"].convert("L"))[: result.placements[0].y]
    assert (above.min() <= darkest, above.max() >= lightest) == (True, True)


def test_letters_that_the_font_lacks_get_a_notice_and_others_do_not():
    for tier, is_noticed in (("Tūī Złoto Золото", False), ("金", True)):
        result, _ = make(tiered(tier), PICTURES, headings=True, **AUTO)
        assert ("missing_letters" in kinds(result)) == is_noticed


def test_only_a_wall_finds_its_own_height_or_goes_without_prices():
    with pytest.raises(InputError, match="Only a wall"):
        make("filename;price\na.png;5", PICTURES, size="830xauto")
    with pytest.raises(InputError, match="wall needs no prices"):
        make("name;logo\nKip;a.png", PICTURES)
    with pytest.raises(InputError, match="price is empty"):
        make("logo;price;url\na.png;5;\na.png;;https://a.example/", PICTURES, **AUTO)


def test_the_flowing_wall_has_each_logo_readable_on_any_page_and_keeps_text_as_text():
    prices = "name;logo;url;tier\n<b>Kip;black.png;https://k.example/;<i>Gold\nMoa;white.png;;Silver\nTui;;;Silver"
    outcome = outcome_of(prices, PICTURES, headings=True, **AUTO)
    files = files_of(outcome, image_url="https://site.example/up/banner.png")
    page = parse_html(files["wall.html"].decode())
    assert [each.text for each in page.iter("h3")] == ["<i>Gold", "Silver"]
    assert [each.get("href") for each in page.iter("a")] == ["https://k.example/"]
    assert [each.get("alt") for each in page.iter("img")] == ["<b>Kip", "Moa", "Tui"]
    for each in page.iter("img"):
        content = files[each.get("src").removeprefix("https://site.example/up/")]
        logo = Image.open(io.BytesIO(content)).convert("RGBA")
        assert logo.size == (2 * int(each.get("width")), 2 * int(each.get("height")))
        assert not any(map(LogoVisibility(logo).vanishes_on, [(255, 255, 255), (18, 18, 18)]))
    assert "no_logo" in kinds(outcome.result)


def test_markdown_that_follows_the_flowing_wall_is_rendered():
    snippet = files_of(outcome_of(tiered("Gold"), PICTURES, **AUTO))["wall.html"].decode()
    assert "<h2>Licence</h2>" in MarkdownIt().render(f"{snippet}## Licence")


def test_the_address_of_one_logo_puts_all_beside_it():
    outcome = outcome_of("logo;tier\nblack.png;1\nwhite.png;2", PICTURES, **AUTO)
    names = [logo.file.removeprefix("logos/") for logo in outcome.result.logos]
    files = files_of(outcome, image_url=f"/media/{names[1]}")
    page = parse_html(files["wall.html"].decode())
    assert [each.get("src") for each in page.iter("img")] == [f"/media/{name}" for name in names]
    assert b'src="/media/banner.png?v=' in files["responsive.html"]


@pytest.mark.parametrize("column", ["price", "tier"])
def test_a_wide_logo_stays_larger_than_cheaper_ones_in_the_flowing_wall(column):
    pictures = {"wide.png": png(1800, 100), "a.png": png(300, 200)}
    ranks = {"price": (900, 900, 500, 100), "tier": ("Gold", "Gold", "Silver", "Bronze")}[column]
    rows = zip(("a.png", "wide.png", "a.png", "a.png"), ranks, strict=True)
    prices = f"logo;{column}\n" + "\n".join(f"{logo};{rank}" for logo, rank in rows)
    logos = sorted(outcome_of(prices, pictures, **AUTO).result.logos, key=lambda logo: logo.id)
    equal, wide, silver, bronze = ((logo.width - 12) * (logo.height - 12) for logo in logos)
    assert logos[1].width == 312
    assert equal == pytest.approx(wide, rel=0.1)
    assert min(equal, wide) > 1.1 * silver > 1.1 * 1.1 * bronze > 32 * 32


def test_the_terminal_counts_each_tier_and_the_skipped_rows():
    prices = tiered("silver", "gold", "Silver") + "\nLost;gone.png;;gold"
    result, _ = make(prices, PICTURES, skip_bad_rows=True, **AUTO)
    assert describe(result).splitlines()[1:4] == [
        "Ads placed   3 of 4; 1 bad row skipped",
        "Tiers        gold: 1 sponsor",
        "             silver: 2 sponsors",
    ]
