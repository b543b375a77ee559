"""The limits on JSON, YAML and TOML lists."""

import json
import subprocess
import sys
import tracemalloc

import pytest

from allocation.findings import Findings
from allocation.intake import Limits
from allocation.intake.lists.links import is_link
from allocation.intake.lists.table import read_table
from tests.intake.oversized import LISTS, each
from tests.support.files import ROOT


@pytest.mark.skipif(sys.platform != "linux", reason="limits a process's memory")
def test_oversized_lists_are_refused_under_a_cap_on_memory_and_processor_time():
    command = [sys.executable, "-m", "tests.intake.oversized"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    refusals = dict(map(json.loads, run.stdout.splitlines()))
    for name, (_, words) in LISTS.items():
        assert name in refusals, run.stderr
        assert refusals[name].startswith(f"{name}: ")
        assert words in refusals[name]
        assert any(remedy in refusals[name] for remedy in ("Give only", "Remove", "Shorten"))


def rows(name, text, **limits):
    table = read_table(text.encode(), lambda _: False, Limits(**limits), Findings(name))
    return [dict(zip(table.rows[0].cells, row.cells, strict=True)) for row in table.rows[1:]]


@pytest.mark.parametrize(
    ("name", "start", "ad", "end"),
    [
        (
            "a.json",
            "[",
            '{"name": "A#", "logo": {"file": "#.png"}, "price": 1.5, "tier": "x"},',
            "{}]",
        ),
        (
            "a.yml",
            "a: &a {tier: x}\nads:\n",
            "- {<<: *a, name: A#, logo: {file: '#.png'}, price: 1.5}\n",
            "",
        ),
        (
            "a.toml",
            "",
            "[ads.a#]\nname = 'A#'\nlogo.file = '#.png'\nprice = 1.5\ntier = 'x'\n\n",
            "",
        ),
    ],
    ids=["JSON", "YAML", "TOML"],
)
def test_the_most_ads_fit_in_each_format(name, start, ad, end):
    ads = rows(name, start + each(ad, 50_000) + end)
    assert len(ads) == 50_000
    assert ads[-1] == {"name": "A49999", "logo file": "49999.png", "price": "1.5", "tier": "x"}


@pytest.mark.parametrize("quotes", ['"', "'", '"""', "'''"])
def test_punctuation_in_toml_strings_and_comments_counts_for_nothing(quotes):
    name = "a." * 30 + "1" * 2000
    text = f'[[ad]] # {name}\ndir = \'C:\\\'\nsay = "\\""\nname = {quotes}{name}{quotes}'
    assert rows("a.toml", text) == [{"dir": "C:\\", "say": '"', "name": name}]


def test_punctuation_in_json_strings_counts_for_nothing():
    ad = {"dir": "C:\\", "name": '"' + "{}," * 600_000}
    assert rows("a.json", json.dumps([ad])) == [ad]


def test_a_low_limit_of_ads_leaves_room_for_the_rest_of_a_sites_file():
    text = "sponsors: [{logo: a.png}]\nwords:\n" + each("  k#: [x]\n", 100)
    assert rows("a.yml", text, ads=1) == [{"logo": "a.png"}]


def test_a_long_text_with_many_dots_is_examined_in_little_memory():
    text = "a." * 1_000_000
    tracemalloc.start()
    try:
        assert not is_link(text)
        assert tracemalloc.get_traced_memory()[1] < 20_000_000
    finally:
        tracemalloc.stop()
