"""Undoing where more than one booking, or a week that has begun, is involved."""

from datetime import date

from tests.support.files import png, zipped


def test_undoing_the_undo_of_a_list_bills_it_again(open_book):
    desk = open_book()
    prices = b"name;filename;price;from;until\nKip;a.png;80;2027-01-04;2027-01-17"
    desk.change("book", prices=prices, images=zipped({"a.png": png(40, 20)}))
    undone = [desk.change("undo") for _ in range(2)]
    assert [(each["due"], each["moved"]) for each in undone] == [(-80, []), (80, [])]


def test_an_ad_does_not_grow_over_its_neighbour_in_a_week_that_an_undo_left(open_book, clock):
    desk = open_book()
    kip = desk.book("Kip", "01-04", "01-17", size="60x50")
    desk.change("amend", booking=kip, size="20x50")
    clock.day = date(2027, 1, 5)
    desk.change("undo")
    desk.book("Moa", "01-04", "01-10", size="80x50")
    desk.change("amend", booking=kip, url="https://kip.example/")
    weeks = desk.get("/slots")[:2]
    assert [[ad["width"] for ad in week["placements"]] for week in weeks] == [[20, 80], [60]]
