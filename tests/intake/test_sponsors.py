"""Which entries of a site's file are sponsors, and what their tiers are."""

import csv
import io
import re

import pytest

from allocation.findings import Findings, InputError
from allocation.intake import Answers, Limits
from allocation.intake.lists.records import read_records
from allocation.intake.lists.table import read_table
from tests.intake.reading import read_document

UPLOADED = {"ant.png", "bee.png", "cod.png", "doe.png"}


def written(text):
    """Write out `$Ant` as the keys of a sponsor with a logo and a link."""
    return re.sub(r"\$(\w{3})\b", r"name: \1, logo: \1.png, url: 'https://\1.example/'", text)


def is_uploaded(name):
    return name.rpartition("/")[2].casefold() in UPLOADED


def table_of(text, lists="", name="site.yml"):
    findings = Findings(name)
    return read_table(written(text).encode(), is_uploaded, Limits(), findings, lists), findings


def records_of(table):
    found = read_records(table, Answers(is_wall=True), is_uploaded, Limits(), Findings(""))
    return [*found.by_line.values()]


def wall(text, lists=""):
    """Return each sponsor as “tier/name”, with a star if it has none of the uploaded logos."""
    return ", ".join(
        f"{each.get('tier', '')}/{each.get('name', '')}"
        + ("" if is_uploaded(each.get("filename", "")) else "*")
        for each in records_of(table_of(text, lists)[0])
    )


YEARS = """
2031: {top: {title: Main backers, a: {$Ant}, b: {$Bee}}}
2030: {top: {a: {$Cod}}}"""
TALKS = "menu: [{name: Home, url: /}]\ntalks: [{name: Hello, image: cod.png}]\nsponsors: [{$Ant}]"

