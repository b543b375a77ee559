"""Lists as publishers already have them: recognised by their cells, or asked about."""

import pytest

from allocation.findings import InputError
from tests.intake.reading import PICTURES, read, refusal
from tests.support.banners import kinds, make

A, B = "https://a.example/", "https://b.example/"
SHOP = f"""\
Order Number,Order Status,Company (Billing),Name,Quantity,Item Cost,Line Total,Image URL,Website
71,Completed,Ara Ltd,Ad slot,3,50,150,a.png,{A}
72,Refunded,Bel Ltd,Ad slot,1,50,50,b.png,{B}"""
COLLECTIVE = f"""\
MemberId,tier,isActive,totalAmountDonated,lastTransactionAmount,profile,name,image,website
5,Gold,true,900,75,https://c.example/ara,Ara,https://img.example/1/a.png,{A}
6,Tin,false,60,5,https://c.example/bel,Bel,https://img.example/2/b.png,{B}"""
PATRONS = f"""Name,Email,Patron Status,Lifetime Amount,Pledge Amount,Tier,Zip,Logo,Site
Ara,a@a.example,Active patron,240.00,20.00,Gold,90210,a.png,{A}
Bel,b@b.example,Declined patron,15.00,5.00,Tin,10001,b.png,{B}"""


def ads(text, **options):
    return [(ad.filename[-5:], ad.price, ad.url) for ad in read(text, **options).ads]


@pytest.mark.parametrize(
    "header",
    [
        "name,logo,url,price",
        "Advertiser,Image File,Website URL,Price per month",
        "Sponsor,Logo file,Website,Amount",
        "Company name,Banner,Company website,Sponsorship amount",
        "Gever,Plaatje,Verwijzing,Bijdrage",
        "",
    ],
)
def test_columns_are_known_by_what_they_hold(header):
    text = f"{header}\nAra,a.png,{A},250\nBel,b.png,b.example/,75"
    assert ads(text) == [("a.png", 250, A), ("b.png", 75, B)]
    assert [ad.id for ad in read(text).ads] == [1, 2]


@pytest.mark.parametrize("text", ["a.png;12,50\nb.png;0", "logo\tfee\na.png\t12.5\nb.png\t0"])
def test_a_picture_and_a_price_are_enough(text):
    assert ads(text) == [("a.png", 12.5, ""), ("b.png", 0, "")]
    result, _ = make(text, PICTURES)
    assert (len(result.placements), result.revenue, "no_link" in kinds(result)) == (2, 12.5, True)


@pytest.mark.parametrize(
    ("text", "candidates", "prices"),
    [
        (SHOP, ["Line Total", "Item Cost"], [150, 50]),
        (SHOP.replace("Order Number", "id"), ["Line Total", "Item Cost"], [150, 50]),
        (COLLECTIVE, ["totalAmountDonated", "lastTransactionAmount"], [900, 60]),
        (PATRONS, ["Lifetime Amount", "Pledge Amount"], [240, 15]),
    ],
    ids=["shop", "shop with ids", "collective", "patrons"],
)
def test_a_choice_of_prices_is_asked_about_and_the_offered_answer_works(text, candidates, prices):
    [problem] = refusal(text).problems
    answers = [remedy.options["columns"] for remedy in problem.remedies]
    assert answers[:2] == [f"price={name}" for name in candidates]
    assert all(words in problem.message for words in [*candidates, answers[0]])
    assert ads(text, columns=answers[0]) == [("a.png", prices[0], A), ("b.png", prices[1], B)]

    result, _ = make(text, PICTURES, columns=answers[0])
    assert result.placements[0].name.startswith(("Ara", "Bel"))
    ended = result.notices[0]
    assert (ended.line, ended.kind) == (3, "ended_row")
    result, _ = make(text, PICTURES, columns=answers[0], **ended.remedies[0].options)
    assert (result.revenue, "ended_row" in kinds(result)) == (prices[0], False)


def test_a_list_that_names_its_price_is_not_asked_about_but_told_of_others():
    text = f"id;filename;Cost;Total paid;Weeks;url\n1;a.png;40;90;7;{A}"
    [notice] = read(text).notices
    assert ads(text) == [("a.png", 40, A)]
    assert [remedy.options for remedy in notice.remedies] == [{"columns": "price=Total paid"}]


def test_a_price_per_click_is_never_the_price():
    assert "is a rate" in str(refusal(f"ID,Image,Price per click,URL\n1,a.png,0.07,{A}"))
    assert ads(f"ID,Image,Cost per click,Amount,URL\n1,a.png,0.07,120,{A}")[0][1] == 120


@pytest.mark.parametrize("heading", ["tier", "price"])
def test_tiers_in_place_of_prices_are_asked_about(heading):
    text = f"logo;{heading}\na.png;Gold\nb.png;Tin\na.png;gold"
    assert "“gold=PRICE;Tin=PRICE”" in str(refusal(text))
    assert make(text, PICTURES, tiers="Gold=€500;Tin=12,50")[0].revenue == 1012.5


def test_pictures_that_are_only_linked_get_one_message():
    rows = "".join(f"\nAra,{A},{n},https://drive.example/open?id={n}" for n in range(1, 9))
    [problem] = refusal(f"Company name,Company website,Amount,Upload your logo{rows}").problems
    assert "Download the pictures first" in problem.message


@pytest.mark.parametrize("columns", ["price=Cots", "price=#9"])
def test_an_answer_that_names_no_column_lists_those_there_are(columns):
    assert "one of “logo”, “cost”" in str(refusal("logo,cost\na.png,5", columns=columns))


def test_an_answer_may_give_a_number_and_turn_a_column_off():
    [ad] = read("logo,sum,sum,width\na.png,5,6,3", columns="price=#3;width=").ads
    assert (ad.price, ad.width) == (6, None)


def test_text_ids_come_back_as_references_and_can_be_required_and_excluded():
    text = "id;filename;price\nINV 7;a.png;5\n1;a.png;9\nbel-ltd;a.png;99\n;a.png;1"
    result, _ = make(text, PICTURES, size="20x10", require="INV 7", exclude="bel-ltd,4")
    assert [(ad.id, ad.reference) for ad in result.placements] == [(2, "INV 7")]
    assert {ad.id: ad.reason for ad in result.unplaced} == {
        1: "outbid",
        3: "excluded",
        4: "excluded",
    }
    with pytest.raises(InputError, match="Ad “INV 8” is not in the price list"):
        make(text, PICTURES, require="INV 8")
    assert "duplicate" in str(refusal(text.replace("bel-ltd", "INV 7")))


def test_options_are_read_as_people_type_them():
    typed = {"banner_price": "€0,50", "size": "728 x 90 px", "gap": "4 px", "time_limit": "0,1 s"}
    result, _ = make("a.png;5", PICTURES, **typed)
    assert (result.banner_price, result.width, result.gap) == (0.5, 728, 4)
