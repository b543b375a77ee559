"""The form makes the product that is chosen, whatever the hidden fields of the others hold."""

from datetime import date

import pytest

from allocation import days
from allocation.jobs.files import read_result
from tests.support.files import png

QUICK = {"time_limit": "0.01"}
OF_A_PLAN = {"slots": "many", "start": "soon", "times": "0", "time_zone": "Mars"}


def shown_product(client, job):
    return client.get(job.get_absolute_url()).context["form"]["product"].value()


@pytest.mark.parametrize(
    ("product", "fields", "options"),
    [
        ("banner", OF_A_PLAN | {"size": "830xauto"}, {"slots": 1, "size": "728x90"}),
        ("banner", {"algorithm": "grasp", "seed": "x"}, {"sizing": "listed", "seed": 0}),
        ("turns", {"start": "soon", "animate": "on"}, {"slots": "all", "animate": False}),
        ("calendar", {"start": "2027-01-04", "slots": "1"}, {"slots": 1, "sizing": "listed"}),
        ("wall", OF_A_PLAN | {"zones": "x", "trim": "on"}, {"sizing": "equal", "trim": False}),
    ],
)
def test_hidden_settings_have_no_effect(client, finish, product, fields, options):
    job = finish(product=product, sizing="equal", **QUICK, **fields)
    assert options.items() <= job.options.items()
    assert shown_product(client, job) == product


@pytest.mark.parametrize(
    ("period", "start"), [("day", "2027-03-11"), ("week", "2027-03-08"), ("month", "2027-03-01")]
)
def test_a_calendar_with_nothing_typed_has_twelve_periods_from_the_present_one(
    finish, monkeypatch, period, start
):
    monkeypatch.setattr(days, "today", lambda zone: date(2027, 3, 11))
    spans = read_result(finish(product="calendar", period=period, **QUICK)).spans
    assert (str(spans[0].first), len(spans)) == (start, 12)


@pytest.mark.parametrize(
    ("fields", "product"),
    [
        ({"sizing": "equal"}, "wall"),
        ({"slots": "2"}, "turns"),
        ({"start": "2027-01-04"}, "calendar"),
        ({"product": "banner", "remedy": "slots=all", "animate": "on"}, "turns"),
        ({"product": "banner", "remedy": "sizing=price"}, "wall"),
        ({"product": "wall", "sample": "calendar", "prices": None, "images": None}, "calendar"),
    ],
)
def test_options_remedies_and_samples_choose_the_product(client, finish, fields, product):
    assert shown_product(client, finish(**QUICK, **fields)) == product


def test_the_price_beside_a_background_counts_only_with_a_background(finish):
    prices = {"banner_price": "1", "background_price": "2", **QUICK}
    assert read_result(finish(**prices)).banner_price == 1
    with_background = finish(size="background", background=png(200, 100), **prices)
    assert read_result(with_background).banner_price == 2


def test_ads_that_are_named_after_one_host_are_told_apart(client, finish):
    job = finish(prices=b"1;a.png;5;https://a.example/\n2;b.png;7;https://a.example/", **QUICK)
    page = client.get(job.get_absolute_url()).text
    assert "a.example (a)" in page
    assert "a.example (b)" in page
