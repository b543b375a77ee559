"""What an ad is called whose row gives it no name."""

from tests.support.banners import make
from tests.support.files import png


def texts_of(*rows):
    lines = (f"{id};{file};5;{url};" for id, (file, url) in enumerate(rows, 1))
    pictures = {file: png(10, 10) for file, _ in rows}
    result, _ = make("\n".join(lines), pictures, size="100x10", algorithm="orthogonal")
    return [ad.alt for ad in sorted(result.placements, key=lambda ad: ad.id)]


def test_ads_on_one_host_are_told_apart_by_their_paths_or_else_their_pictures():
    assert texts_of(
        ("a.png", "https://shop.example/caf%C3%A9/"),
        ("b.png", "https://shop.example/"),
        ("hats.png", "https://shop.example/item?id=1"),
        ("ties.png", "https://shop.example/item?id=2"),
        ("e.png", "https://other.example/page"),
    ) == [
        "shop.example/café",
        "shop.example",
        "shop.example (hats)",
        "shop.example (ties)",
        "other.example",
    ]


def test_two_rows_of_one_ad_keep_their_host():
    assert texts_of(*[("a.png", "https://shop.example/shoes")] * 2) == ["shop.example"] * 2
