"""How a browser's language writes numbers, according to the Unicode CLDR."""

from contextlib import suppress

from babel import Locale, UnknownLocaleError
from babel.numbers import get_decimal_symbol
from django.http import HttpRequest
from django.utils.translation.trans_real import parse_accept_lang_header


def writes_decimal_commas(request: HttpRequest) -> bool:
    """Whether the browser's first language writes a decimal comma.

    That is the best guess at how the user's spreadsheet program is set. An unknown language counts
    as writing a point.
    """
    languages = parse_accept_lang_header(request.headers.get("Accept-Language", ""))
    locale = _closest_locale(languages[0][0]) if languages else None
    return locale is not None and get_decimal_symbol(locale) == ","


def _closest_locale(tag: str) -> Locale | None:
    """Return the locale of a language tag, dropping subtags from its end until one is known."""
    while tag:
        with suppress(ValueError, UnknownLocaleError):
            return Locale.parse(tag, sep="-")
        tag = tag.rpartition("-")[0]
    return None
