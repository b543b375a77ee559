"""Lists in JSON, YAML and TOML."""

import io
from decimal import Decimal

import pytest

from allocation.findings import InputError
from allocation.intake import Limits, NamedFile
from allocation.intake.loose_files import list_inside
from tests.intake.reading import read_document as read
from tests.support.files import zipped

SHAPES = {
    "flat.json": """[
        {"name": "Kip", "logo": "/img/kip.png", "level": "Gold", "weight": 3},
        {"name": "No", "logo": "../img/moa.png", "level": "Silver", "weight": 7}]""",
    "keys.yml": """
Gold: [{title: Kip, img: /img/kip.png}]
Coffee:
Silver:
  - title: No
    img: moa.png""",
    "groups.yaml": """
kit: https://conference.example/kit.pdf
levels:
  - {heading: Gold, members: [{name: Kip, logo: {file: img/kip.png}}, {break: true}]}
  - {heading: Coffee, members: []}
  - {name: Lanyard, sponsors: }
  - {heading: Silver, members: [{name: No, logo: {file: moa.png}, social: [{url: "https://x.example"}]}]}""",
    "packages.yml": """
Gold: {seats: 9, offer: [A stand, Two tickets], list: [{name: Kip, image: img/kip.png}]}
Silver: {seats: 3, list: [{name: No, image: moa.png}]}""",
    "by-slug.toml": """
[sponsors.kip]
name = "Kip"
logo = "img/kip.png"
tier = "Gold"
[sponsors.moa]
name = "No"
logo = "moa.png"
tier = "Silver"
""",
    "outer-key.json": """{"partners": [
        {"name": "Kip", "logo": "img/kip.png", "tier": "Gold", "members": ["Ann"], "ad": null},
        {"title": "No", "img": "moa.png", "tier": "Silver"}]}""",
    "beside-a-menu.yml": """
menu: [{name: Home, url: /}]
sponsors:
  - {title: Gold, url: /gold, sponsors: {kip: {name: Kip, logo: img/kip.png}}}
  - {title: Silver, orgs: [{name: No, logo: moa.png}]}""",
    "single.yml": "Gold: [{name: Kip, logo: img/kip.png}]\nSilver: {name: No, logo: moa.png}",
    "merged.yml": """---
- &kip {name: Kip, logo: img/kip.png, type: Gold}
- {<<: *kip, name: No, logo: moa.png, type: Silver}
---""",
}


@pytest.mark.parametrize("name", [name for name in SHAPES if name.endswith("ml")])
def test_a_format_is_known_by_its_start_if_the_name_does_not_tell(name):
    assert [ad.name for ad in read("list", SHAPES[name]).ads] == ["Kip", "No"]


def test_a_table_under_a_title_with_a_colon_is_not_taken_for_yaml():
    text = 'Exported: today\nname;logo;note\nKip;img/kip.png;"To do\n- call: Ann"'
    assert [ad.name for ad in read("list", text).ads] == ["Kip"]


@pytest.mark.parametrize("name", SHAPES)
def test_every_usual_shape_gives_the_same_sponsors(name):
    inventory = read(name, SHAPES[name])
    assert [(ad.name, ad.tier, ad.picture.path, ad.price) for ad in inventory.ads] == [
        ("Kip", "Gold", "site/img/kip.png", None),
        ("No", "Silver", "site/img/moa.png", None),
    ]
    assert not inventory.bad_rows


@pytest.mark.parametrize(
    "text",
    [
        "- {name: Kip, logo: img/kip.png}\n- {name: Moa, tags: [tea], url: '#'}",
        "Kip: {name: Kip, logo: img/kip.png}\nMoa: {url: 'https://moa.example/'}",
        "- {title: A, orgs: [{name: Kip, logo: img/kip.png}]}\n- {title: B, orgs: [{name: Moa}]}",
    ],
)
def test_a_sponsor_without_a_logo_is_not_lost(text):
    assert [ad.name for ad in read("a.yml", text).ads] == ["Kip", "Moa"]