SITES = {
    "a title under any key": (
        "[{code: a, rankName: Top, firms: [{$Ant}]}, {code: b, rankName: Low, firms: [{$Bee}]}]",
        "Top/Ant, Low/Bee",
    ),
    "a group's only text": ("[{x: Top, y: [{$Ant}]}, {x: Low, y: [{$Bee}]}]", "Top/Ant, Low/Bee"),
    "a text that all groups share": (
        "[{type: x, level: Top, y: [{$Ant}]}, {type: x, level: Low, y: [{$Bee}]}]",
        "Top/Ant, Low/Bee",
    ),
    "a menu beside partners": ("menu: [{name: Home, url: /}]\npartners: [{$Ant}]", "/Ant"),
    "a translated title": (
        "[{level: t, name: {de: Oben, en: Top}, all: [{$Ant}]}, {name: {de: Tief}, all: [{$Bee}]}]",
        "Top/Ant, Tief/Bee",
    ),
    "a title beside sponsors": (
        YEARS,
        "2031 Main backers/Ant, 2031 Main backers/Bee, 2030 top/Cod",
    ),
    "a year without uploaded logos": ("2031: {gold: [{$Ant}]}\n2030: {gold: [{$Elk}]}", "gold/Ant"),
    "tiers beside a title": (
        "page: {title: Thanks, top: [{$Ant}], low: [{$Bee}]}",
        "top/Ant, low/Bee",
    ),
    "keys around tiers": ("paid: {top: [{$Ant}]}\nfree: {tea: [{$Bee}]}", "top/Ant, tea/Bee"),
    "a key that all share": ("backer_data: [{$Ant}, {$Bee}]", "/Ant, /Bee"),
    "the only one of the tiers": ("tiers: {Tin: [{$Ant}, {$Bee}]}", "Tin/Ant, Tin/Bee"),
    "packages": (
        "sponsors: {gold: [{$Ant}]}\noffers: [{name: Gold deal, price: 5}]",
        "gold/Ant",
    ),
    "packages by tier": (
        "sponsors: {gold: [{$Ant}]}\noffers: {gold: {name: Deal, price: 5, perks: [A stand]}}",
        "gold/Ant",
    ),
    "talks and a menu": (TALKS, "/Ant"),
    "speakers of the same shape": ("speakers: [{$Bee}]\nsponsors: [{$Ant}]", "/Ant"),
    "partners": ("sponsors: [{$Ant}]\nhosts: [{$Bee}]", "sponsors/Ant, hosts/Bee"),
    "anchors": (
        "base: &b {logo: doe.png}\nall: {ant: &a {$Ant}}\ntop: [*a]\nlow: [{<<: *b, $Bee}]",
        "top/Ant, low/Bee",
    ),
    "one sponsor in two tiers": ("top: [&a {$Ant}]\ntea: [*a]", "top/Ant, tea/Ant"),
    "tiers without logos": (
        "top: [{$Ant}]\nlow: [{name: Elk}]\nnone: []\nfriends: [Fox]\nnew: [{$Gnu}]",
        "top/Ant, low/Elk*, friends/Fox*, new/Gnu*",
    ),
    "a group of names": (
        "[{title: Top, sponsors: [{$Ant}]}, {title: Soon}, {title: Low, sponsors: [Elk]}]",
        "Top/Ant, Low/Elk*",
    ),
    "links under sponsors' keys": (
        "gold: {Elk: {url: 'https://elk.example/'}}\nsilver: {Fox: {name: Fox}}",
        "gold/Elk*, silver/Fox*",
    ),
    "names under sponsors' keys beside logos": (
        "top: {ant: {$Ant}}\nlow: {elk: {name: Elk}}",
        "top/Ant, low/Elk*",
    ),
    "a sponsor's empty list of logos": ("[{$Ant}, {name: Elk, logos: []}]", "/Ant, /Elk*"),
    "bare names as a tier's logos": ("a: {logos: [Elk]}\nb: {logos: [Fox]}", "a/Elk*, b/Fox*"),
    "bare names as logos": ("logos: [Elk, Fox]", "/Elk*, /Fox*"),
    "a tier with other keys for the same things": (
        "gold: [{$Ant}]\ntea: [{company: Bee, img: bee.png}]\ncake: [{title: Elk}]",
        "gold/Ant, tea/Bee, cake/Elk*",
    ),
    "talks beside tiers": (
        "gold: [{$Ant}]\ntalks: [{title: Hi, img: cod.png, by: Bo}]",
        "gold/Ant",
    ),
    "a tier of people": ("gold: [{$Ant}]\nfans: [{name: Eve, town: Ulm}]", "gold/Ant, fans/Eve*"),
    "packages beside tiers": ("gold: [{$Ant}]\noffers: [{name: Deal, price: 5}]", "gold/Ant"),
    "a link as a name": ("[{name: 'https://elk.example/'}]", "/https://elk.example/*"),
    "lists one key below their tiers": (
        "top: {list: [{$Ant}]}\nlow: {list: [{name: Elk}]}\nfans: {list: [Fox]}",
        "top/Ant, low/Elk*, fans/Fox*",
    ),
    "sponsors without logos beside partners": (
        "sponsors: [{name: Elk}]\npartners: [{$Ant}]",
        "sponsors/Elk*, partners/Ant",
    ),
    "a group's sponsors of another shape": (
        "[{title: Top, sponsors: [{$Ant}]}, {title: Low, sponsors: [{name: Elk, x: a, y: b}]}]",
        "Top/Ant, Low/Elk*",
    ),
    "an old year's sponsors": ("2031: {sponsors: [{$Ant}]}\n2030: {sponsors: [{$Elk}]}", "/Ant"),
    "keys that only count": ("no1: {logo: ant.png}\nno2: {logo: bee.png}", "/, /"),
    "keys that are tiers": ("gold: {logo: ant.png}\nsilver: {logo: bee.png}", "gold/, silver/"),
    "no logos at all": ("top: [{name: Elk}]\nlow: [{name: Fox}]", "top/Elk*, low/Fox*"),
    "bare names": ("gold: [Elk]\nsilver: [Fox]\ntags: [x]", "gold/Elk*, silver/Fox*"),
    "names among entries": ("[Elk, {break: true}, Fox]", "/Elk*, /Fox*"),
    "bare logos": ("top: [ant.png]\nlow: [bee.png]", "top/, low/"),
    "logos on the web": ("top: [{name: Elk, logo: 'https://elk.example/1'}]", "/Elk*"),
    "logos without extension": ("[{name: A, logo: ant}, {name: B, logo: img/bee}]", "/A, /B"),
    "logos by slug": ("[{name: A, slug: ant}, {name: Bee}, {name: Elk}]", "/A, /Bee, /Elk*"),
    "logos by key, but for one": (
        "a: {name: A, logo: ant.png}\nbee: {name: B}\ncod: {name: C}",
        "/A, /B, /C",
    ),
    "logos by name and under any key": (
        "[{name: A, x: ant.png}, {name: Bee}, {name: Cod}]",
        "/A, /Bee, /Cod",
    ),
    "one sponsor meant to have no logo": ("[{$Ant}, {$Bee}, {name: Cod}]", "/Ant, /Bee, /Cod*"),
    "logos by id, with an empty key": ("[{id: ant, logo: ''}, {id: bee, logo: ''}]", "/, /"),
    "ids alone": ("top: [{id: ant}]\nlow: [{id: bee}]", "top/, low/"),
    "logos by id beside other pictures": (
        "[{id: ant, name: A, banner_bg: sky.png}, {id: bee, name: B}, {id: cod, name: C}]",
        "/A, /B, /C",
    ),
    "sponsors by name": (
        "gold: {Ant: {logo: ant.png}, Bee: {name: '', logo: bee.png}}",
        "gold/Ant, gold/Bee",
    ),
    "a logo in a mapping": (
        "[{name: A, media: {src: ant.png}}, {name: B, media: {src: bee.png}}]",
        "/A, /B",
    ),
    "a sponsor's staff": (
        "[{$Ant, staff: [{name: Ann, photo: cod.png}]}, {name: Elk, staff: [{name: Bo}]}]",
        "/Ant, /Elk*",
    ),
    "a group's icon": (
        "logo: doe.png\nall: [{name: Top, icon: cod.png, firms: [{$Ant}]}]",
        "Top/Ant",
    ),
    "rows": ("top: [[{$Ant}], [{$Bee}]]\nlow: [[{$Cod}]]", "top/Ant, top/Bee, low/Cod"),
    "usual tiers under any key": ("[{$Ant, x: silver}, {$Bee, x: gold}]", "silver/Ant, gold/Bee"),
    "runs under any key": (
        "[{$Ant, x: Or, y: a}, {$Bee, x: Or, y: b}, {$Cod, x: Fer, y: a}, {$Doe, x: Fer, y: b}]",
        "Or/Ant, Or/Bee, Fer/Cod, Fer/Doe",
    ),
    "two keys for the tier": ("top: [{$Ant, package: x}]\nlow: [{$Bee}]", "top/Ant, low/Bee"),
    "a table of tiers": (
        "tiers: [{id: t, name: Top}, {id: l, name: Low}]\nall: [{$Ant, tier: l}, {$Bee, tier: t}]",
        "Top/Bee, Low/Ant",
    ),
    "a mapping of tiers": (
        "labels: {t: Top, l: Low}\nsponsors: [{$Ant, tier: l}, {$Bee, tier: t}]",
        "Top/Bee, Low/Ant",
    ),
}


