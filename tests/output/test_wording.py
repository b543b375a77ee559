"""What a user reads first, and what a terminal user can copy."""

import re

import pytest
from pydantic import TypeAdapter

from allocation.findings import Finding, Message, Option
from allocation.management.flags import with_flags
from allocation.web.forms import with_labels
from tests.support.banners import outcome_of
from tests.support.files import ROOT, png


def test_notices_about_a_missing_ad_come_first_and_then_those_about_money():
    prices = "filename;price;url\na.png;7;a.example\na.png;1.200;https://b.example/\nbig.png;3;https://c.example/"
    result, _ = outcome_of(prices, {"a.png": png(20, 20), "big.png": png(900, 20)}, time_limit=0.01)
    assert [each.kind for each in result.notices] == ["too_large", "decimal_dot", "https_added"]


@pytest.mark.parametrize(
    ("option", "for_a_program", "in_a_terminal", "in_a_browser"),
    [
        (Option("date_order"), "‘date_order’", "--date-order", None),
        (Option("slots"), "‘slots’", "--slots", "“What are you making?” to “Banners in turns”"),
        (Option("keep"), "‘keep’", "--keep", "“Earlier result”"),
        (
            Option("sizing", "equal"),
            "‘sizing’ to “equal”",
            "--sizing equal",
            "“What are you making?” to “A sponsor wall”",
        ),
        (
            Option("tiers", "The “A” club=5;B=2"),
            "‘tiers’ to “The “A” club=5;B=2”",
            "--tiers 'The “A” club=5;B=2'",
            "“Tiers” to “The “A” club=5;B=2”",
        ),
    ],
)
def test_each_reader_gets_an_option_as_they_know_it(
    option, for_a_program, in_a_terminal, in_a_browser
):
    users_text = "“The ‘gap’ shop”: set "
    stored = TypeAdapter(Finding).dump_json(Finding("", None, "kind", users_text + Message(option)))
    finding = TypeAdapter(Finding).validate_json(stored)
    assert finding.message == users_text + for_a_program
    assert with_flags(finding.text) == users_text + in_a_terminal
    assert not in_a_browser or with_labels(finding.text) == users_text + in_a_browser


def test_every_option_that_a_message_refers_to_has_a_field_in_the_form():
    source = "".join(path.read_text() for path in (ROOT / "allocation").rglob("*.py"))
    names = set(re.findall(r'\bOption\("(\w+)"', source))
    assert len(names) > 5
    assert all(with_labels(Message(Option(name))) for name in names)
    assert set(re.findall("‘[a-z_]+’", source)) == set()
