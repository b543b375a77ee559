"""A full disk or a kill leaves only whole files in the folder, and the next run heals it."""

import errno
import io
import os
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from allocation.management import out_folder
from tests.support.files import SAMPLE


class Killed(BaseException):
    pass


@pytest.fixture
def allocate(tmp_path, monkeypatch, quick_comparison):
    monkeypatch.chdir(tmp_path)
    Path("two.csv").write_text("1;kip.png;5;https://a.example\n2;moa.png;5;https://a.example")

    def run(*flags, out="out"):
        arguments = "two.csv", str(SAMPLE / "ads.zip"), f"--out={out}", "--algorithm=grasp"
        call_command("allocate", *arguments, *flags, stdout=io.StringIO(), stderr=io.StringIO())
        return contents(out)

    return run


def contents(folder):
    """Returns each entry's content by its name. A folder has None."""
    entries = Path(folder).iterdir()
    return {path.name: path.read_bytes() if path.is_file() else None for path in entries}


def fail_writing(patch, name, error):
    """Makes the writing of the file with this in its name fail after a few bytes."""
    real_open = Path.open

    def failing_open(path, mode="r", *args, **kwargs):
        file = real_open(path, mode, *args, **kwargs)
        if "w" in mode and name in path.name:
            with file:
                file.write(b"<tab")
            raise error
        return file

    patch.setattr(Path, "open", failing_open)


def disk_full(number=errno.ENOSPC):
    return OSError(number, os.strerror(number))


@pytest.mark.parametrize(
    ("name", "number"), [("email-2.html", errno.ENOSPC), ("result.json", errno.EDQUOT)]
)
def test_a_full_disk_is_explained_and_leaves_the_earlier_run(allocate, monkeypatch, name, number):
    before = allocate()
    fail_writing(monkeypatch, name, disk_full(number))
    with pytest.raises(CommandError, match=f"^out/{name} could not be written: the disk is full"):
        allocate("--slots=2")
    assert contents("out") == before


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (disk_full(), r"^A file in the temporary folder .* the disk is full"),
        (OSError(errno.EIO, "I/O error"), r"^A file could not be read or written: I/O error\.$"),
    ],
)
def test_an_error_without_a_file_name_is_explained(allocate, monkeypatch, error, message):
    def fail(*_):
        raise error

    monkeypatch.setattr("allocation.pipeline.Pipeline.read_and_run", fail)
    with pytest.raises(CommandError, match=message):
        allocate()


def test_a_kill_while_writing_leaves_no_part_of_a_file(allocate, monkeypatch):
    with monkeypatch.context() as patch:
        fail_writing(patch, "email-2.html", Killed())
        patch.setattr("shutil.rmtree", lambda *_, **__: None)  # a kill cleans nothing up
        with pytest.raises(Killed):
            allocate("--slots=2")
    assert contents("out") == {".ad-allocator-drafts": None}
    assert allocate("--slots=2").keys() == allocate("--slots=2", out="fresh").keys()


def test_the_run_after_a_kill_while_renaming_removes_what_that_left(allocate, monkeypatch):
    real_replace = Path.replace

    def replace(draft, target):
        if draft.name == "email-3.html":
            raise Killed
        return real_replace(draft, target)

    before = allocate()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        with pytest.raises(Killed):
            allocate("--slots=3")
    assert "email-2.html" in contents("out")
    assert contents("out")["result.json"] == before["result.json"]
    assert allocate().keys() == before.keys()


def test_an_empty_file_is_not_taken_for_the_users_own(allocate):
    whole = allocate("--slots=2")["email-2.html"]
    Path("out/email-2.html").write_bytes(b"")
    Path("out/result.json").unlink()
    assert allocate("--slots=2")["email-2.html"] == whole


def test_a_single_file_is_written_whole_or_not_at_all(tmp_path, monkeypatch):
    out_folder.write_atomically(tmp_path / "first.json", b"{}")
    fail_writing(monkeypatch, "second.json", disk_full())
    with pytest.raises(OSError, match=r"/second\.json'"):
        out_folder.write_atomically(tmp_path / "second.json", b"{}")
    assert contents(tmp_path) == {"first.json": b"{}"}
