"""A run takes unchanged banners from its folder, and writes the same as into an empty one."""

import io
import json
import shutil
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from PIL import Image

from allocation.findings import TooMuchError
from allocation.output.drawing import slots
from tests.support.files import encoded, photo, png
from tests.support.folders import comparable
from tests.system.test_interrupted_writes import Killed, contents, disk_full, fail_writing

HEADER = "name;filename;size;price;url;from;until"
SOLD = [
    "Kip;kip.png;40x20;100;https://kip.example/;2027-01-04;2027-01-07",
    "Moa;moa.png;40x20;60;https://moa.example/;2027-01-05;2027-01-05",
    "Ghost;ghost.png;40x20;60;https://ghost.example/;2027-01-06;2027-01-06",
]
ONE_MORE = "Tui;moa.png;20x10;90;https://tui.example/;2027-01-07;2027-01-07"
CALENDAR = "--size=200x100", "--start=2027-01-04", "--period=day", "--slots=4"
SVG = (
    b'<svg xmlns="http://www.w3.org/2000/svg" width="30" height="15">'
    b'<circle cx="15" cy="7" r="6" fill="teal"/></svg>'
)


def ghost():
    """Returns a white logo on a clear ground, which vanishes on a light page."""
    image = Image.new("RGBA", (40, 20))
    image.paste("white", (5, 5, 35, 15))
    return encoded(image)


class Publisher:
    """Runs the command, and counts the banners that each run draws."""

    def __init__(self, monkeypatch):
        self.drawn, real_draw = 0, slots.draw

        def draw(*arguments):
            self.drawn += 1
            return real_draw(*arguments)

        monkeypatch.setattr(slots, "draw", draw)

    def run(self, *flags, rows=SOLD, out="out"):
        Path("list.csv").write_text("\n".join([HEADER, *rows]))
        self.drawn, silent = 0, {"stdout": io.StringIO(), "stderr": io.StringIO()}
        call_command("allocate", "list.csv", "ads", f"--out={out}", *CALENDAR, *flags, **silent)

    def keep(self, *flags, rows=(*SOLD, ONE_MORE), kept="out/result.json"):
        """Checks a run against one into an empty folder, and returns how many banners it drew."""
        shutil.rmtree("empty", ignore_errors=True)
        self.run(f"--keep={kept}", *flags, rows=rows, out="empty")
        self.run(f"--keep={kept}", *flags, rows=rows)
        assert comparable("out") == comparable("empty")
        return self.drawn


@pytest.fixture
def publisher(tmp_path, monkeypatch, quick_comparison):
    monkeypatch.chdir(tmp_path)
    Path("ads").mkdir()
    pictures = {"kip.png": photo(120, 60), "moa.png": png(40, 20, "blue"), "ghost.png": ghost()}
    for name, content in pictures.items():
        Path("ads", name).write_bytes(content)
    Path("red.png").write_bytes(png(200, 100))
    return Publisher(monkeypatch)


def edit_result(change):
    data = json.loads(Path("out/result.json").read_bytes())
    change(data)
    Path("out/result.json").write_text(json.dumps(data))


@pytest.mark.parametrize(
    "flags", [[], ["--density=2"], ["--backdrop=#ffffff"], ["--background=red.png"]]
)
def test_one_more_booking_draws_only_its_own_banner_and_the_first(publisher, flags):
    publisher.run(*flags)
    assert publisher.keep(*flags) == 2


def test_a_lighter_picture_is_reused_with_its_banner(publisher):
    Path("ads/large.png").write_bytes(photo(300, 250, blur=0.8))
    rows = [f"Large {n};large.png;300x250;5;;2027-01-0{n};2027-01-0{n}" for n in (4, 5)]
    publisher.run("--size=300x250", "--slots=2", rows=rows)
    assert publisher.keep("--size=300x250", "--slots=2", "--lighter", rows=rows) == 1
    assert any(Path("out").glob("banner-2-light.*"))


def test_banners_are_found_under_their_old_numbers_when_the_calendar_moves_on(publisher):
    publisher.run()
    assert publisher.keep("--start=2027-01-05", "--slots=3", rows=SOLD) == 1


def test_a_reused_banner_still_says_which_ad_vanishes_although_ids_have_changed(publisher):
    publisher.run()
    assert publisher.keep(rows=[ONE_MORE, *SOLD]) == 2
    placed = json.loads(Path("out/result.json").read_bytes())["slots"][2]["placements"]
    assert [ad["name"] for ad in placed if ad["vanishes_on"]] == ["Ghost"]


