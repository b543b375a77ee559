"""The animated banner, held frame by frame against each ad's own."""

import io

import numpy as np
import pytest
from PIL import Image

from allocation.findings import InputError
from allocation.output.drawing import animation
from tests.support.animations import Played, blinking
from tests.support.banners import kinds, listing, outcome_of, part, written
from tests.support.files import encoded, photo, png

NAME = "banner-animated.webp"


def animated(pictures, **options):
    rows = listing("filename;price", *(f"{name};5" for name in pictures))
    return outcome_of(rows, pictures, **{"size": "270x70", "animate": True} | options)


def test_each_ad_keeps_its_own_timing_and_all_rest_within_five_seconds():
    pictures = {
        "endless.gif": (blinking([70, 330, 150], loop=0), None),
        "once.gif": (blinking([400, 500]), 1),
        "hasty.gif": (blinking([10, 0, 250], loop=2), 3),
        "twice.png": (blinking([300, 210], "PNG", loop=2), 2),
        "slow.webp": (blinking([1900, 1700, 9000], "WEBP", lossless=True), None),
        "still.png": (png(88, 31, "purple"), None),
    }
    result, files = animated({name: content for name, (content, _) in pictures.items()})
    banner = Played(files[NAME])
    assert (banner.loop, banner.ends[-1], result.moves, kinds(result)) == (1, 5000, True, [])
    still = Image.open(io.BytesIO(files["banner.png"])).convert("RGBA")
    assert np.array_equal(banner.frames[-1].convert("RGBa"), still.convert("RGBa"))
    assert min(np.diff([0, *banner.ends])) >= 20
    for ad in result.placements:
        content, plays = pictures[ad.filename]
        own = Played(content)
        for time in range(15, 4980, 10):  # a change may wait 10 ms for the next frame
            shown = part(banner.at(time), ad).getpixel((40, 15))
            assert shown in [own.at(each, plays).getpixel((40, 15)) for each in (time, time - 10)]


def test_a_see_through_frame_shows_the_ground_and_not_the_frame_before():
    frames = [Image.new("RGBA", (40, 40)) for _ in range(2)]
    frames[0].paste("red", (0, 0, 20, 40))
    frames[1].paste("blue", (20, 0, 40, 40))
    content = encoded(frames[0], save_all=True, append_images=frames[1:], duration=500)
    _, files = animated(
        {"a.png": content}, size="20x20", ad_size="20x20", backdrop="#ffffff", density=2
    )
    for name, side in ((NAME, 20), ("banner-animated@2x.webp", 40)):
        second = Played(files[name]).at(700)
        assert second.size == (side, side)
        assert [second.getpixel((x, 5))[:3] for x in (0, side - 1)] == [
            (255, 255, 255),
            (0, 0, 255),
        ]


def test_what_stands_still_is_stored_once():
    _, files = animated({"a.gif": blinking([900, 900]), "b.png": photo(180, 70)})
    assert len(files[NAME]) < 1.2 * len(files["banner.webp"])


def test_if_nothing_moves_the_file_is_still_there_but_no_snippet_loads_it():
    result, files = animated({"a.png": png()})
    assert (len(Played(files[NAME]).frames), kinds(result)) == (1, ["animation_limit"])
    assert NAME not in written(result, "responsive.html")


def test_without_the_option_a_notice_offers_it():
    result, files = animated({"a.gif": blinking([100, 100])}, animate=False)
    assert (NAME in files, result.notices[0].remedies[0].options) == (False, {"animate": "1"})


@pytest.mark.parametrize(
    ("limit", "value", "words", "moves"),
    [
        ("_MOST_BYTES", 3000, "the animation stops after", True),
        ("_MOST_BYTES", 50, "would weigh over", False),
        ("_MOST_PIXELS", 270 * 70 * 12, "change only every 499 milliseconds", True),
        ("_MOST_PIXELS", 270 * 70 * 9, "too large to be animated", False),
        ("_MOST_DECODED", 15_000, "“a.gif” stands still", False),
    ],
)
def test_past_a_limit_it_gives_way_and_says_so(monkeypatch, limit, value, words, moves):
    monkeypatch.setattr(animation, limit, value)
    result, files = animated({"a.gif": blinking([30, 30, 30, 30], loop=0)})
    assert (any(words in each.message for each in result.notices), result.moves) == (True, moves)
    assert not moves or len(files[NAME]) <= animation._MOST_BYTES
    assert not moves or len(Played(files[NAME]).frames) <= animation._MOST_PIXELS / (270 * 70)


def test_a_limit_that_only_the_doubled_animation_meets_is_told_too(monkeypatch):
    monkeypatch.setattr(animation, "_MOST_PIXELS", 270 * 70 * 60)
    result, _ = animated({"a.gif": blinking([200, 200], loop=0)}, density=2)
    assert [each.message[:31] for each in result.notices] == ["At double density: On so large "]


def test_a_plan_is_not_animated_and_says_why():
    with pytest.raises(InputError, match="Only a single banner can be animated"):
        animated({"a.png": png()}, slots=2)
