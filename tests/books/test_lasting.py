"""What retention and the site's password mean for a book."""

from datetime import timedelta

from django.test import Client
from django.utils import timezone

from allocation.jobs.housekeeping import remove_expired_files
from allocation.models import Book, Job
from tests.books.desk import WEEKLY, Desk, as_fields, work
from tests.support.files import png, zipped

LIST = {"prices": b"name;filename;price\nKip;a.png;80", "images": zipped({"a.png": png(40, 20)})}


def test_retention_deletes_results_and_proposals_but_never_a_book(
    open_book, client, settings, stored_files
):
    fields = as_fields(LIST | {"size": "100x50", "algorithm": "orthogonal"})
    result = client.post("/api/allocations", fields)["Location"]
    work()
    desk = open_book(allocation=client.get(result).json()["id"])
    proposal = desk.change("book", name="Moa", price=20, picture=png(20, 20, "blue"))
    before = desk.get(), desk.get("/entries"), desk.get("/slots")
    settings.RETENTION_DAYS, long_ago = 30, timezone.now() - timedelta(400)
    Book.objects.update(created_at=long_ago)
    for _ in range(2):  # a job is first marked, and later removed
        Job.objects.update(created_at=long_ago, touched_at=long_ago)
        remove_expired_files()
    assert [client.get(each).status_code for each in (result, proposal["address"])] == [404, 404]
    assert (desk.get(), desk.get("/entries"), desk.get("/slots")) == before
    assert (Job.objects.count(), [name[-10:] for name in stored_files()].count("-40x20.png")) == (
        0,
        1,
    )
    assert desk.change("undo")["due"] == -20


def test_opening_a_book_needs_the_password_and_changing_one_does_not(clock, settings):
    settings.PASSWORD, stranger = "sesame", Client()
    assert (stranger.post("/api/books", WEEKLY).status_code, Book.objects.count()) == (401, 0)
    address = Desk.open(Client(headers={"Authorization": "Bearer sesame"})).address
    desk = Desk(stranger, address)
    assert desk.billed(desk.book("Kip", "01-04", "01-31")) == 400
