import io
from decimal import Decimal

import openpyxl
import pytest

from tests.intake.reading import ONE_ROW, PICTURES, problems, read, read_document, refusal, rows
from tests.support.files import png

A, B = "https://a.example/", "https://b.example/café?x=1&y=2"
CLEAN = f"1;a.png;12.5;{A};\n2;b.png;1300;{B};\n"
EXPECTED = [(1, 20, 12.5, A), (2, 30, 1300, B)]
TRACKER = "https://t.example/clk;123;456;v?https://shop.example"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("delimiter", [";", ",", "\t"])
def test_any_encoding_line_end_and_delimiter(encoding, line_end, delimiter):
    assert rows(CLEAN.replace("\n", line_end).replace(";", delimiter).encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "sep=|\n" + CLEAN.replace(";", "|"),
        "Id; filename ; price ; url;\n" + CLEAN.replace(";", " ; "),
        "Ad ID;File_Name;Price (EUR);Link\n" + CLEAN,
        f"URL;Notes;Cost;Image;No.\n{A};first one;12.5;a.png;1\n{B};;1300;b.png;2",
        "Spring campaign;;;\nExported 2026-01-05, by Kim\n\nid;filename;price;url\n" + CLEAN,
        "Spring campaign\n" + CLEAN,
        "2026\nValid from:;1.3.2026;until;31.3.2026\nid;filename;price;url\n" + CLEAN,
        "Price list;Acme;March 2026\n" + CLEAN + ";Total;1312.5\nPrices exclude VAT",
        "#;Image URL;Unit price in €;Link\n" + CLEAN.replace("1;a", "#1;a"),
        f'id;filename;price;url;weeks\n1;a.png;12.5;{A};"in\n1;2;3;4"\n2;b.png;1300;{B}',
        "id;filename;price;url\n;;EUR\n" + CLEAN + "Total;;1312.5",
        "\n;;;\n" + CLEAN.replace("\n", ";;;\n \n;;;;\n"),
        f'"1";"a.png";"12.5";"{A}"\n "2" ; "b.png" ;"1300";"{B}"',
        CLEAN.replace("1;a", "1.0;a").replace("2;b", "2,00;b"),
        ";" + CLEAN.replace("\n", "\n;"),
        f"id;filename;price;url\n1;a.png;12.5;{A}\nid;filename;price;url\n2;b.png;1300;{B}",
        f'id;filename;price;url;note\n1;a.png;12.5;{A};"two\nlines"\n2;b.png;1300;{B}',
        f"1;a.png;12.5;{A};Kim\n2;b.png;1300;{B};Lee",
    ],
)
def test_the_shape_of_the_table_does_not_matter(text):
    assert rows(text) == EXPECTED


@pytest.mark.parametrize(
    ("alt", "page"),
    [
        ("Crème brûlée à Noël", "cp1252"),
        ("Señor Müller’s £5 café", "cp1252"),
        ("Żółta łódź", "cp1250"),
        ("Příliš žluťoučký", "cp1250"),
        ("Şişli çiçekçi", "cp1254"),
        ("Магазин обуви", "cp1251"),
        ("Καφές με γάλα", "cp1253"),
        ("東京の店", "cp932"),
        ("서울 가게", "cp949"),
        ("Le café", "mac_roman"),
        ("北京最好的网上鞋店", "gbk"),
    ],
)
def test_a_windows_code_page_is_recognised_and_named(alt, page):
    inventory = read(f"id;filename;price;url;alt\n{ONE_ROW};{alt}".encode(page))
    assert inventory.ads[0].alt == alt
    assert page.removeprefix("cp") in inventory.notices[0].message


def test_the_archive_settles_a_code_page_that_the_text_leaves_open():
    assert rows(f"1;čaj.png;5;{A}".encode("cp1250"), {"čaj.png": png(7)}) == [(1, 7, 5, A)]


def workbook(*sheets, price_formats=()):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for sheet_rows in sheets:
        sheet = book.create_sheet()
        for row in sheet_rows:
            sheet.append(row)
    for line, price_format in enumerate(price_formats, start=1):
        sheet.cell(line, 3).number_format = price_format
    book.save(buffer)
    return buffer.getvalue()


