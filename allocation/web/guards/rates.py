"""Rate limits per client. The count is in the database, so all servers share it."""

import ipaddress
import re
from contextlib import suppress

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import salted_hmac

from allocation.jobs.queue import ago
from allocation.models import Submission
from allocation.web.errors import refuse

# Some proxies write the client's port too, which differs from one connection to the next.
_WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([^:]+):\d+")


def record_if_allowed(request: HttpRequest, what: str, per_minute: int) -> Submission | None:
    """Count one more of `what` for this client, or return None if that is over the limit.

    Deleting the row that is returned takes the count back.
    """
    client = salted_hmac(what, _client_address(request), algorithm="sha256").hexdigest()
    entry = Submission.objects.create(client=client)  # first, so that a burst counts itself
    if Submission.objects.filter(client=client, created_at__gt=ago(60)).count() <= per_minute:
        return entry
    entry.delete()
    return None


def too_many_requests(request: HttpRequest, what: str, per_minute: int) -> HttpResponse:
    """Return the 429 response for a client that is over the limit."""
    message = f"You are over the limit of {per_minute} {what} a minute. Wait a minute."
    response = refuse(request, 429, "rate_limit", message)
    response["Retry-After"] = "60"
    return response


def _client_address(request: HttpRequest) -> str:
    """Return the address that a client is counted under. For IPv6 that is its /64 network.

    Each trusted proxy appends one address to X-Forwarded-For. A client may forge those before them.
    """
    hops = [*request.headers.get("X-Forwarded-For", "").split(","), request.META["REMOTE_ADDR"]]
    client_hop = max(0, len(hops) - 1 - settings.TRUSTED_PROXIES)
    address: str = hops[client_hop].strip() or hops[-1]
    if with_port := _WITH_PORT.fullmatch(address):
        address = with_port[1] or with_port[2]
    with suppress(ValueError):
        ipv6 = ipaddress.IPv6Address(address)
        return str(ipv6.ipv4_mapped or ipaddress.IPv6Network((ipv6, 64), strict=False))
    return address
