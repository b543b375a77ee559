import pytest

from allocation.web.languages import writes_decimal_commas

COMMAS = ["de", "de-DE,en;q=0.9", "en;q=0.5,nl", "de-AT", "es", "es-AR", "pt-BR", "fr-CA", "no"]
POINTS = ["en-US,de;q=0.9", "de-CH", "it-CH", "de-LI", "es-419", "es-MX", "es-US", "es-PE", "ja"]


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        *((header, True) for header in COMMAS),
        *((header, False) for header in POINTS),
        ("sr-Latn-RS", True),
        ("zh-Hant-TW", False),
        ("de-JP", True),  # CLDR has no such locale, so the language decides
        ("de-CH-1996", False),
        ("de-CH-u-co-phonebk", False),
        ("de-DE-u-co-phonebk", True),
    ],
)
def test_the_first_language_and_its_region_decide(rf, header, expected):
    assert writes_decimal_commas(rf.get("/", headers={"Accept-Language": header})) is expected


@pytest.mark.parametrize(
    "header", [None, "", "*", "xx", "x-private", "../de", "de;q=x", "a-" * 999]
)
def test_a_missing_or_unknown_language_writes_a_point(rf, header):
    headers = {} if header is None else {"Accept-Language": header}
    assert writes_decimal_commas(rf.get("/", headers=headers)) is False
