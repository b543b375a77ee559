"""This browser's recent results and its books, each remembered in a cookie."""

from django.http import HttpRequest, HttpResponse

from allocation.books.rows import existing_books
from allocation.jobs.queue import visible_jobs
from allocation.models import Book, Job, Status
from allocation.web.cookies import SignedCookie

COOKIE = SignedCookie("recent_results", max_age=365 * 24 * 3600)
BOOKS_COOKIE = SignedCookie("books", max_age=400 * 24 * 3600)  # the longest that browsers allow
_MOST, _MOST_BOOKS = 12, 60


def recent_jobs(request: HttpRequest) -> list[Job]:
    """Return the jobs in this browser's cookie that still exist, newest first."""
    tokens = COOKIE.read(request)
    jobs = visible_jobs().filter(token__in=tokens.split(".")).select_related("upload")
    return list(jobs.order_by("-pk"))


def newer_version(request: HttpRequest, job: Job) -> Job | None:
    """Return the latest result that this browser has made from a job's, or from one of its line.

    Other browsers get none, as a result's link must open no other result.
    """
    line, found = job.origin or job.pk, recent_jobs(request)
    newer = (each for each in found if each.origin == line and each.pk > job.pk)
    return next((each for each in newer if each.status == Status.DONE), None)


def remember(request: HttpRequest, response: HttpResponse, job: Job) -> None:
    """Add the job to the cookie, dropping the oldest if it is full."""
    tokens = [known.token for known in [job, *recent_jobs(request)][:_MOST]]
    COOKIE.write(request, response, ".".join(tokens))


def known_books(request: HttpRequest) -> list[Book]:
    """Return the books in this browser's cookie that still exist, by name."""
    return list(
        existing_books().filter(token__in=BOOKS_COOKIE.read(request).split(".")).order_by("name")
    )


def remember_book(request: HttpRequest, response: HttpResponse, book: Book) -> None:
    """Put the book first in its cookie, which also renews that. Trials never push a book out."""
    tokens = dict.fromkeys([book.token, *filter(None, BOOKS_COOKIE.read(request).split("."))])
    BOOKS_COOKIE.write(request, response, ".".join([*tokens][:_MOST_BOOKS]))
