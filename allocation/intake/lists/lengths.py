"""Sizes and lengths in pixels, as people write them."""

import re

from allocation.findings import UnusableError, quoted

_LENGTH = r"0*([1-9]\d{0,5})(?:[.,]0{1,2})?\s*(?:px|pixels?)?"
_ONE = re.compile(_LENGTH, re.ASCII | re.IGNORECASE)
_BOTH = re.compile(rf"{_LENGTH}\s*(?:[x×*]|by)\s*{_LENGTH}", re.ASCII | re.IGNORECASE)


def is_length(text: str) -> bool:
    """Whether a text is one length, such as “120” or “120 px”."""
    return bool(_ONE.fullmatch(text))


def is_size(text: str) -> bool:
    """Whether a text is a width and a height, such as “728x90”."""
    return bool(_BOTH.fullmatch(" ".join(text.split())))


def read_length(text: str) -> int | None:
    """Read a length in pixels; an empty text gives None. Raises `UnusableError`."""
    if not text:
        return None
    if match := _ONE.fullmatch(text):
        return int(match[1])
    raise UnusableError(
        "bad_size", f"{quoted(text)} is not a length. Give whole pixels above zero, as in 120."
    )


def read_size(text: str) -> tuple[int, int]:
    """Read a width and a height in pixels. Raises `UnusableError`."""
    if match := _BOTH.fullmatch(" ".join(text.split())):
        return int(match[1]), int(match[2])
    raise UnusableError(
        "bad_size", f"{quoted(text)} is not a size. Give width and height in pixels, as in 728x90."
    )
