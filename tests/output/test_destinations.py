"""What each destination gets, and what it weighs."""

import io
import json
import re
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from markdown_it import MarkdownIt
from PIL import Image

from allocation.options import Publishing
from allocation.output.destinations.ad_server import creative_weight
from allocation.output.destinations.newsletter import clipping_warning
from allocation.output.destinations.readme import svg_weight
from tests.support.banners import files_of, listing, outcome_of, written
from tests.support.files import encoded, parse_html, photo, png

NAME = '1. *Kip* & [Moa](x) </script><b>"é\\`'
URL = "https://a.example/a_(b)?q=</script>&copy;=1#top"
PRICES = f"filename\tprice\turl\tname\na.png\t9\t{URL}\t{NAME}\na.png\t5\t\t- No link"
ONE = {"a.png": png(20, 10)}


@pytest.fixture(scope="module")
def files():
    return files_of(outcome_of(PRICES, ONE), image_url="https://site.example/img/top.png")


def fingerprint_in(files):
    return json.loads(files["result.json"])["fingerprint"]


def test_a_newsletter_names_every_sponsor_and_holds_only_what_mail_keeps(files):
    mail = parse_html(files["email.html"].decode("ascii"))
    [link], [area], [image] = (list(mail.iter(tag)) for tag in ("a", "area", "img"))
    assert (link.text, link.get("href"), area.get("href")) == (NAME, URL, URL)
    assert "- No link" in link.tail
    assert image.get("src") == f"https://site.example/img/top.png?v={fingerprint_in(files)}"
    assert not re.search(rb"position|srcset|webp|<style|<script", files["email.html"])


def test_names_and_links_stay_what_they_are_in_markdown_and_in_the_svg(files):
    page = parse_html(MarkdownIt().render(files["readme.md"].decode()))
    picture, link = page.iter("a")
    assert picture[0].get("src") == f"https://site.example/img/top.svg?v={fingerprint_in(files)}"
    assert (link.text, link.tail) == (NAME, " ·\n- No link")
    assert link.get("href") == "https://a.example/a_(b)?q=%3C/script%3E&copy;=1#top"
    [link] = ElementTree.fromstring(files["banner.svg"]).iterfind("{*}a")
    assert (link.get("href"), link[0].text) == (URL, NAME)


def test_a_creative_declares_its_size_and_a_click_tag_for_each_link(files):
    creative = zipfile.ZipFile(io.BytesIO(files["html5.zip"]))
    assert creative.read("picture.png") == files["banner.png"]
    head = creative.read("index.html").decode().partition("</head>")[0]
    assert '<meta name="ad.size" content="width=728,height=90">' in head
    assert (re.findall(r"var (\w+)", head), head.count("</script>")) == (["clickTag"], 1)


def test_the_same_input_gives_the_same_bytes():
    one, other = (files_of(outcome_of(PRICES, ONE, density=2, animate=True)) for _ in range(2))
    assert {name for name in one if one[name] != other[name]} <= {"result.json"}  # its seconds


@pytest.mark.parametrize(
    ("link", "tagged"),
    [
        ("https://a.example", "https://a.example?utm_source=my%20site&utm_campaign=a%26b"),
        (
            "https://a.example/?x=%7e+y&z#p?q",
            "https://a.example/?x=%7e+y&z&utm_source=my%20site&utm_campaign=a%26b#p?q",
        ),
        (
            "https://a.example/?utm_source=own",
            "https://a.example/?utm_source=own&utm_campaign=a%26b",
        ),
        ("https://a.example/?UTM_SOURCE=a&utm_campaign=", None),
        ("mailto:kip@a.example", None),
        ("https://count.example/click/7?https://a.example/sale", None),
    ],
)
def test_campaign_parameters_join_what_a_link_already_has(link, tagged):
    outcome = outcome_of(f"filename\tprice\turl\na.png\t1\t{link}", ONE, slots=2, times=2)
    files = files_of(outcome, utm_source="my site", utm_campaign="a&b")
    files["index.html"] = zipfile.ZipFile(io.BytesIO(files["html5-2.zip"])).read("index.html")
    for name in [
        "responsive.html",
        "imagemap-2.html",
        "email.html",
        "banner.svg",
        "readme.md",
        "rotating.html",
        "index.html",
    ]:
        text = files[name].decode().replace("&amp;", "&").replace(r"\u0026", "&")
        assert re.search(re.escape(tagged or link) + '[")]', text), name
    assert outcome.result.placements[0].url == link


