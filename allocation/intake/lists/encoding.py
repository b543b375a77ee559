"""Decodes the bytes of a price list to text, guessing the encoding where it must."""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

from allocation.findings import Findings, UnusableError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _latin(*alphabets: str) -> str:
    """Return a pattern for a word in one of these alphabets, each given by its extra letters.

    A long run of accented letters alone does not match.
    """
    return r"(?![^a-z]{3,}$)(?:" + "|".join(f"[a-z{letters}]+" for letters in alphabets) + ")"


# What a word looks like in the languages of each code page, the likeliest page first. Detection
# libraries want more text than the few accented words of a price list, and misread “café”.
_WORDS = {
    "cp1252": _latin(
        "àâæçéèêëîïôœùûü", "äöüßé", "áéíñóúüºª", "áâãàçéêíóôõú", "àèéìòù", "æøåäöé", "áðéíóúýæö"
    ),
    "cp1250": _latin("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": _latin("çğıİöşüâî"),
    "cp1251": "[а-яёєіїґўђјљњћџ]+",  # noqa: RUF001
    "cp1253": "[ά-ώΐ]+",
    "cp1257": _latin("āčēģīķļņšūž", "ąčęėįšųūž", "äöõüšž"),
    "cp1255": "[\u05d0-\u05ea]+",
    "cp1256": "[\u0621-\u06d2]+",
    "cp932": "[a-z\u3000-\u30ff\u4e00-\u9fff]+",
    "cp949": "[a-z\uac00-\ud7a3]{1,8}",  # unlike Chinese, Korean has spaces
    "gbk": "[a-z\u3000-\u303f\u4e00-\u9fff]+",
    "cp950": "[a-z\u3000-\u303f\u4e00-\u9fff]+",
    "cp874": "[\u0e01-\u0e5b]+",
}
_WORDS["mac_roman"] = _WORDS["cp1252"]
_WORD = re.compile(r"[^\x00-@\[-`{-\x7f\s€£¥“”„‘’–—…«»°©®™×·•]+")
_CELL = re.compile(r'[^;,\t\r\n"]+')
_SAMPLE_LINES = 300


def decode(data: bytes, is_picture: Callable[[str], bool], findings: Findings) -> str:
    """Return a list's text. Raises `UnusableError` if it is no text, or cannot be decoded.

    A byte-order mark counts first, then UTF-8. Otherwise a code page is guessed, with a notice.
    `is_picture` tells whether the archive holds a file name, which guides that guess.
    """
    marked = next(
        (name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), _unmarked_utf16(data)
    )
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked not in (None, "utf-8-sig"):
            raise _not_text() from None
        text = _decode_legacy(data.removeprefix(codecs.BOM_UTF8), is_picture, findings)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise _not_text(f" Line {line} holds a zero byte.")
    return text.replace("\ufeff", "").rstrip("\x1a")  # joined files repeat the mark; DOS ends one


def _not_text(detail: str = "") -> UnusableError:
    message = f"This is not a plain text file.{detail} Save the price list as CSV or .xlsx."
    return UnusableError("not_a_price_list", message)


def _unmarked_utf16(data: bytes) -> str | None:
    """Return the UTF-16 codec that the zero bytes at the start point to, if any."""
    start = data[:400]
    if start[1::2].count(0) > len(start) // 4:
        return "utf-16-le"
    return "utf-16-be" if start[::2].count(0) > len(start) // 4 else None


def _decode_legacy(data: bytes, is_picture: Callable[[str], bool], findings: Findings) -> str:
    """Decode a list that is not UTF-8 in the most plausible code page, and add a notice."""
    lines = data.splitlines(keepends=True)
    legacy = [line for line in lines if not _is_utf8(line)]
    first_line = lines.index(legacy[0]) + 1
    if any(map(_is_damaged_utf8, legacy)) and _is_damaged_utf8(data):
        raise UnusableError(
            "unknown_encoding",
            f"The list is UTF-8, but line {first_line} holds a byte that is not. "
            "Retype the odd character, and save the list as “CSV UTF-8”.",
        )
    sample = b"".join(legacy[:_SAMPLE_LINES])
    scores = {}
    for page in _WORDS:
        with suppress(UnicodeDecodeError):
            b"".join(legacy).decode(page)
            scores[page] = _implausibility(sample.decode(page), page, is_picture)
    if not scores:
        raise UnusableError(
            "unknown_encoding", "The text's encoding is unknown. Save the list as “CSV UTF-8”."
        )
    page = min(scores, key=lambda page: scores[page])
    findings.notice(
        first_line,
        "encoding_guessed",
        f"The list is not UTF-8, and was read in the code page {page.removeprefix('cp')}. "
        "If a link or alt text looks wrong, save it as “CSV UTF-8”.",
    )
    # Lines added later in another editor may be UTF-8; in double-byte pages that is chance.
    mixed = len(sample.decode(page)) == len(sample)
    return "".join(line.decode("utf-8" if mixed and _is_utf8(line) else page) for line in lines)


def _is_utf8(line: bytes) -> bool:
    try:
        line.decode()
    except UnicodeDecodeError:
        return False
    return True


def _is_damaged_utf8(data: bytes) -> bool:
    """Whether the bytes are UTF-8 with a few bad ones, and not text in a code page.

    Text in a code page has the odd valid UTF-8 sequence too, but few.
    """
    text = data.decode(errors="replace")
    invalid = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - invalid > 2 * invalid


def _implausibility(text: str, page: str, is_picture: Callable[[str], bool]) -> tuple[int, int]:
    """Return a sort key for a text decoded in this code page: the lower, the likelier.

    File names that the archive holds count first, then words that look real.
    """
    found = sum(is_picture(cell.strip()) for cell in _CELL.findall(text) if not cell.isascii())
    words = (word for word in _WORD.findall(text) if not word.isascii())
    return -found, sum(not _looks_real(word, page) for word in words)


def _looks_real(word: str, page: str) -> bool:
    capital_inside = any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(word))
    return not capital_inside and bool(re.fullmatch(_WORDS[page], word.replace("İ", "i").lower()))
