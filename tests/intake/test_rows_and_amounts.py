"""No row is lost, and no amount is misread, in silence."""

import io
import re
import struct
import zipfile
from datetime import date
from decimal import Decimal

import odfdo
import openpyxl
import pytest
import xlwt

from allocation.intake.pictures.decoding import Raster
from tests.intake.reading import problems, read
from tests.support.animations import blinking
from tests.support.banners import outcome_of
from tests.support.files import png, zipped


def prices(text):
    return [ad.price for ad in read(text).ads]


def notices(text, kind):
    return [each for each in read(text).notices if each.kind == kind]


@pytest.mark.parametrize("heading", ["Preis (€)", "price_eur", "Price in EUR", "Pris (kr)"])
def test_a_currency_in_the_heading_counts_like_one_in_the_cell(heading):
    assert prices(f"Bild;{heading}\na.png;4.000\na.png;1.250\na.png;300") == [4000, 1250, 300]


def test_without_a_currency_the_notice_says_which_reading_was_taken():
    text = "filename;price\na.png;4.000\na.png;300"
    [notice] = notices(text, "decimal_dot")
    assert "four, not four thousand" in notice.message
    answers = (outcome_of(text, {"a.png": png()}, **each.options) for each in notice.remedies)
    assert [each.result.revenue for each in answers] == [304, 4300]


@pytest.mark.parametrize("heading", ["currency", "Billed in"])
def test_a_column_of_currencies_may_hold_only_one(heading):
    text = f"filename;price;{heading}\na.png;4000;JPY\na.png;120;"
    assert problems(f"{text}USD") == [(3, "mixed_currencies")]
    assert prices(f"{text}JPY") == [4000, 120]


def test_a_sign_is_read_as_the_currency_that_the_column_names():
    text = "filename;price;currency\na.png;$4000;CAD\na.png;$120;"
    assert problems(f"{text}USD") == [(3, "mixed_currencies")]
    assert prices(f"{text}-") == [4000, 120]


def test_a_total_is_recognised_under_decimal_commas_and_a_tiers_heading_is_no_ad():
    text = "name;logo;price;tier\nGold sponsors;;;Gold\n"
    text += "A;a.png;1.000;\nB;a.png;200,50;\nAlle;;1.200,50;"
    assert len(notices(text, "no_ad")) == 2


def test_other_currencies_do_not_matter_if_the_prices_heading_names_its_own():
    assert prices("filename;Price (USD);currency\na.png;40;JPY\na.png;12;EUR") == [40, 12]


TWO_ADS = "name,logo,price\nKip,a.png,100\nMoa,a.png,150\n"


@pytest.mark.parametrize(
    "row", ["Acme,,5000", "Total Wine,,5000", "Acme,,100", "Max,,5000", "Discount Ads,,900"]
)
def test_a_row_that_neither_says_total_nor_adds_up_is_an_ad_without_a_picture(row):
    assert problems(TWO_ADS + row) == [(4, "missing_picture")]


def test_that_holds_for_the_first_row_of_a_list_without_a_header():
    assert problems("Acme;;5000\n2;a.png;5;https://a.example/") == [(1, "missing_picture")]


@pytest.mark.parametrize(
    "rows",
    [
        "Total,,999",
        "Total incl. freight,,270",
        "Sales tax,,24",
        "Q2\nA,a.png,7\nTotal May,,7",
        "VAT 20%,,50",
        ",,250",
        "Insgesamt,,250",
        "Q2\nA,a.png,1\nB,a.png,2\nQ2,,3",
    ],
)
def test_a_row_that_says_so_or_adds_up_is_a_total(rows):
    assert "total" in notices(TWO_ADS + rows, "no_ad")[-1].message


@pytest.mark.parametrize(
    ("heading", "shown", "marked", "status"),
    [
        ("Is Public?", "true", "false", "private"),
        ("hidden", "no", "yes", "hidden"),
        ("past", "", "TRUE", "past"),
        ("Visibility", "public", "private", "private"),
        ("tier", "Gold", "Past sponsors", "Past sponsors"),
    ],
)
def test_a_row_that_is_not_to_be_shown_is_named_with_the_way_to_leave_it_out(
    heading, shown, marked, status
):
    text = f"name,logo,price,{heading}\nKip,a.png,1,{shown}\nMoa,a.png,5,{marked}"
    [notice] = (n for n in outcome_of(text, {"a.png": png()}).result.notices if "_row" in n.kind)
    assert f"“Moa” is marked “{status}”" in notice.message
    assert notice.remedies[0].options == {"exclude": "Moa"}


