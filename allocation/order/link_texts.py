"""The alternative text of each ad's link, which is also its name if its row gives none."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePosixPath
from urllib.parse import unquote, urlsplit

from allocation.intake import ListedAd
from allocation.intake.lists.cells import read_text
from allocation.intake.lists.links import host_of, is_web_address

_LONGEST_PATH = 40  # a longer one is seldom made of words


def link_texts(ads: Iterable[ListedAd]) -> dict[int, str]:
    """Return each ad's text by its id: its `alt`, its name, its link's host or its picture's name.

    Different ads that would have the same host get its path too, as in “shop.example/shoes”. If
    that is the same as well, they get their picture's name, as in “shop.example (shoes)”.
    """
    texts, nameless = {}, []
    for ad in ads:
        texts[ad.id] = ad.alt or ad.name or host_of(ad.url) or _stem(ad)
        if not (ad.alt or ad.name) and is_web_address(ad.url):
            nameless.append(ad)
    namesakes = _namesakes(nameless, texts)
    texts |= {ad.id: host_of(ad.url) + _path(ad.url) for ad in namesakes}
    for ad in _namesakes(namesakes, texts):
        texts[ad.id] = f"{host_of(ad.url)} ({_stem(ad)})" if ad.filename else texts[ad.id]
    return texts


def _namesakes(ads: list[ListedAd], texts: dict[int, str]) -> list[ListedAd]:
    """Return the ads that share their text with one of another picture or link."""
    creatives = defaultdict(set)
    for ad in ads:
        creatives[texts[ad.id]].add((ad.filename, ad.url))
    return [ad for ad in ads if len(creatives[texts[ad.id]]) > 1]


def _path(url: str) -> str:
    path = read_text(unquote(urlsplit(url).path)).rstrip("/")
    return path if len(path) <= _LONGEST_PATH else ""


def _stem(ad: ListedAd) -> str:
    return PurePosixPath(ad.filename).stem