@pytest.mark.parametrize("site", SITES)
def test_a_site_gives_its_sponsors_and_tiers_and_so_does_its_table_as_csv(site):
    text, expected = SITES[site]
    assert wall(text) == expected
    table, _ = table_of(text)
    assert len({row.line for row in table.rows}) == len(table.rows)
    if "*" not in expected:
        csv.writer(file := io.StringIO()).writerows(row.cells for row in table.rows)
        assert records_of(table_of(file.getvalue(), name="a.csv")[0]) == records_of(table)


def test_the_lists_that_were_left_are_named_and_can_be_taken():
    table, findings = table_of(TALKS)
    assert table.lists == (("menu", 1, False), ("talks", 1, False), ("sponsors", 1, True))
    [notice] = findings.notices
    assert "“menu” and “talks”" in notice.message
    assert wall(TALKS, **notice.remedies[0].options) == "talks/Hello, sponsors/Ant"


def test_lists_chooses_a_year_which_a_notice_offers():
    assert wall(YEARS, "2031") == "Main backers/Ant, Main backers/Bee"
    [notice] = table_of(YEARS)[1].notices
    assert wall(YEARS, **notice.remedies[1].options) == "/Cod"


@pytest.mark.parametrize("lists", ["", "gone"])
def test_a_wrong_choice_of_lists_is_refused_with_the_lists_to_choose_from(lists):
    with pytest.raises(InputError) as error:
        read_document("a.yml", "thanks: [Elk, Fox]", lists=lists)
    [remedy] = error.value.problems[0].remedies
    assert wall("thanks: [Elk, Fox]", **remedy.options) == "/Elk*, /Fox*"