def test_a_workbook_gives_its_numbers_as_excel_shows_them():
    ads = [
        ["ID", "File", "Price", "URL"],
        [1.0, "a.png", 0.1 + 0.2, A],
        [],
        ["2", "b.png", "1.300,00", B],
    ]
    inventory = read(workbook([["Read me first"]], ads))
    assert [(ad.id, ad.price) for ad in inventory.ads] == [(1, Decimal("0.3")), (2, 1300)]
    assert [notice.kind for notice in inventory.notices] == ["one_sheet"]


def test_a_notice_offers_a_workbooks_other_sheets():
    years = workbook([["logo", "price"], ["a.png", 26]], [["logo", "price"], ["moa.png", 27]])
    [notice] = (each for each in read(years).notices if each.kind == "one_sheet")
    options = notice.remedies[0].options
    assert read_document("years.xlsx", years, **options).ads[0].price == 27


@pytest.mark.parametrize("formats", [["0.00 [$€-407]", '"$"0.00'], ['0.00 "USD"', '0\\ "zł"']])
def test_a_workbook_that_mixes_currency_formats_is_refused(formats):
    ads = [[1, "a.png", 5, A], [2, "b.png", 5, B]]
    assert problems(workbook(ads, price_formats=formats)) == [(2, "mixed_currencies")]


def test_the_price_column_is_named_when_others_are_passed_over():
    inventory = read(
        f"id;filename;Price per pixel;Rate;Total price;url;Sold\n1;a.png;1;2;500;{A};yes"
    )
    assert (inventory.ads[0].price, inventory.ads[0].required) == (500, True)
    assert (
        "“Total price”. These columns were not used: “Price per pixel” and “Rate”"
        in inventory.notices[0].message
    )


@pytest.mark.parametrize(
    "text",
    [
        f"id,filename,url,price,alt\n1,a.png,{A},1,200",
        f"id,filename,url,price,name\n1,a.png,{A},$1,200.50",
        f"id;filename;price;url;alt\n{ONE_ROW}p;session=1",
    ],
)
def test_a_cell_that_may_have_spilled_into_an_empty_column_gets_a_notice(text):
    assert [(notice.line, notice.kind) for notice in read(text).notices] == [(2, "split_cell")]


def test_thousands_that_spill_in_every_row_get_a_notice_each():
    text = "filename,url,price,name\n" + f"a.png,{A},3,400\n" * 9
    assert [notice.kind for notice in read(text).notices] == ["split_cell"] * 9


def priced(*cells):
    return "\n".join(f"{id};a.png;{cell};{A}" for id, cell in enumerate(cells, start=1))


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["12,5", "1.234", "1.234.567,8"], ["12.5", "1234", "1234567.8"]),
        (["12.5", "1,234", "1,23,456.70"], ["12.5", "1234", "123456.7"]),
        (["0,5", "1,234"], ["0.5", "1.234"]),
        (["1.234", "7"], ["1.234", "7"]),
        (["1 234,50", "1\u00a0234", "1\u202f234", "1'234.5"], ["1234.5", "1234", "1234", "1234.5"]),
        (["€5", "5 €", "EUR 1.000,00", "5,- €", "6"], ["5", "5", "1000", "5", "6"]),
        (["$5", "US$ 6", "7 usd", "$.50"], ["5", "6", "7", "0.5"]),
        (["12,50 zł", "3 PLN"], ["12.5", "3"]),
        (["1.200,-", "950,-"], ["1200", "950"]),
        (["1.5E+3", "+2", "0"], ["1500", "2", "0"]),
        (["$2,400", "$75"], ["2400", "75"]),
        (["2.400 €", "75 €"], ["2400", "75"]),
        (["$0.125", "$2.400"], ["0.125", "2.4"]),
    ],
)
def test_the_whole_column_decides_how_prices_are_written(cells, values):
    assert [ad.price for ad in read(priced(*cells)).ads] == list(map(Decimal, values))


@pytest.mark.parametrize(
    ("cells", "line", "cause"),
    [
        (["7", "1,234"], 2, "no other price settles it"),
        (["1.5", "2,5", "1.234"], 3, "mixes decimal points and commas"),
        (["€5", "€6", "$7"], 3, "mixes currencies"),
        (["$5", "$6", "7 USD", "8 CAD"], 4, "mixes currencies"),
        *[
            (["5", bad], 2, "price")
            for bad in ("", "-5", "(5)", "5k", "5%", "NaN", "1e99", "1.2.3", "12 5")
        ],
    ],
)
def test_an_unclear_price_is_refused_with_its_cause(cells, line, cause):
    [problem] = refusal(priced(*cells)).problems
    assert problem.line == line
    assert cause in problem.message


