import json
import subprocess
import zipfile

import pytest
from PIL import Image

from tests.support.files import SAMPLE, assert_banner_is_right, png, read_set
from tests.support.servers import MANAGE, environment


@pytest.fixture
def allocate(tmp_path):
    def run(*flags, prices=SAMPLE / "ads.csv", images=SAMPLE / "ads.zip"):
        command = [*MANAGE, "allocate", prices, images, "--out", "out", *flags]
        env = environment(ALLOCATOR_DATA_DIR=tmp_path / "data")
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)

    return run


def written(folder):
    result, banner, imagemap = (
        (folder / "out" / name).read_bytes()
        for name in ("result.json", "banner.png", "imagemap.html")
    )
    return json.loads(result), banner, imagemap.decode()


def test_allocate_writes_the_banner_without_touching_the_data_folder(allocate, tmp_path):
    run = allocate("--size", "300x250", "--algorithm", "left-justified", "--sort", "height:desc")
    assert (run.returncode, run.stderr) == (0, "")
    assert "300×250, left-justified" in run.stdout
    assert_banner_is_right(*read_set(SAMPLE), *written(tmp_path))
    assert not (tmp_path / "data").exists()


def test_the_result_in_the_folder_that_is_written_can_be_kept(allocate, tmp_path):
    assert allocate("--time-limit=0.05").returncode == 0
    cancelled, *kept = written(tmp_path)[0]["placements"]
    run = allocate("--time-limit=0.05", "--keep=out/result.json", f"--exclude={cancelled['id']}")
    assert ("1 cancelled" in run.stdout, "so it is cancelled" in run.stderr) == (True, True)
    assert all(ad in written(tmp_path)[0]["placements"] for ad in kept)
    before = (tmp_path / "out/result.json").read_bytes()
    assert allocate("--keep=out/result.json", "--size=300x50").returncode == 1
    assert (tmp_path / "out/result.json").read_bytes() == before
    assert "result-not-kept.json" in allocate("--time-limit=0.05").stderr
    assert (tmp_path / "out/result-not-kept.json").read_bytes() == before


def test_a_folder_a_background_and_constraints_are_taken(allocate, tmp_path):
    zipfile.ZipFile(SAMPLE / "ads.zip").extractall(tmp_path / "pictures")
    (tmp_path / "sky.png").write_bytes(png(400, 120, "blue"))
    constraints = ["--margin=3", "--gap=2", "--reserved=0,0,50,120", "--reserved=350,0,50,120"]
    flags = ["--background=sky.png", "--require=60", "--exclude=1", "--time-limit=0.1", "--new-tab"]
    run = allocate(*constraints, *flags, images="pictures")
    assert run.returncode == 0, run.stderr
    result, banner, imagemap = written(tmp_path)
    assert_banner_is_right(*read_set(SAMPLE), result, banner, imagemap)
    assert all(50 <= ad["x"] <= 350 - ad["width"] and ad["y"] >= 3 for ad in result["placements"])
    assert 60 in [ad["id"] for ad in result["placements"]]
    assert {ad["id"]: ad["reason"] for ad in result["unplaced"]}[1] == "excluded"
    assert 'target="_blank"' in imagemap
    assert Image.open(tmp_path / "out/banner.png").convert("RGB").getpixel((0, 0)) == (0, 0, 255)


def test_bad_input_prints_every_problem_and_writes_nothing(allocate, tmp_path):
    rows = [
        "1;kip.png;5;https://a.example",
        "1;moa.png;5;https://a.example",
        "2;gone.png;x;https://a.example",
    ]
    (tmp_path / "bad.csv").write_text("\n".join(rows))
    run = allocate(prices="bad.csv")
    assert run.returncode == 1
    assert [line.split(":")[0] for line in run.stderr.splitlines()[:3]] == [
        "bad.csv, line 2",
        "bad.csv, line 3",
        "bad.csv, line 3",
    ]
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--size=wide"], "--size: “wide” is not a size"),
        (["--background=gone.png"], "gone.png: No such file"),
        (["--size=60x30", "--require=1"], "Left without a place: ad 1."),
    ],
)
def test_a_bad_option_is_explained(allocate, tmp_path, flags, message):
    run = allocate(*flags)
    assert run.returncode == 1
    assert message in run.stderr
    assert not (tmp_path / "out").exists()


def test_a_folder_that_holds_the_list_is_enough_and_a_question_gives_its_flag(tmp_path):
    (tmp_path / "logos").mkdir()
    (tmp_path / "logos/a.png").write_bytes(png())
    (tmp_path / "logos/list.csv").write_text("logo,Net total,Gross total\na.png,10,12\nb.png,5,6")

    def complaint(*flags):
        command = [*MANAGE, "allocate", ".", "--out", "../out", *flags]
        return subprocess.run(
            command, cwd=tmp_path / "logos", capture_output=True, text=True
        ).stderr

    assert "--columns 'price=Gross total'" in complaint()
    assert "“b.png” is not in the folder “logos”." in complaint("--columns", "price=Gross total")


def test_a_second_run_replaces_its_own_files_and_never_a_users(allocate, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    theirs = {"readme.md": b"My project", "banner@2x.png": b"My picture"}
    for name, content in theirs.items():
        (out / name).write_bytes(content)
    assert (
        "readme.md is your own or was edited" in allocate("--algorithm=grasp", "--slots=2").stderr
    )
    assert (out / "readme-2.md").exists()
    theirs["email.html"] = (out / "email.html").read_bytes() + b"<p>My news</p>"
    (out / "email.html").write_bytes(theirs["email.html"])
    (out / "banner.svg").write_bytes(
        (out / "banner.svg").read_bytes().replace(b"\n", b"\r\n") + b"\n"
    )
    allocate("--algorithm=grasp", "--size=300x250")
    assert {name: (out / name).read_bytes() for name in theirs} == theirs
    assert b'width="300"' in (out / "banner.svg").read_bytes()
    assert not list(out.glob("*-2.*"))


def test_a_flag_may_stand_between_the_two_files(allocate):
    run = allocate(SAMPLE / "ads.zip", images="--algorithm=grasp")
    assert (run.returncode, run.stderr) == (0, "")