def test_a_csv_file_ignores_lists():
    assert len(table_of("name,logo\nAnt,ant.png", "gone", "a.csv")[0].rows) == 2


def test_each_picture_that_is_not_shown_is_named():
    text = "speakers: [{photo: ann.png}]\nsponsors: [{logo: moa.png, dark: night.png}]"
    [notice] = [n for n in read_document("a.yml", text).notices if n.kind == "unused_pictures"]
    assert notice.message.endswith(": “ann.png” and “night.png”.")


def test_ids_may_start_anew_in_each_list_but_not_repeat_in_one():
    one = "{id: 1, logo: moa.png}"
    assert len(read_document("a.yml", f"a: [{one}]\nb: [{one}]").ads) == 2
    assert read_document("a.yml", f"a: [{one}, {one}]").problems[0].kind == "duplicate_id"


@pytest.mark.parametrize(("price", "prices"), [("7000", [70, 7000]), ("Ask us", [None, None])])
def test_sponsors_pay_their_groups_price_if_all_groups_have_one(price, prices):
    group = "- {{tier: {}, price: {}, sponsors: [{{logo: moa.png}}]}}\n"
    text = group.format("Low", 70) + group.format("Top", price)
    inventory = read_document("a.yml", text)
    assert [ad.price for ad in inventory.ads] == prices
    assert any(each.kind == "group_prices" for each in inventory.notices) == (None in prices)


@pytest.mark.parametrize(
    "entry",
    [
        "{name: Your logo here!, logo: doe.png, url: /join}",
        "{id: placeholder, name: Join us}",
        "{name: '', logo: '', url: '#', tier: Top, dark: false}",
    ],
)
def test_a_placeholder_is_left_out_with_a_notice(entry):
    text = f"- {{$Ant, tier: Top}}\n- {entry}"
    assert wall(text) == "Top/Ant"
    assert [(each.line, each.kind) for each in table_of(text)[1].notices] == [(2, "no_ad")]


def test_an_ad_with_a_price_is_no_placeholder():
    assert wall("[{name: Your ad here, logo: ant.png, price: 1}]") == "/Your ad here"


@pytest.mark.parametrize(
    ("key", "cell", "is_price"),
    [("total_talks", "3", False), ("total_talks", "€3", True), ("total_paid", "3", True)],
)
def test_a_key_that_few_sponsors_have_is_the_price_only_if_it_clearly_is(key, cell, is_price):
    sponsor = "- {{logo: moa.png, tier: Top, {}}}\n"
    inventory = read_document("a.yml", sponsor.format(f"{key}: {cell}") + 2 * sponsor.format(""))
    assert [ad.price for ad in inventory.ads] == [3 if is_price else None, None, None]
    offered = [each.options for notice in inventory.notices for each in notice.remedies]
    assert ({"columns": f"price={key}"} in offered) != is_price


@pytest.mark.parametrize(("key", "is_named"), [("tin", True), ("sponsor_data", False)])
def test_a_key_above_all_sponsors_is_named_if_it_might_be_their_tier(key, is_named):
    notices = table_of(f"{key}: [{{$Ant}}]")[1].notices
    assert [f"“{key}”" in each.message for each in notices] == [True] * is_named


def test_lists_whose_keys_do_not_show_in_the_tiers_are_named():
    text = "current: [{name: A, logo: a.png, tier: x}]\npast: [{name: B, logo: b.png, tier: x}]"
    [notice] = table_of(text)[1].notices
    assert [each.options for each in notice.remedies] == [{"lists": "current"}, {"lists": "past"}]
