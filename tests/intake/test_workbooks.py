"""Every kind of workbook, with what hides in one: links, hidden rows and escapes."""

import io
import re
import zipfile

import odfdo
import openpyxl
import pytest
import xlwt

from tests.intake.reading import problems, read
from tests.support.files import zipped

TARGET = "https://a.example/sale?x=1&y=2"
ROWS = [
    ["id", "logo", "price", "url"],
    [1, "a.png", 1200.5, "Our shop"],
    [2, "b.png", 6, "b.example"],
]


def saved(book):
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def rewritten(data, change):
    package = zipfile.ZipFile(io.BytesIO(data))
    return zipped(
        {name: change(package.read(name).decode(errors="ignore")) for name in package.namelist()}
    )


def xlsx():
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.active["D2"].hyperlink, book.active.row_dimensions[3].hidden = TARGET, True
    return saved(book)


def strict():
    names = r"http://schemas.openxmlformats.org/{}/2006/", "http://purl.oclc.org/ooxml/{}/"

    def change(xml):
        for part in ("spreadsheetml", "officeDocument"):
            xml = xml.replace(*(name.format(part) for name in names))
        return xml

    return rewritten(xlsx(), change)


def with_formula():
    formula = f'<f>HYPERLINK("{TARGET.replace("&", "&amp;")}","Our shop")</f><v>Our shop</v>'

    def change(xml):
        cell = re.sub('<c r="D2".*?</c>', f'<c r="D2" t="str">{formula}</c>', xml)
        return re.sub("<hyperlinks>.*</hyperlinks>", "", cell)

    return rewritten(xlsx(), change)


def tag(name, content="", **attributes):
    """An element of OpenDocument's tables. Attributes are `table:` ones, apart from values."""
    pairs = (
        f'{"office" if key.startswith("value") else "table"}:{key.replace("_", "-")}="{value}"'
        for key, value in attributes.items()
    )
    return f"<table:{name} {' '.join(pairs)}>{content}</table:{name}>"


def ods_cell(value):
    if not isinstance(value, str):
        return tag("table-cell", value_type="float", value=value)
    if value == "Our shop":
        value = f'<text:a xlink:href="{TARGET.replace("&", "&amp;")}">{value}</text:a>'
    return tag("table-cell", f"<text:p>{value}</text:p>", value_type="string")


def ods(rows=None):
    rows = rows or "".join(
        tag("table-row", "".join(map(ods_cell, row)), visibility=state)
        for row, state in zip(ROWS, ("visible", "visible", "filter"), strict=True)
    )
    rest = tag("table-row", tag("table-cell"), number_rows_repeated=1_048_000)
    table = tag("table", rows + rest).replace("<table:table ", '<table:table table:name="S"')
    blank = saved(odfdo.Document("spreadsheet"))
    return rewritten(blank, lambda xml: re.sub("(?s)<table:table .*</table:table>", table, xml))


@pytest.mark.parametrize("workbook", [xlsx, strict, with_formula, ods])
def test_the_link_behind_a_text_is_the_link_and_a_hidden_row_is_marked(workbook):
    ads = [(ad.id, ad.price, ad.url, ad.status) for ad in read(workbook()).ads]
    assert ads == [(1, 1200.5, TARGET, ""), (2, 6, "https://b.example", "hidden")]


def test_an_xls_is_read():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Ads")
    for line, row in enumerate([ROWS[0], [1, "a.png", 1200.5, TARGET], ROWS[2]]):
        for column, value in enumerate(row):
            sheet.write(line, column, value)
    sheet.row(2).hidden = True
    assert [(ad.id, ad.price, ad.status) for ad in read(saved(book)).ads] == [
        (1, 1200.5, ""),
        (2, 6, "hidden"),
    ]
    assert problems(saved(book)[:700])[0][1] in ("damaged_workbook", "not_a_price_list")


def test_a_link_that_differs_from_the_address_shown_gets_a_notice():
    data = rewritten(xlsx(), lambda xml: xml.replace("Our shop", "old.example"))
    assert f"opens “{TARGET}”" in read(data).notices[0].message


def test_an_escaped_line_break_does_not_end_up_in_a_link():
    data = rewritten(xlsx(), lambda xml: xml.replace(">b.example<", ">b.example/_x000D_\n<"))
    assert read(data).ads[1].url == "https://b.example/"


def test_a_row_repeated_a_billion_times_is_past_the_limit():
    cell = tag("table-cell", value_type="float", value=1, number_columns_repeated=10**8)
    rows = tag("table-row", cell, number_rows_repeated=10**9)
    assert problems(ods(rows), ads=50) == [(None, "limit")]
