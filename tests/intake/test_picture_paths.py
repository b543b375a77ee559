"""Which file a listed path means."""

import pytest

from tests.intake.reading import checked
from tests.support.files import png


def inventory_of(names, files):
    rows = [f"{name};5;https://a.example/" for name in names]
    prices = "\n".join(["filename;price;url", *rows, "z.png;5;https://a.example/"])
    with checked(prices, dict.fromkeys([*files, "z.png"], png())) as (inventory, _):
        return inventory


def found(names, files):
    """Return the path of the file that each name gets, or None."""
    paths = {ad.filename: ad.picture.path for ad in inventory_of(names, files).ads}
    return [paths.get(name) for name in names]


@pytest.mark.parametrize(
    ("listed", "meant", "others"),
    [
        ("/images/sponsors/a.png", "a.png", ["small/a.png"]),
        ("/images/sponsors/a.png", "logos/a.png", ["logos/small/a.png"]),
        ("/images/small/a.png", "logos/small/a.png", ["a.png"]),
        ("/logos/2027//a.png", "2027/a.png", ["2026/a.png", "a.png"]),
        ("logos/./old/../new/a.png", "x/logos/new/a.png", ["new/a.png", "old/a.png"]),
        ("a.png", "a.png", ["old/a.png"]),
        ("a.png", "a.png", ["A.PNG"]),
        ("/img/A.png", "logos/A.png", ["logos/a.png", "a.png"]),
        ("https://cdn.example/kip/a.png", "kip/a.png", ["moa/a.png"]),
    ],
)
def test_the_file_that_agrees_with_most_of_the_path_is_taken(listed, meant, others):
    assert found([listed], [*others, meant]) == [meant]


def test_a_file_that_another_row_names_in_full_is_left_to_that_row():
    files = ["old/a.png", "2027/new/a.png"]
    assert found(["old/a.png", "a.png"], files) == files


@pytest.mark.parametrize(
    ("names", "file", "paths"),
    [
        (["https://cdn.example/kip/a.png", "https://cdn.example/moa/a.png"], "a.png", [None, None]),
        (["https://kip.example/a.png", "//moa.example/a.png"], "a.png", [None, None]),
        (["https://kip.example/img/a.png"], "logos/a.png", [None]),
        (["kip/a.png", "moa/a.png"], "logos/a.png", [None, None]),
        (["kip/a.png", "moa/a.png"], "kip/a.png", ["kip/a.png", None]),
    ],
)
def test_a_row_never_gets_an_unrelated_file_of_the_same_name(names, file, paths):
    assert found(names, [file]) == paths


def test_a_downloaded_picture_serves_each_spelling_of_its_address():
    names = ["https://kip.example/img/a.png", "http://www.kip.example/img/a.png"]
    assert found(names, ["a.png"]) == ["a.png", "a.png"]


@pytest.mark.parametrize(("second", "lines"), [("/2027/a.png", [3]), ("2026//A.png", [])])
def test_two_paths_that_get_one_file_without_folders_are_noticed(second, lines):
    inventory = inventory_of(["/2026/a.png", second], ["a.png"])
    assert not inventory.problems
    assert [notice.line for notice in inventory.notices if notice.kind == "shared_picture"] == lines