@pytest.mark.parametrize(
    "link", ["http://.www.moa.example", "https://moa,example/", "https://https://a.example"]
)
def test_a_link_that_looks_mistyped_is_taken_with_a_notice(link):
    text = f"1;a.png;5;{link};"
    assert (read(text).ads[0].url, len(notices(text, "odd_link"))) == (link, 1)


HEADER = ["filename", "price", "from", "until"]
ROW = ["a.png", 1000 / 3, date(2027, 1, 1), date(2027, 2, 1)]
FORMATS = ["General", '#,##0.00 "€"', "d-mmm-yy", "mmm-yy"]


def saved(book):
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def xlsx():
    book = openpyxl.Workbook()
    book.active.append(HEADER)
    book.active.append(ROW)
    for cell, number_format in zip(book.active[2], FORMATS, strict=True):
        cell.number_format = number_format
    return saved(book)


def xls(row=ROW):
    sheet = (book := xlwt.Workbook()).add_sheet("Ads")
    for column, heading in enumerate(HEADER):
        sheet.write(0, column, heading)
        sheet.write(1, column, row[column], xlwt.easyxf(num_format_str=FORMATS[column]))
    return saved(book)


def ods(name="<text:p>Kip</text:p>"):
    document = odfdo.Document("spreadsheet")
    document.body.clear()
    for style in (
        '<number:number-style style:name="N1"><number:number number:decimal-places="2"/>'
        "</number:number-style>",
        '<number:date-style style:name="N3"><number:month/><number:year/></number:date-style>',
        *(f'<style:style style:name="ce{n}" style:data-style-name="N{n}"/>' for n in (1, 3)),
    ):
        document.content.get_element("//office:automatic-styles").append(
            odfdo.Element.from_tag(style)
        )
    table, row = odfdo.Table("Ads"), odfdo.Row()
    table.set_row_values(0, [*HEADER, "name"])
    for column, value in enumerate(ROW):
        row.append(odfdo.Cell(value, style=f"ce{column}"))
    row.append(odfdo.Element.from_tag(f"<table:table-cell>{name}</table:table-cell>"))
    table.append(row)
    document.body.append(table)
    return saved(document)


@pytest.mark.parametrize("workbook", [xlsx, xls, ods])
def test_a_workbooks_price_and_month_are_what_it_shows(workbook):
    [ad] = read(workbook()).ads
    assert (ad.price, ad.terms[1][:10], ad.terms[2]) == (Decimal("333.33"), "2027-01-01", "2027-02")


@pytest.mark.parametrize("space", ["<text:s/>", "<text:line-break/>", "<text:tab/>"])
def test_a_space_that_is_an_element_stays_a_space(space):
    assert read(ods(f"<text:p>Kip{space}Beds</text:p>")).ads[0].name == "Kip Beds"


def test_a_number_that_is_no_date_in_a_cell_for_dates_spoils_nothing():
    assert read(xls([*ROW[:2], 20270104, ROW[3]])).ads[0].terms[1] == "20270104"


def test_cells_and_rows_need_no_addresses():
    book = openpyxl.Workbook()
    book.active.append(["filename", "price", "url"])
    book.active.append(["a.png", 5, '=HYPERLINK("https://kip.example/","site")'])
    package = zipfile.ZipFile(io.BytesIO(saved(book)))
    parts = {name: re.sub(rb' r="\w+"', b"", package.read(name)) for name in package.namelist()}
    assert read(zipped(parts)).ads[0].url == "https://kip.example/"


@pytest.mark.parametrize(("repeats", "times", "plays"), [(0, 1, 1), (1, 3, 3), (1, None, 0)])
def test_an_avif_plays_as_often_as_its_edit_list_says(repeats, times, plays):
    avif = bytearray(blinking([100, 100], "AVIF"))
    edits, header = avif.index(b"elst") + 4, avif.index(b"tkhd") + 4
    avif[edits + 3] = repeats
    if times:
        [once] = struct.unpack_from(">Q", avif, edits + 8)
        struct.pack_into(">Q", avif, header + 28, times * once)
    assert Raster(bytes(avif)).plays == plays