@pytest.mark.parametrize(
    "text",
    [
        f"1;a.png;5;{TRACKER}",
        f"1;a.png;5;{TRACKER};\n2;b.png;5;{TRACKER};",
        f"id;filename;price;url;\n1;a.png;5;{TRACKER};",
        f'id;url;filename;price\n1;"{TRACKER}";a.png;5',
        f"1,a.png,5,{TRACKER}",
    ],
)
def test_a_click_tracker_keeps_its_semicolons(text):
    inventory = read(text)
    assert (inventory.ads[0].url, inventory.notices) == (TRACKER, [])


def test_a_split_link_before_another_column_is_refused():
    assert problems(f"id;filename;price;url;alt\n1;a.png;5;{TRACKER};Shop") == [(2, "bad_row")]


def test_a_bare_host_gets_https_and_a_notice():
    inventory = read("1;a.png;5;www.shop.example/sale")
    assert inventory.ads[0].url == "https://www.shop.example/sale"
    assert [(notice.line, notice.kind) for notice in inventory.notices] == [(1, "https_added")]


@pytest.mark.parametrize(
    "url",
    [
        "javascript:alert(1)",
        "JavaScript://a.example/%0Aalert(1)",
        "java\tscript:x",
        "data:text/html,x",
        "https://",
    ],
)
def test_script_data_and_empty_links_are_refused(url):
    assert problems(f"id;filename;price;url\n1;a.png;5;{url}") == [(2, "bad_url")]


def test_alt_and_required_are_optional_columns_and_rows_may_share_a_picture():
    text = f"id;filename;price;url;Alt text;Required\n{ONE_ROW};Hats & more;yes\n2;a.png;5;{A};;"
    assert [(ad.alt, ad.required) for ad in read(text).ads] == [
        ("Hats & more", True),
        ("", False),
    ]


def test_every_problem_is_reported_at_once_and_its_row_can_be_skipped():
    text = f"{ONE_ROW}\n1;b.png;5;{A}\nx;bb.png;free;{A}\n9;a.png"
    error = refusal(text)
    assert problems(text) == [
        (2, "duplicate_id"),
        (3, "bad_price"),
        (3, "missing_picture"),
        (4, "bad_price"),
    ]
    assert "ads.csv, line 3: “bb.png” is not in ads.zip. Did you mean “b.png”?" in str(error)
    assert error.skippable
    inventory = read(text, skip_bad_rows=True)
    assert ([ad.id for ad in inventory.ads], inventory.problems) == ([1], error.problems)


@pytest.mark.parametrize(
    "row", [f"2;gone.png;5;{A};yes", f"2;a.png;5;{A};perhaps", f"2;a.png;5;{A};x;yes"]
)
def test_the_row_of_an_ad_that_may_be_sold_is_never_skipped(row):
    text = f"id;filename;price;url;required\n{ONE_ROW};\n{row}"
    assert not refusal(text, skip_bad_rows=True).skippable


def test_a_thousand_alike_are_summarised():
    error = refusal(priced(*["free"] * 1000))
    assert len(error.problems) == 21
    assert "979 more like this follow, up to line 1000" in error.problems[-1].message


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("", "empty"),
        ("id;filename;price;url", "empty"),
        (f"id;filename;url\n1;a.png;{A}", "bad_header"),
        (f"id;filename;cost;bid;url\n1;a.png;1;2;{A}", "bad_header"),
        (f'id;filename;price;url;alt\n{ONE_ROW};"Open\n2;b.png;5;{A};Next', "broken_row"),
        (f"{ONE_ROW}éèê".encode() + b"\xe9", "unknown_encoding"),
        (b"%PDF-1.7", "not_a_price_list"),
        (PICTURES["a.png"], "not_a_price_list"),
    ],
)
def test_a_list_that_cannot_be_read_says_why(text, kind):
    assert problems(text) == [(None, kind)]