@pytest.mark.parametrize(
    ("size", "ending"), [((320, 50), None), ((300, 250), ".jpg"), ((290, 250), ".png")]
)
def test_a_heavy_banner_gets_a_lighter_picture_that_fits(size, ending):
    outcome = outcome_of(
        listing("filename;price", "a.png;1"),
        {"a.png": photo(*size, 0.9 if ending else 4)},
        size="300x250" if ending else "320x50",
    )
    files, light = files_of(outcome, lighter=True), f"banner-light{ending}"
    assert [name for name in files if "light" in name] == [light] * bool(ending)
    assert len(files["html5.zip"]) <= (150_000 if ending else 50_000)
    for lighter in (False, True):
        banner = outcome.publication(Publishing(lighter=lighter))
        assert svg_weight(banner) == len(files_of(outcome, lighter=lighter)["banner.svg"])
        creative = files_of(outcome, lighter=lighter)["html5.zip"]
        assert creative_weight(banner) == len(creative)
        assert (files["banner.png"] in creative) == (not (lighter and ending))
    if ending:
        assert len(files["banner.png"]) > 150_000
        assert f'src="{light}?v=' in written(outcome.result, "responsive.html", lighter=True)
        hosted = {"lighter": True, "image_url": "https://mail.example/7f3.jpg"}
        assert 'src="https://mail.example/7f3.jpg?v=' in written(
            outcome.result, "email.html", **hosted
        )
        true, lighter = (
            np.asarray(Image.open(io.BytesIO(files[n])).convert("RGB"), int)[:, :290]
            for n in ("banner.png", light)
        )
        assert ((true - lighter) ** 2).mean() ** 0.5 < 8


def test_lighter_leaves_out_a_sharper_picture_that_is_over_the_limit():
    rows, options = listing("filename;price;size", "a.png;1;160x160"), {"size": "300x250"}
    outcome = outcome_of(rows, {"a.png": photo(320, 320, 0.9)}, density=2, slots=2, **options)
    assert (
        len(outcome.images["banner.png"]) < 100_000 < 150_000 < len(outcome.images["banner@2x.png"])
    )
    full, light = (files_of(outcome, lighter=each) for each in (False, True))
    assert len(light["banner.svg"]) <= 150_000 < len(full["banner.svg"])
    assert (b"@2x" in full["responsive.html"], b"@2x" in light["responsive.html"]) == (True, False)
    assert b'"light":{"1":"banner-1.png?v=' in light["rotating.html"]


@pytest.mark.parametrize("address", ["https://site.example/media.php?id=7", "//[cdn]/media"])
def test_no_file_is_looked_for_beside_an_address_that_names_no_picture(address):
    files = files_of(outcome_of(PRICES, ONE, density=2), image_url=address)
    [image] = parse_html(files["responsive.html"].decode()).iter("img")
    assert (image.get("src"), image.get("srcset")) == (address, None)
    assert b"(banner.svg?v=" in files["readme.md"]


def test_a_plan_takes_the_address_of_any_of_its_pictures():
    result = outcome_of(PRICES, ONE, slots=3).result
    for mail, picture in (("email-3.html", "banner-3.png"), ("email.html", "banner.png")):
        assert f'src="/q1/{picture}?v=' in written(result, mail, image_url="/q1/banner-2.png")


def test_a_slot_that_needs_no_lighter_picture_is_found_beside_one_that_does():
    rows = listing("filename;price", "a.png;2", "b.png;1")
    pictures = {"a.png": photo(300, 250, 0.9), "b.png": png(300, 250)}
    result = outcome_of(rows, pictures, size="300x250", slots=2).result
    choices = {"lighter": True, "image_url": "/img/top-light.jpg"}
    pasted = "".join(written(result, f"email-{slot}.html", **choices) for slot in (1, 2))
    assert re.findall('src="(.*?)[?]v=', pasted) in (
        ["/img/top-1-light.jpg", "/img/top-2.png"],
        ["/img/top-1.png", "/img/top-2-light.jpg"],
    )


def test_imagemaps_that_differ_only_in_a_text_have_different_names():
    one, other = (outcome_of(PRICES.replace("Kip", name), ONE).result for name in ("Kip", "Kea"))
    assert one.map_name != other.map_name


def test_no_lighter_picture_is_offered_if_it_would_look_wrong():
    outcome = outcome_of(
        listing("filename;price", "a.png;1"), {"a.png": photo(500, 600, 0)}, size="500x600"
    )
    assert sorted(outcome.images) == ["banner.png", "banner.webp"]