def test_prices_are_exact_and_serve_a_packed_banner_too():
    text = '[[ad]]\nlogo = "moa.png"\namount = 4.000\n[[ad]]\nlogo = "moa.png"\namount = 0.10'
    assert [ad.price for ad in read("ads.toml", text, False).ads] == [4, Decimal("0.10")]


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("a.yml", "# Ours\n- logo: moa.png\n\n- logo: gone.png", 4),
        ("a.json", '[\n{"logo": "moa.png"},\n\n{"logo": "gone.png"}]', 4),
        ("a.toml", '[[s]]\nlogo = "moa.png"\n[[s]]\nlogo = "gone.png"', 4),
        ("a.yml", "- logo: moa.png\n- logo: https://cdn.example/a.png", 2),
    ],
)
def test_a_bad_sponsor_is_named_by_its_line(name, text, line):
    assert [problem.line for problem in read(name, text).problems] == [line]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.yml", "- name: Kip\n  logo: [", "not valid YAML: .* line 3"),
        ("a.json", '[{"name": "Kip",,}]', "not valid JSON: .* line 1"),
        ("a.toml", "[[s]]\nname = Kip", "not valid TOML: .*line 2"),
        ("a.yml", "gold: [Kip]\ngold: [Moa]", "“gold” on line 2"),
        ("a.json", '{"gold": ["Kip"], "gold": ["Moa"]}', "“gold” stands twice"),
        ("a.yml", "[" * 30 + "]" * 30, "levels deep"),
        ("a.yml", "[" * 50_000, "levels deep|nesting depth"),
        ("a.json", "[" * 50_000, "levels deep"),
        ("kip.yml", "name: Kip\nlogo: moa.png", "one sponsor. Put them all into one file"),
        ("a.yml", "- logo: https://cdn.example/a.png", "Download the pictures first"),
        ("a.yml", "# none yet", "No sponsors were found"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_cannot_be_used_is_refused_with_its_cause(name, text, words):
    with pytest.raises(InputError, match=words):
        read(name, text)


def test_a_tag_builds_nothing_and_a_repeated_key_is_noticed():
    inventory = read("a.yml", "- name: Old\n  name: !!python/name:os.getcwd Kip\n  logo: moa.png")
    assert inventory.ads[0].name == "Kip"
    assert "repeated_key" in [notice.kind for notice in inventory.notices]


def test_among_the_pictures_a_sponsors_file_is_a_list_and_a_table_comes_first():
    def found(*names):
        archive = NamedFile.of("a.zip", io.BytesIO(zipped(dict.fromkeys(names, b"x"))))
        return (file := list_inside(archive, Limits())) and file.name

    assert found("package.json") is None
    assert found("package.json", "data/sponsors.yml") == "a.zip/data/sponsors.yml"
    assert found("sponsors.json", "list.csv") == "a.zip/list.csv"


def test_among_the_pictures_a_file_of_any_name_is_the_list_if_it_names_most_of_them():
    files = dict.fromkeys(["logos/kip.png", "logos/moa.png"], b"x") | {
        "data.yml": b"gold: [{logo: kip.png}, {logo: moa.png}]",
        "config.json": b'{"icons": [{"src": "kip.png"}]}',
        "result.json": b'{"placements": [{"filename": "kip.png"}, {"filename": "moa.png"}]}',
        "broken.toml": b"[",
    }
    archive = NamedFile.of("a.zip", io.BytesIO(zipped(files)))
    assert list_inside(archive, Limits()).name == "a.zip/data.yml"


def test_a_sponsor_without_a_logo_is_known_by_the_keys_of_its_neighbours():
    text = "gold:\n  - {org: Kip, artwork: img/kip.png}\n  - {org: Moa}"
    assert [(ad.name, ad.tier) for ad in read("sponsors.yml", text).ads] == [
        ("Kip", "gold"),
        ("Moa", "gold"),
    ]
    unnamed = read("sponsors.yml", text.replace("org", "backer"))
    assert [problem.line for problem in unnamed.problems] == [3]
    assert "name=HEADING" in unnamed.notices[0].message


def test_an_entry_that_is_not_taken_for_a_sponsor_is_named():
    notices = read("sponsors.yml", "- {name: Kip, logo: img/kip.png}\n- {who: Moa}").notices
    assert any("“Moa” has no name or logo" in notice.message for notice in notices)


def test_json_may_have_a_comma_after_its_last_value():
    text = '[{"name": "Kip,]", "logo": "moa.png",},\n]'
    assert [ad.name for ad in read("a.json", text).ads] == ["Kip,]"]


def test_half_an_emoji_in_json_reaches_no_message_or_cell():
    text = r'[{"logo": "moa.png", "name": "Kip \ud83e", "a\udd5db": "\ud83e\udd5d \ud83e"}]'
    inventory = read("a.json", text)
    assert inventory.ads[0].name == "Kip"
    assert "“a b”" in inventory.notices[0].message


def test_a_toml_price_with_a_plus_sign_keeps_its_decimals():
    text = '[[ad]]\nlogo = "moa.png"\nprice = +1.125\ncurrency = "EUR"'
    assert read("ads.toml", text, False).ads[0].price == Decimal("1.125")
