"""Guards around every request."""

import errno
import ipaddress
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from urllib.parse import urlsplit

from django.conf import settings
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import salted_hmac

from allocation.intake.inventory import too_large_upload
from allocation.intake.limits import MEGABYTE
from allocation.jobs.queue import ago
from allocation.models import Submission
from allocation.web.errors import refuse

logger = logging.getLogger(__name__)

Handler = Callable[[HttpRequest], HttpResponse]

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_SUBMISSION_PATHS = ("/", "/api/allocations")
_DRAIN_SECONDS = 2


def private_responses(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response["Content-Security-Policy"] = _POLICY
        response["X-Robots-Tag"] = "noindex, nofollow"
        response.setdefault("Cache-Control", "private, no-cache")
        return response

    return middleware


class Admission:
    """Refuses a submission before its body is stored, and explains a full disk or lost database."""

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.method == "POST":
            try:
                if refusal := _refusal(request):
                    _drain(request)
                    return refusal
                _ = request.FILES  # spooled to disk here, where a failure can be explained
            except (OSError, OperationalError) as error:
                return _unavailable(request, error)
        return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, FileNotFoundError):  # deleted while this request was reading it
            logger.warning("A stored file is gone: %s", error)
            return refuse(request, 404, "not_found", "The files of this result no longer exist.")
        return (
            _unavailable(request, error) if isinstance(error, OSError | OperationalError) else None
        )


def _refusal(request: HttpRequest) -> HttpResponse | None:
    length = request.META.get("CONTENT_LENGTH") or "0"
    if length.isdecimal() and int(length) > (settings.LIMITS.upload_mb + 1) * MEGABYTE:
        return refuse(request, 413, "limit", too_large_upload(settings.LIMITS).message)
    if request.path.startswith("/api/") and _is_from_another_site(request):
        return refuse(request, 403, "forbidden", "Pages of other sites may not call this API.")
    if request.path not in _SUBMISSION_PATHS:
        return None
    client = salted_hmac("client", client_address(request), algorithm="sha256").hexdigest()
    limit = settings.SUBMISSIONS_PER_MINUTE
    if Submission.objects.filter(client=client, created_at__gt=ago(60)).count() >= limit:
        message = f"You are over the limit of {limit} submissions a minute. Wait a minute."
        response = refuse(request, 429, "rate_limit", message)
        response["Retry-After"] = "60"
        return response
    Submission.objects.create(client=client)
    return None


def _is_from_another_site(request: HttpRequest) -> bool:
    try:
        return (
            "Origin" in request.headers
            and urlsplit(request.headers["Origin"]).netloc != request.get_host()
        )
    except ValueError:
        return True


def client_address(request: HttpRequest) -> str:
    """Each trusted proxy appends one address; what stands before those, a client may forge."""
    hops = [*request.headers.get("X-Forwarded-For", "").split(","), request.META["REMOTE_ADDR"]]
    address: str = hops[max(0, len(hops) - 1 - settings.TRUSTED_PROXIES)].strip() or hops[-1]
    with suppress(ValueError):
        ipv6 = ipaddress.IPv6Address(address)
        return str(ipv6.ipv4_mapped or ipaddress.IPv6Network((ipv6, 64), strict=False))
    return address


def _drain(request: HttpRequest) -> None:
    """A client that is cut off while sending shows a network error instead of the answer."""
    deadline = time.monotonic() + _DRAIN_SECONDS
    while time.monotonic() < deadline and request.read(MEGABYTE):
        pass


def _unavailable(request: HttpRequest, error: Exception) -> HttpResponse:
    logger.error("Storage or database failed: %s", error)
    if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or "is full" in str(error):
        message = "The server’s disk is full. Delete some results or free space, then try again."
        return refuse(request, 507, "disk_full", message)
    return refuse(request, 503, "unavailable", "The server cannot reach its data. Try again soon.")
