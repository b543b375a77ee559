"""The flags of `allocate`, grouped by what a user wants to do, each group with an example."""

from typing import NamedTuple


class Errand(NamedTuple):
    """One section of the help."""

    title: str
    example: str  # the arguments after `allocate`
    options: dict[str, str]  # each with the placeholder of its value; empty for a switch


ERRANDS = (
    Errand(
        "Fill a banner",
        "ads.csv ads.zip --out banner --size 300x250 --gap 2",
        {
            "size": "WxH",
            "background": "FILE",
            "gap": "PIXELS",
            "margin": "PIXELS",
            "reserved": "X,Y,W,H",
            "require": "IDS",
            "exclude": "IDS",
            "banner_price": "AMOUNT",
        },
    ),
    Errand(
        "Make a sponsor wall",
        "sponsors.csv sponsors.zip --out wall --sizing price --size 830xauto --headings",
        {"sizing": "HOW", "tiers": "TIERS", "headings": ""},
    ),
    Errand(
        "Sell by turns or by the week",
        "calendar.csv ads.zip --out plan --start 2027-01-04 --slots 12",
        {
            "slots": "N",
            "start": "DATE",
            "period": "PERIOD",
            "time_zone": "ZONE",
            "times": "N",
            "price_per": "WHAT",
        },
    ),
    Errand(
        "Keep what is sold",
        "calendar.csv ads.zip --out plan --start 2027-01-11 --slots 12 --keep plan/result.json",
        {"keep": "FILE", "rearrange": "", "amend": ""},
    ),
    Errand(
        "Charge by position",
        "ads.csv ads.zip --out banner --zones 0,0,300,90,1.5",
        {"zones": "X,Y,W,H,FACTOR"},
    ),
    Errand(
        "Change the look",
        "ads.csv ads.zip --out banner --backdrop '#ffffff' --density 2",
        {"backdrop": "COLOUR", "density": "N", "ad_size": "WxH", "trim": "", "animate": ""},
    ),
    Errand(
        "Read an unusual price list",
        "ads.csv ads.zip --out banner --columns 'price=#3' --skip-bad-rows",
        {
            "columns": "ROLE=HEADING",
            "lists": "KEYS",
            "decimal_mark": "MARK",
            "date_order": "ORDER",
            "skip_bad_rows": "",
        },
    ),
    Errand(
        "Publish",
        "ads.csv ads.zip --out banner --image-url /img/banner.png --new-tab",
        {
            "image_url": "URL",
            "new_tab": "",
            "utm_source": "TEXT",
            "utm_campaign": "TEXT",
            "lighter": "",
            "decimal_comma": "",
        },
    ),
    Errand(
        "Steer the search",
        "ads.csv ads.zip --out banner --algorithm orthogonal --sort width:desc",
        {"time_limit": "SECONDS", "seed": "N", "algorithm": "NAME", "sort": "KEY:ORDER"},
    ),
)
