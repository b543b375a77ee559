"""Currency signs and codes, in a price, in a heading or in a column of their own."""

import re
import unicodedata

_CODES = re.compile(
    "AED|ARS|AUD|BGN|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|ISK|JPY|KES|"
    "KRW|MAD|MXN|MYR|NGN|NOK|NZD|PEN|PHP|PKR|PLN|RON|RSD|RUB|SAR|SEK|SGD|THB|TRY|TWD|UAH|USD|VND|"
    "ZAR"
)
WRITE_DECIMAL_POINTS = {"USD", "GBP", "CAD", "AUD", "NZD", "CHF", "JPY", "CNY", "INR", "MXN"}
_SIGNS = {
    sign: frozenset(codes.split())
    for signs, codes in {
        "$ dollar dollars": "USD CAD AUD NZD MXN SGD HKD ARS CLP COP TWD",
        "€ euro euros": "EUR",
        "£": "GBP",
        "¥": "JPY CNY",
        "kr": "DKK NOK SEK ISK",
        "us$": "USD",
        "c$ ca$": "CAD",
        "a$ au$": "AUD",
        "r$": "BRL",
        "zł": "PLN",
        "kč": "CZK",
        "ft": "HUF",
        "fr sfr": "CHF",
        "lei": "RON",
        "₹ rs": "INR",
        "₽ руб": "RUB",  # noqa: RUF001
        "₺ tl": "TRY",
    }.items()
    for sign in signs.split()
}
_IN_ANY_CASE = {"eur", "euro", "euros", "usd", "gbp", "chf", "pln", "dollar", "dollars"}


def currency_codes(mark: str) -> frozenset[str]:
    """Return the currencies that a sign or code may stand for."""
    mark = mark.rstrip(".")
    code = mark.strip("$€£ ").upper()
    if _CODES.fullmatch(code):
        return frozenset([code])
    if codes := _SIGNS.get(mark.casefold()):
        return codes
    return frozenset([mark]) if _is_sign(mark) else frozenset()


def is_surely_a_currency(text: str) -> bool:
    """Whether a text names a currency even with no figure beside it, unlike “Fr” or “try”."""
    is_a_word = text.isascii() and text.isalpha() and text.casefold() not in _IN_ANY_CASE
    return bool(_CODES.fullmatch(text) if is_a_word else currency_codes(text))


def currency_in(heading: str) -> str:
    """Return the currency that a heading such as “Preis (€)” or “price_eur” names, if any."""
    words = re.findall(r"[A-Z]{1,2}\$|[^\W\d_]+|\S", heading)
    in_brackets = filter(currency_codes, re.findall(r"[(\[] *(\S+?) *[)\]]", heading))
    if currency := next(in_brackets, ""):
        return str(currency)
    return str(next(filter(is_surely_a_currency, words), ""))


def _is_sign(mark: str) -> bool:
    return len(mark) == 1 and unicodedata.category(mark) == "Sc"
