"""The simple cells of a row: id, required and alt text."""

import re

from allocation.intake.problems import UnusableError, quoted

MAX_ID = 10**15 - 1  # spreadsheets and JavaScript keep 15 digits

# Not 1.000: that may be a thousand.
_ID = re.compile(r"['+#]?(\d{1,30})(?:[.,](?:0{1,2}|0{4,}))?", re.ASCII)
_PICTURE_OR_LINK = re.compile(
    r"://|\.(png|jpe?g|gif|webp|avif|bmp|tiff?|svg|heic)\b", re.IGNORECASE
)
_AS_TEXT = re.compile(r'="(.*)"')
_INVISIBLE = re.compile(
    r"^[\s\u200b-\u200f\u2060]+|(?<![\s\u200b-\u200f\u2060])[\s\u200b-\u200f\u2060]+$"
)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_YES = {"1", "yes", "y", "true", "t", "x", "required", "sold", "✓", "✔"}
_YES |= {"ja", "wahr", "waar", "oui", "vrai", "si", "sí", "verdadero", "tak", "prawda"}
_NO = {"", "0", "no", "n", "false", "f", "-", "optional"}
_NO |= {"nein", "falsch", "nee", "onwaar", "non", "faux", "falso", "nie", "fałsz"}


class NumberCell(str):
    """A workbook's true number, written with a dot whatever the column's text cells use."""

    format_texts: tuple[str, ...] = ()  # the literal parts of its format, such as a currency


def trim(cell: str) -> str:
    if isinstance(cell, NumberCell):
        return cell
    cell = cell.strip() if cell.isascii() else _INVISIBLE.sub("", cell)
    return as_text[1] if (as_text := _AS_TEXT.fullmatch(cell)) else cell


def looks_like_id(cell: str) -> bool:
    return bool(_ID.fullmatch(cell))


def names_a_picture_or_link(text: str) -> bool:
    return bool(_PICTURE_OR_LINK.search(text))


def read_id(cell: str) -> int:
    if (match := _ID.fullmatch(cell)) and 0 < int(match[1]) <= MAX_ID:
        return int(match[1])
    raise UnusableError(
        "bad_id",
        f"The id {quoted(cell) if cell else 'is empty, which'} is not a whole number above zero. "
        "Give each ad its own number, of up to 15 digits.",
    )


def read_required(cell: str) -> bool:
    word = re.sub(r"[.,]0+$", "", cell.casefold())
    if word not in _YES | _NO:
        raise UnusableError(
            "bad_required", f"{quoted(cell)} under “required” is unclear. Write yes or no."
        )
    return word in _YES


def read_alt(cell: str) -> str:
    return " ".join(_CONTROL.sub(" ", cell).split())
