"""The middleware around every request: headers, cookies, admission and concurrency limits."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django import db
from django.conf import settings
from django.core.exceptions import TooManyFilesSent
from django.http import HttpRequest, HttpResponse, UnreadablePostError

from allocation.intake.inventory import too_large_upload
from allocation.intake.limits import MEGABYTE
from allocation.storage import StorageOutageError, is_disk_full
from allocation.web import cookies, recent
from allocation.web.errors import refuse
from allocation.web.guards import password, receiving
from allocation.web.guards.guard import Guard
from allocation.web.health import health

logger = logging.getLogger(__name__)

Handler = Callable[[HttpRequest], HttpResponse]

_CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_PUBLIC_PATH = "/public/"
_TEMPORARY_FAILURES = (
    OSError,
    MemoryError,
    StorageOutageError,
    db.OperationalError,
    db.InterfaceError,
)

# Every client has its own thread, so a slow one holds up nobody. Work takes memory and a database
# connection, so semaphores limit it. Each kind has its own, so that it cannot starve the others.
_DECODING_SEMAPHORE = threading.Semaphore(4)
_PAGE_SEMAPHORE = threading.Semaphore(12)
_PUBLIC_SEMAPHORE = threading.Semaphore(6)
_GUARD_SEMAPHORE = threading.Semaphore(3)
_ACQUIRE_TIMEOUT_SECONDS = 120


def private_responses(get_response: Handler) -> Handler:
    """Add a content security policy to each response, and bar indexing and shared caching."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response["Content-Security-Policy"] = _CONTENT_SECURITY_POLICY
        response["X-Robots-Tag"] = "noindex, nofollow"
        response.setdefault("Cache-Control", "private, no-cache")
        return response

    return middleware


def prefixed_cookies(get_response: Handler) -> Handler:
    """Keep cookies for the path `/` from shadowing those for the prefix, and move ours there.

    Otherwise every application on the host would go on being sent the keys of recent results.
    A book's public files neither read nor set a cookie.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith(_PUBLIC_PATH):
            request.COOKIES = {}  # or Django would answer a malformed CSRF cookie with a new one
            return get_response(request)
        # A token for `/` is not deleted, as it may belong to another Django site on the host.
        if tokens := cookies.sent_values(request, settings.CSRF_COOKIE_NAME):
            request.COOKIES[settings.CSRF_COOKIE_NAME] = tokens[0]
        response = get_response(request)
        for cookie in (password.COOKIE, recent.COOKIE):
            cookie.move_under_prefix(request, response)
        return response

    return middleware


class Admission:
    """Middleware that decides whether a request is served, and limits how many are at once.

    It refuses a submission before its body is stored, and explains a full disk or an outage.
    """

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        try:
            # Ahead of the host check, as load balancers send an address for a host.
            if request.path_info == "/health":
                with _holding(_GUARD_SEMAPHORE):
                    return health(request)
            guard = Guard(request)
            if guard.changes_something and (refusal := _admit(request, guard)):
                receiving.drain(request)
                return refusal
            with _holding(_semaphore_for(request, guard)):
                return self.get_response(request)
        except UnreadablePostError:
            message = "The upload stalled or broke off. Check the connection, and send it again."
            return refuse(request, 408, "stalled", message)
        except TooManyFilesSent:
            receiving.drain(request)
            message = (
                f"These are over the limit of {settings.LIMITS.loose_files:,} loose files. "
                "Put them in a ZIP archive."
            )
            return refuse(request, 413, "limit", message)
        except _TEMPORARY_FAILURES as error:
            return _unavailable(request, error)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        """Answer for a view that met a missing file or a temporary failure. Django calls this."""
        if isinstance(error, FileNotFoundError):  # deleted while this request was reading it
            logger.warning("A stored file is gone: %s", error)
            return refuse(request, 404, "not_found", "The files of this result no longer exist.")
        return _unavailable(request, error) if isinstance(error, _TEMPORARY_FAILURES) else None


def _semaphore_for(request: HttpRequest, guard: Guard) -> threading.Semaphore:
    """Return the semaphore that limits this request's kind of work."""
    if request.path_info.startswith(_PUBLIC_PATH):
        return _PUBLIC_SEMAPHORE
    return _DECODING_SEMAPHORE if guard.decodes_pictures else _PAGE_SEMAPHORE


@contextmanager
def _holding(semaphore: threading.Semaphore) -> Iterator[None]:
    """Hold the semaphore for the block, and close the thread's database connection after it.

    Raises `TimeoutError` if the semaphore cannot be acquired in time.
    """
    if not semaphore.acquire(timeout=_ACQUIRE_TIMEOUT_SECONDS):
        raise TimeoutError("The server is too busy.")
    try:
        yield
    finally:
        db.connection.close()
        semaphore.release()


def _admit(request: HttpRequest, guard: Guard) -> HttpResponse | None:
    """Take in the body of a request that changes something, or return the refusal."""
    upload_mb = settings.LIMITS.upload_mb if guard.takes_an_upload else 0
    most = MEGABYTE * (upload_mb + 1)  # the fields take some room too
    if receiving.length(request) <= most:
        if refusal := _refusal(guard):
            return refusal
        if receiving.receive(request, most):
            return None
    return refuse(request, 413, "limit", too_large_upload(settings.LIMITS).message)


def _refusal(guard: Guard) -> HttpResponse | None:
    """Run the guard's checks, and return the first refusal, if any."""
    if refusal := guard.cross_site_refusal():
        return refusal
    if not guard.is_protected:
        return None
    with _holding(_GUARD_SEMAPHORE):
        return guard.protected_view_refusal()


def _unavailable(request: HttpRequest, error: BaseException) -> HttpResponse:
    """Log a temporary failure, and answer 507 for a full disk and 503 for anything else."""
    logger.error("A request failed for now: %r", error)
    if is_disk_full(error) or "is full" in str(error):
        message = "The server’s disk is full. Delete some results or free space, then try again."
        return refuse(request, 507, "disk_full", message)
    message = "The server is too busy, or cannot reach its data. Try again soon."
    return refuse(request, 503, "unavailable", message)