def test_no_name_of_ours_looks_like_an_ad_to_a_blocker():
    files = files_of(outcome_of(PRICES, ONE, density=2, slots=2))
    names = [*files, *zipfile.ZipFile(io.BytesIO(files["html5.zip"])).namelist()]
    for name in ("responsive.html", "imagemap.html", "email.html", "banner.svg"):
        names += re.findall(r' (?:id|class|name|src)="([^"]*)"', files[name].decode())
    assert [name for name in names if re.search(r"\d+x\d+|(\b|_)ad(s|vert\w*)?(\b|_)", name)] == []


@pytest.mark.parametrize(
    ("given", "still", "sharper"),
    [
        ("", "banner.png?v=NOW", "banner@2x.png?v=NOW"),
        ("/top.png#a", "/top.png?v=NOW#a", "/top@2x.png?v=NOW#a"),
        ("/top.png?sig=7", "/top.png?sig=7", "/top@2x.png?sig=7"),
        ("/banner-2027.png", "/banner-2027.png?v=NOW", "/banner-2027@2x.png?v=NOW"),
        ("/a-ver2026010112.png", "/a-ver2026010112.png?v=NOW", "/a-ver2026010112@2x.png?v=NOW"),
        ("/top.png?v=0123456789", "/top.png?v=NOW", "/top@2x.png?v=NOW"),
        ("/wp/banner-1.png", "/wp/banner-1.png?v=NOW", None),
        ("/wp/banner-verNOW.png", "/wp/banner-verNOW.png", "/wp/banner-verNOW@2x.png"),
        ("/wp/banner-verNOW-1.png", "/wp/banner-verNOW-1.png", "/wp/banner-verNOW@2x.png"),
        ("/wp/banner-ver0123456789-1.png", "/wp/banner-verNOW.png", "/wp/banner-verNOW@2x.png"),
        ("/cdn/banner-verNOW_x7.png", "/cdn/banner-verNOW_x7.png", None),
    ],
)
def test_an_address_is_tied_to_this_results_picture(given, still, sharper):
    result = outcome_of(PRICES, ONE, density=2).result
    snippet = written(result, "responsive.html", image_url=given.replace("NOW", result.fingerprint))
    [image] = parse_html(snippet.replace(result.fingerprint, "NOW")).iter("img")
    assert (image.get("src"), image.get("srcset")) == (still, sharper and f"{sharper} 2x")


def test_another_picture_or_link_gives_another_fingerprint():
    inputs = [
        (PRICES, ONE),
        (PRICES, {"a.png": png(20, 10, "blue")}),
        (PRICES.replace("a.example", "b.example"), ONE),
    ]
    assert len({outcome_of(*files).result.fingerprint for files in inputs}) == 3


def test_no_tag_of_several_is_one_that_a_server_gives_its_own_destination():
    files = files_of(outcome_of(listing("filename;price", "a.png;9", "a.png;5"), ONE))
    page = zipfile.ZipFile(io.BytesIO(files["html5.zip"])).read("index.html").decode()
    assert re.findall(r"var (\w+)", page) == ["clickTag1", "clickTag2"]


@pytest.mark.parametrize(("ads", "is_warned"), [(100, False), (400, True)])
def test_a_newsletter_that_gmail_may_clip_gets_a_warning(ads, is_warned):
    outcome = outcome_of(listing("filename;price", *["a.png;1"] * ads), {"a.png": png(10, 10)})
    assert ("102 KB" in clipping_warning(files_of(outcome)["email.html"])) == is_warned


def test_the_lighter_picture_keeps_a_photos_greys_on_a_transparent_ground():
    ramp = np.add.outer(np.linspace(30, 220, 250), np.zeros(280))
    grain = np.random.default_rng(0).normal(0, 3, (250, 280, 3))
    grey = Image.fromarray((ramp[..., None] + grain).astype(np.uint8)).convert("RGBA")
    grey.paste((200, 0, 0, 128), (0, 0, 4, 4))
    noise = Image.open(io.BytesIO(photo(280, 60, 0.7)))
    grey.paste(noise, (0, 190))
    rows = listing("filename;price", "a.png;1")
    images = outcome_of(rows, {"a.png": encoded(grey)}, size="300x250").images
    true, light = (
        np.asarray(Image.open(io.BytesIO(images[name])).convert("RGBA"), int)
        for name in ("banner.png", "banner-light.png")
    )
    assert np.array_equal(true[..., 3], light[..., 3])
    assert ((true - light)[10:190, 10:290] ** 2).mean() ** 0.5 < 2.5
