import csv
import io

import numpy as np
import pytest
from PIL import Image

from allocation.output.drawing.encoding import to_png, to_webp
from allocation.output.report.invoice import invoice_csv
from allocation.output.report.summary import verdict
from tests.intake.reading import PICTURES
from tests.support.banners import outcome_of, written
from tests.support.files import parse_html, png

ALT, URL = '=1+1;"><script>é</script>', 'https://a.example/?q="x"&copy=<1>'
PRICES = f"id\tfilename\tprice\turl\talt\n1\ta.png\t1.10\t{URL}\t{ALT}\n2\tb.png\t2.20\thttps://b.example/\t@me"


def run(pictures=PICTURES, background=None, **options):
    return outcome_of(PRICES, pictures, background, **options)


def pixels(data):
    return Image.open(io.BytesIO(data)).convert("RGBA")


def test_the_imagemap_is_valid_html_in_which_text_stays_text():
    result = run(size="20x10").result
    fragment = parse_html(written(result, "imagemap.html", new_tab=True))
    image, map, area = (next(fragment.iter(tag)) for tag in ("img", "map", "area"))
    assert image.get("usemap") == "#" + map.get("name")
    assert area.attrib == {
        "shape": "rect",
        "coords": "0,0,20,10",
        "alt": ALT,
        "href": URL,
        "rel": "sponsored noopener",
        "target": "_blank",
    }
    assert run(size="21x10").result.map_name != result.map_name


def test_the_responsive_snippet_has_no_script_and_the_demo_works_offline():
    result, hosted = run().result, "https://cdn.example/a b.png"
    fragment = parse_html(written(result, "responsive.html", image_url=hosted))
    assert [element.tag for element in fragment[0].iter()] == ["div", "img", "a", "a"]
    assert next(fragment.iter("img")).get("src").startswith(f"{hosted}?v=")
    assert written(result, "demo.html", image_url=hosted).count('src="banner.png?v=') == 2


@pytest.mark.parametrize(
    ("decimal_comma", "delimiter", "price"), [(False, ",", "1.10"), (True, ";", "1,10")]
)
def test_no_cell_of_the_invoice_is_a_formula(decimal_comma, delimiter, price):
    data = invoice_csv(run(size="20x10").result, decimal_comma)
    assert data.startswith(b"\xef\xbb\xbf")
    placed, left_out = csv.DictReader(io.StringIO(data.decode("utf-8-sig")), delimiter=delimiter)
    assert (placed["status"], placed["price"], placed["alt"]) == ("placed", price, "'" + ALT)
    assert (left_out["reason"], left_out["alt"]) == ("Too large for the banner", "'@me")


def test_money_is_written_as_exact_decimal_strings():
    report = written(run().result, "result.json")
    assert '"revenue": "3.3"' in report
    assert '"uploaded_value": "3.30"' in report


def test_a_translucent_ad_is_blended_with_the_background_and_else_kept_as_it_is():
    glass = {**PICTURES, "a.png": png(20, 10, (255, 0, 0, 128), "RGBA")}
    on_blue = pixels(run(glass, png(25, 10, "blue")).images["banner.png"])
    alone = pixels(run(glass, size="25x10").images["banner.png"])
    colours = [sorted(colour for _, colour in image.getcolors()) for image in (on_blue, alone)]
    assert colours == [[(0, 0, 255, 255), (128, 0, 127, 255)], [(0, 0, 0, 0), (255, 0, 0, 128)]]


@pytest.mark.parametrize("colours", [2, 256, 5000])
@pytest.mark.parametrize("side", [80, 600])
@pytest.mark.parametrize("encode", [to_png, to_webp])
def test_the_files_are_lossless(encode, side, colours):
    rng = np.random.default_rng(0)
    banner = rng.integers(1, 256, (colours, 4), np.uint8)[rng.integers(colours, size=(side, side))]
    assert np.array_equal(pixels(encode(Image.fromarray(banner))), banner)


def test_the_verdict_rounds_its_promise_up():
    result = run().result
    figures = {"revenue": 1091, "upper_bound": 1110, "comparison": {"orthogonal": 1000}}
    assert verdict(result) == "No layout can earn more."
    assert verdict(result.model_copy(update={**figures, "proven_optimal": False})) == (
        "Earns 9.1 % more than placing the ads one by one; "
        "another layout could earn at most 1.8 % more."
    )
