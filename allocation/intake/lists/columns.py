"""What a column's heading says about it."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

PAPER_ORDER = ("id", "filename", "price", "url")
# What a column can hold, by the name that `columns` and our own lists give it.
ROLES = {
    "id": "Id",
    "name": "Name",
    "filename": "Picture",
    "price": "Price",
    "url": "Link",
    "tier": "Tier",
    "size": "Size",
    "width": "Width",
    "height": "Height",
    "alt": "Alt text",
    "required": "Required",
    "status": "Status",
    "times": "Times",
    "from": "From",
    "until": "Until",
    "competitors": "Competitors",
    "dates": "From and until",
    "currency": "Currency",
}
TERMS = ("times", "from", "until", "competitors")  # kept as text: only a plan gives them a meaning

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
# Lists may use these for something else, so none makes a header. An earlier pattern wins.
_OPTIONAL = {
    "name": (
        r"(company|organi[sz]ation|sponsor|advertiser|business|brand)( name| billing)?",
        r"(full |display )?name|naam|nom|nombre|firma",
    ),
    "tier": (r"(sponsor(ship)? )?(tier|level|package)( name| title)?",),
    "size": (r"(ad |banner |logo )?(size|dimensions)( px| pixels)?",),
    "width": (r"(ad |logo )?width( px| pixels)?",),
    "height": (r"(ad |logo )?height( px| pixels)?",),
    "times": (r"times", r"appearances"),
    "from": (r"from", r"(runs? |valid )from|start( date)?|starts|first day|von"),
    "until": (r"until", r"(runs? |valid )(until|to)|end( date)?|ends|last day|till|to|bis"),
    "competitors": (r"competitors?( group)?",),
    "currency": (r"currency( code)?|währung|valuta|devise|moneda",),
}
_MEANINGS = {
    name: (column, rank)
    for column, (clear, vague) in _NAMES.items()
    for rank, names in enumerate((column, clear, vague))
    for name in names.split()
}
_UNIT = re.compile(r"\(.*\)|\[.*\]|(?:\bin\b)?[\s_](?:eur|euros?|usd|gbp|chf|pln|dollars?)$|\by/n$")
_SOME_PRICE = re.compile(r"\b(price|cost)\b")
_A_RATE = re.compile(r"pixel|\b(px|cpm|cpc)\b|(\bper\b|/) ?(1,?000 )?(click|view|impression|mille)")
_LONGEST_NAME = 60


def _meaning(cell: str) -> tuple[str, int] | None:
    """Return the role that a heading names by `_NAMES`, and a rank: the lower, the clearer."""
    if len(cell) > _LONGEST_NAME:
        return None
    name = unicodedata.normalize("NFKD", cell.casefold())
    if is_a_rate(name):
        return None
    words = _UNIT.sub("", name)
    compact = re.sub("[^a-z0-9]", "", words) or words  # nothing would be left of “#”
    if known := _MEANINGS.get(compact):
        return known
    return ("price", 1) if _SOME_PRICE.search(words.replace("_", " ")) else None


def is_a_rate(heading: str) -> bool:
    """Whether a heading names a rate, such as per pixel or click, which is not the ad's price."""
    return bool(_A_RATE.search(heading.casefold().replace("_", " ")))


def words_of(heading: str) -> str:
    """Return a heading's words in lower case, without digits and punctuation.

    “Company (Billing)” and “companyBilling” both give “company billing”.
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[: 2 * _LONGEST_NAME])
    return " ".join(re.findall(r"[^\W\d_]+", spaced.casefold()))


def is_header(cells: list[str]) -> bool:
    """Whether a row names at least two roles, and has neither a leading number nor a link."""
    if (cells and cells[0].isdigit()) or any("://" in cell for cell in cells):
        return False
    return len({meaning[0] for meaning in map(_meaning, cells) if meaning}) >= 2


def claims(header: Sequence[str]) -> dict[str, list[int]]:
    """Return, for each role, the columns whose headings name it most clearly."""
    ranks: dict[str, dict[int, list[int]]] = {}
    for index, cell in enumerate(header):
        if meaning := _any_meaning(cell[: 2 * _LONGEST_NAME]):
            role, rank = meaning
            ranks.setdefault(role, {}).setdefault(rank, []).append(index)
    return {role: by_rank[min(by_rank)] for role, by_rank in ranks.items()}


def role_of(heading: str) -> str:
    """Return the role that a heading names, or nothing if it names none."""
    return (_any_meaning(heading[: 2 * _LONGEST_NAME]) or ("",))[0]


@lru_cache(maxsize=1000)  # a JSON, YAML or TOML list repeats its headings for each sponsor
def _any_meaning(cell: str) -> tuple[str, int] | None:
    return _meaning(cell) or _optional_meaning(cell)


def _optional_meaning(cell: str) -> tuple[str, int] | None:
    """Return the role that a heading names by `_OPTIONAL`, and the rank of its pattern."""
    words = words_of(cell)
    for role, patterns in _OPTIONAL.items():
        for rank, pattern in enumerate(patterns):
            if re.fullmatch(pattern, words):
                return role, rank
    return None