def test_an_ad_looks_the_same_whichever_banner_is_drawn_first(publisher):
    """The small ad begins beside a large one, for which their JPEG is decoded at a finer scale."""
    Path("ads/both.jpg").write_bytes(encoded(Image.open(io.BytesIO(photo(640, 320))), "JPEG"))
    rows = [
        "Large;both.jpg;160x80;100;;2027-01-05;2027-01-05",
        "Small;both.jpg;30x15;100;;2027-01-05;2027-01-07",
    ]
    publisher.run(rows=rows)
    assert publisher.keep(rows=[*rows, ONE_MORE]) == 2


@pytest.mark.parametrize(
    "damage",
    [
        Path.unlink,
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes()[::-1]),
        lambda path: shutil.copy(path.with_name(path.name.replace("-2", "-3")), path),
    ],
    ids=["deleted", "emptied", "same size", "another slot's"],
)
@pytest.mark.parametrize(
    ("name", "drawn"), [("banner-2.png", 3), ("banner-2@2x.png", 3), ("responsive-2.html", 2)]
)
def test_a_damaged_file_is_made_again(publisher, damage, name, drawn):
    publisher.run("--density=2")
    damage(Path("out", name))
    assert publisher.keep("--density=2") == drawn


@pytest.mark.parametrize(
    ("path", "content", "drawn"),
    [
        ("ads/moa.png", png(40, 20, "green"), 3),
        ("ads/kip.png", photo(120, 60, blur=2), 4),
        ("red.png", png(200, 100, "darkred"), 4),
    ],
    ids=["tiny", "larger", "background"],
)
def test_a_new_picture_under_an_old_name_is_drawn(publisher, path, content, drawn):
    publisher.run("--background=red.png")
    Path(path).write_bytes(content)
    assert publisher.keep("--background=red.png") == drawn


@pytest.mark.parametrize(
    "flag",
    [
        "--density=2",
        "--backdrop=#000000",
        "--background=red.png",
        "--size=210x100",
        "--slots=13",  # whose pictures are compressed less
        "--trim",
        "--lighter",
        "--image-url=https://cdn.example/banner.png",
    ],
)
def test_a_changed_option_takes_effect(publisher, flag):
    publisher.run()
    publisher.keep(flag)


def test_a_smaller_gap_takes_effect(publisher):
    publisher.run("--gap=4")
    publisher.keep("--gap=1")


def test_a_single_banner_is_drawn_again_so_that_it_can_be_animated(publisher):
    flags, rows = ["--start=", "--slots=1"], [row.rsplit(";", 2)[0] for row in SOLD]
    publisher.run(*flags, rows=rows)
    assert publisher.keep(*flags, "--animate", rows=rows) == 1


@pytest.mark.parametrize("name", ["allocation.__version__", "PIL.__version__"])
def test_another_version_draws_everything(publisher, monkeypatch, name):
    publisher.run()
    monkeypatch.setattr(name, "99.0.0")
    assert publisher.keep() == 4


def test_a_released_result_has_no_digests_and_everything_is_drawn(publisher):
    publisher.run()
    edit_result(lambda data: data.pop("drawn"))
    assert publisher.keep() == 4


@pytest.mark.parametrize("edit", [{"vanishing": {}}, {"endings": []}, {"slot": 2}])
def test_an_edited_record_is_not_believed(publisher, edit):
    publisher.run()
    edit_result(lambda data: [*data["drawn"].values()][2].update(edit))
    assert publisher.keep() == 3


def test_a_result_from_another_folder_does_not_vouch_for_this_folders_pictures(publisher):
    publisher.run(out="other")
    publisher.run("--backdrop=#000000")
    shutil.copy("other/result.json", "out")
    assert publisher.keep(kept="other/result.json") == 4


def test_a_drawing_that_ran_out_of_time_is_tried_again(publisher, monkeypatch):
    def too_slow(*_):
        raise TooMuchError("slow")

    Path("ads/dot.svg").write_bytes(SVG)
    rows = [*SOLD, "Dot;dot.svg;80x40;5;;2027-01-05;2027-01-06"]
    with monkeypatch.context() as patch:
        patch.setattr("allocation.intake.pictures.svg.SvgRenderer.draw", too_slow)
        publisher.run(rows=rows)
    assert b"svg_slow" in Path("out/result.json").read_bytes()
    publisher.keep(rows=rows)


def test_a_full_disk_leaves_the_folder_as_it_was(publisher, monkeypatch):
    publisher.run()
    before = contents("out")
    fail_writing(monkeypatch, "result.json", disk_full())
    with pytest.raises(CommandError, match="the disk is full"):
        publisher.run("--keep=out/result.json", rows=[*SOLD, ONE_MORE])
    assert contents("out") == before


def test_the_run_after_a_kill_does_not_take_new_pictures_for_old_ones(publisher, monkeypatch):
    def replace(draft, target, real_replace=Path.replace):
        if draft.name == "result.json":
            raise Killed
        return real_replace(draft, target)

    publisher.run()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        with pytest.raises(Killed):
            publisher.run("--keep=out/result.json", "--backdrop=#000000")
    publisher.keep()
