"""Cleans and classifies cells, and reads the simple ones: id, required, and texts."""

import re

from allocation.findings import UnusableError, quoted

MAX_ID = 10**15 - 1  # spreadsheets and JavaScript keep 15 digits
_FORMULA_STARTS = tuple("=+-@\t\r＝＋－＠")  # noqa: RUF001

# Not 1.000: that may be a thousand.
_ID = re.compile(r"['+#]?(\d{1,30})(?:[.,](?:0{1,2}|0{4,}))?", re.ASCII)
_PICTURE = r"\.(png|jpe?g|gif|webp|avif|bmp|tiff?|svg|heic|ico)"
_PICTURE_OR_LINK = re.compile(rf"://|{_PICTURE}\b", re.IGNORECASE)
_PICTURE_NAME = re.compile(rf"{_PICTURE}$", re.IGNORECASE)
_DOCUMENT_NAME = re.compile(r"(^|/)(sponsors|partners|ads)\.(json|ya?ml|toml)$", re.IGNORECASE)
_AS_TEXT = re.compile(r'="(.*)"')
_INVISIBLE = re.compile(
    r"^[\s\u200b-\u200f\u2060]+|(?<![\s\u200b-\u200f\u2060])[\s\u200b-\u200f\u2060]+$"
)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
YES = {"1", "yes", "y", "true", "t", "on", "x", "required", "sold", "✓", "✔"}
YES |= {"ja", "wahr", "waar", "oui", "vrai", "si", "sí", "verdadero", "tak", "prawda"}
NO = {"0", "no", "n", "false", "f", "off", "-", "optional"}
NO |= {"nein", "falsch", "nee", "onwaar", "non", "faux", "falso", "nie", "fałsz"}


class NumberCell(str):
    """A workbook's true number, written with a dot whatever the column's text cells use."""

    format_texts: tuple[str, ...] = ()  # the literal parts of its format, such as a currency
    places: int | None = None  # the decimals that its format shows, if that fixes them


class LinkCell(str):
    """A workbook's text with a link behind it. The target is empty if a formula works it out."""

    target: str


def linked(text: str, target: str | None) -> str:
    """Return the text as a `LinkCell` if it has a link's target and is no number."""
    if target is None or isinstance(text, NumberCell):
        return text
    cell = LinkCell(trim(text) or target.strip())  # a formula may have no stored text
    cell.target = target.strip()
    return cell


def trim(cell: str) -> str:
    """Return a cell without the blank or invisible characters around it.

    The two ways to force text in a spreadsheet, a leading apostrophe and ="…", are undone too. A
    cell of a subclass, such as `NumberCell`, stays as it is.
    """
    if type(cell) is not str:
        return cell
    cell = cell.strip() if cell.isascii() else _INVISIBLE.sub("", cell)
    if cell.startswith("'") and cell[1:].lstrip("'").startswith(_FORMULA_STARTS):
        return cell[1:]  # as `guarded` writes it
    return as_text[1] if (as_text := _AS_TEXT.fullmatch(cell)) else cell


def guarded(text: str) -> str:
    """Put an apostrophe before a text that a spreadsheet would take for a formula."""
    return f"'{text}" if text.lstrip().lstrip("'").startswith(_FORMULA_STARTS) else text


def looks_like_id(cell: str) -> bool:
    """Whether a cell is a whole number as ids are written, such as 7, #7 or 7.0."""
    return bool(_ID.fullmatch(cell))


def names_a_picture_or_link(text: str) -> bool:
    """Whether a text holds “://” or a picture's file extension anywhere."""
    return bool(_PICTURE_OR_LINK.search(text))


def is_picture_name(text: str) -> bool:
    """Whether a text ends in a picture's file extension."""
    return bool(_PICTURE_NAME.search(text))


def is_table_name(text: str) -> bool:
    """Whether a text ends in the file extension of a CSV file or a workbook."""
    return text.lower().endswith((".csv", ".tsv", ".xlsx", ".xls", ".ods"))


def is_list_name(text: str) -> bool:
    """Whether a file's name is a price list's. Other JSON, YAML and TOML files may be anything."""
    return bool(_DOCUMENT_NAME.search(text)) or is_table_name(text)


def read_id(cell: str) -> int | str:
    """Return a cell's number if it is one that can serve as an id, else its text."""
    if (match := _ID.fullmatch(cell)) and 0 < int(match[1]) <= MAX_ID:
        return int(match[1])
    return read_text(cell)


def read_required(cell: str) -> bool:
    """Read a yes or a no; an empty cell is a no. Raises `UnusableError` for anything else."""
    word = re.sub(r"[.,]0+$", "", cell.casefold())
    if word and word not in YES | NO:
        raise UnusableError(
            "bad_required", f"{quoted(cell)} under “required” is unclear. Write yes or no."
        )
    return word in YES


def on_one_line(cell: str) -> str:
    """Return a cell as a form's field can hold it, with a space for each control character."""
    return _CONTROL.sub(" ", cell).strip()


def read_text(cell: str) -> str:
    """Return a cell on one line, with control characters and runs of spaces as single spaces."""
    return " ".join(_CONTROL.sub(" ", cell).split()) if cell else ""
