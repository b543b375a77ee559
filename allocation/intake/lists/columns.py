"""Which column holds what."""

import re
import unicodedata

from allocation.intake.problems import UnusableError, quoted

PAPER_ORDER = ("id", "filename", "price", "url")

# Names that can mean nothing else, then names that count only where no clearer one is present.
_NAMES = {
    "id": (
        "adid advertid advertisementid identifier",
        "no nr num number adno adnumber # nummer ad",
    ),
    "filename": (
        "file imagefile imagefilename imagename picturefile picturename dateiname bestandsnaam",
        "image img picture pic photo logo creative path imagepath filepath datei bild bestand "
        "fichier archivo imagen plik imageurl",
    ),
    "price": (
        "adprice preis prijs prix precio prezzo preco cena",
        "cost bid amount value fee rate",
    ),
    "url": (
        "link href linkurl targeturl clickurl destinationurl landingurl landingpageurl "
        "clickthroughurl",
        "website web site target destination landingpage clickthrough address webaddress uri lien",
    ),
    "alt": ("alttext alternativetext altattribute", ""),
    "required": ("isrequired mandatory mustplace", "sold booked guaranteed"),
}
# Lists may use these names for something else, so none makes a header, and rivals cancel out.
_OPTIONAL = {
    "tier": re.compile(r"(sponsor(ship)? )?(tier|level|package)( name)?"),
    "size": re.compile(r"(ad |banner |logo )?(size|dimensions)( px| pixels)?"),
    "width": re.compile(r"(ad |logo )?width( px| pixels)?"),
    "height": re.compile(r"(ad |logo )?height( px| pixels)?"),
}
_MEANINGS = {
    name: (column, rank)
    for column, (clear, vague) in _NAMES.items()
    for rank, names in enumerate((column, clear, vague))
    for name in names.split()
}
_UNIT = re.compile(r"\(.*\)|\[.*\]|(?:\bin\b)?[\s_](?:eur|euros?|usd|gbp|chf|pln|dollars?)$|\by/n$")
_SOME_PRICE = re.compile(r"\b(price|cost)\b")
_A_RATE = re.compile(r"pixel|\b(px|cpm|cpc)\b")
_LONGEST_NAME = 60


def _meaning(cell: str) -> tuple[str, int] | None:
    if len(cell) > _LONGEST_NAME:
        return None
    name = unicodedata.normalize("NFKD", cell.casefold())
    if _A_RATE.search(name):  # a price per pixel or per click is not the ad's price
        return None
    words = _UNIT.sub("", name)
    known = _MEANINGS.get(re.sub("[^a-z0-9]", "", words) or words)
    return known or (("price", 1) if _SOME_PRICE.search(words.replace("_", " ")) else None)


def is_header(cells: list[str]) -> bool:
    if any(cell.isdigit() for cell in cells[:1]) or any("://" in cell for cell in cells):
        return False
    return len({meaning[0] for meaning in map(_meaning, cells) if meaning}) >= 2


def read_header(cells: list[str]) -> dict[str, int]:
    """The index of each known column."""
    claims: dict[str, list[tuple[int, int]]] = {}
    for index, cell in enumerate(cells):
        if meaning := _meaning(cell):
            claims.setdefault(meaning[0], []).append((meaning[1], index))
    for column, rivals in claims.items():
        rivals.sort()
        if len(rivals) > 1 and rivals[0][0] == rivals[1][0]:
            first, second = (quoted(cells[index]) for _, index in rivals[:2])
            raise UnusableError(
                "bad_header", f"Both {first} and {second} could be the {column} column. Rename one."
            )
    words = [" ".join(re.findall("[a-z]+", cell.casefold())) for cell in cells]
    for column, pattern in _OPTIONAL.items():
        if len(found := [(0, i) for i, name in enumerate(words) if pattern.fullmatch(name)]) == 1:
            claims[column] = found
    needed = [column for column in PAPER_ORDER if column != "price" or "tier" not in claims]
    if missing := [column for column in needed if column not in claims]:
        raise UnusableError(
            "bad_header",
            f"The header has no column for {' or '.join(missing)}. "
            f"Name the columns {', '.join(PAPER_ORDER)}.",
        )
    return {column: rivals[0][1] for column, rivals in claims.items()}
