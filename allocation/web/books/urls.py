"""The routes of books."""

from django.urls import path

from allocation.web.books import (
    asking,
    book_settings,
    booking,
    house_ad,
    opening,
    overview,
    proposal,
    public_files,
    publishing,
    slot,
    slot_card,
    statement,
)

urlpatterns = [
    path("results/<slug:token>/book", opening.from_result, name="open-book"),
    path("books/new", opening.empty, name="new-book"),
    path("books/<slug:token>/settings", book_settings.edit, name="book-settings"),
    path("books/<slug:token>/delete", book_settings.delete, name="book-delete"),
    path("books/<slug:token>", overview.page, name="book"),
    path("books/<slug:token>/bookings", overview.bookings, name="book-bookings"),
    path("books/<slug:token>/history", overview.history, name="book-history"),
    path("books/<slug:token>/slots/<int:number>", slot.page, name="book-slot"),
    path("books/<slug:token>/slots/<int:number>/banner.png", slot.banner, name="slot-banner"),
    path("books/<slug:token>/slots/<int:number>/files/<str:name>", slot_card.file),
    path("books/<slug:token>/propose", asking.propose, name="propose"),
    path("books/<slug:token>/propose-list", asking.propose_list, name="propose-list"),
    path("books/<slug:token>/house-ad", house_ad.edit, name="house-ad"),
    path("books/<slug:token>/proposals/<slug:proposal>", proposal.page, name="proposal"),
    path(
        "books/<slug:token>/proposals/<slug:proposal>/banner-<int:number>.png",
        proposal.banner,
        name="proposal-banner",
    ),
    path(
        "books/<slug:token>/proposals/<slug:proposal>/status",
        proposal.status,
        name="proposal-status",
    ),
    path("books/<slug:token>/proposals/<slug:proposal>/confirm", proposal.confirm, name="confirm"),
    path(
        "books/<slug:token>/proposals/<slug:proposal>/again", proposal.again, name="propose-again"
    ),
    path(
        "books/<slug:token>/proposals/<slug:proposal>/list",
        proposal.change_list,
        name="proposal-list",
    ),
    path("books/<slug:token>/bookings/<slug:key>", booking.page, name="booking"),
    path("books/<slug:token>/bookings/<slug:key>/note", booking.note, name="booking-note"),
    path("books/<slug:token>/pictures/<slug:name>.png", booking.picture, name="book-picture"),
    path("books/<slug:token>/statement", statement.page, name="book-statement"),
    path("books/<slug:token>/statement.csv", statement.as_csv, name="book-statement-csv"),
    path("books/<slug:token>/export.zip", statement.export, name="book-export"),
    path("books/<slug:token>/publish", publishing.page, name="book-publish"),
    path("books/<slug:token>/files.zip", publishing.files, name="book-files"),
    path("public/<slug:key>/banner.js", public_files.script, name="book-script"),
    path("public/<slug:key>/<slug:name>.png", public_files.picture, name="public-picture"),
]
