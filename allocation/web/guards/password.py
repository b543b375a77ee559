"""The password gate.

With ALLOCATOR_PASSWORD set, making a banner and opening a book need the password. The link of a
result or a book needs nothing more.
"""

import base64
import hmac
import threading
import unicodedata
from contextlib import suppress

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import salted_hmac
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_http_methods

from allocation.web.cookies import SignedCookie
from allocation.web.errors import form_error_status, is_api_call, refuse
from allocation.web.guards import rates

WRONG_TRIES = "wrong passwords", 10  # a minute

_MOST_BYTES = 8192  # normalising takes quadratic time on a long run of combining marks
# A try counts as wrong until it is verified, so a burst of right ones at once would hit the limit.
_verify_lock = threading.Lock()


def _salt() -> str:
    """Derive the cookie's salt from the password, so that a new password voids the old cookies."""
    return salted_hmac("door", settings.PASSWORD, algorithm="sha256").hexdigest()


COOKIE = SignedCookie("admitted", max_age=30 * 24 * 3600, salt=_salt)


def is_locked(request: HttpRequest) -> bool:
    """Whether this browser has yet to give the password."""
    return bool(settings.PASSWORD) and not COOKIE.read(request)


def context(request: HttpRequest) -> dict[str, bool]:
    """Tell every template whether the browser has yet to give the password."""
    return {"locked": is_locked(request)}


def refusal(request: HttpRequest) -> HttpResponse | None:
    """Refuse a request that does not prove the password, by its cookie or its header."""
    if not is_api_call(request):
        message = "Making a banner or a book needs this site’s password. Reload to enter it."
        return refuse(request, 403, "password", message) if is_locked(request) else None
    if not settings.PASSWORD:
        return None
    given = _from_header(request)
    is_right = _verify(request, given) if given else False
    if is_right is None:
        return rates.too_many_requests(request, *WRONG_TRIES)
    if is_right:
        return None
    message = "The password is missing or wrong. Send the header “Authorization: Bearer PASSWORD”."
    response = refuse(request, 401, "password", message)
    response["WWW-Authenticate"] = "Bearer"
    return response


@require_http_methods(["GET", "HEAD", "POST"])
def ask(request: HttpRequest) -> HttpResponse:
    """Show the password form. The right password sets a signed cookie and redirects to `next`."""
    target = request.GET.get("next", "")
    is_ours = target.startswith("/") and url_has_allowed_host_and_scheme(target, None)
    onward = redirect(target if is_ours else "home")
    if not is_locked(request):
        return onward
    if request.method != "POST":
        return render(request, "password.html")
    is_right = _verify(request, request.POST.get("password", "").encode())
    if is_right is None:
        return rates.too_many_requests(request, *WRONG_TRIES)
    if not is_right:
        return render(request, "password.html", {"wrong": True}, status=form_error_status(request))
    COOKIE.write(request, onward, "yes")
    return onward


def _verify(request: HttpRequest, given: bytes) -> bool | None:
    """Whether the password is right, or None if the client has made too many wrong tries.

    Even the right password then gets None, since otherwise the guessing could go on.
    """
    with _verify_lock:
        if not (entry := rates.record_if_allowed(request, *WRONG_TRIES)):
            return None
        if is_right := _is_the_password(given):
            entry.delete()
        return is_right


def _is_the_password(given: bytes) -> bool:
    """Whether the bytes spell the password in UTF-8 (from curl) or in Latin-1 (from requests)."""
    if len(given) > _MOST_BYTES:
        return False
    expected = _normalised(settings.PASSWORD)
    readings = given.decode("utf-8", "replace"), given.decode("latin-1")
    return any(hmac.compare_digest(_normalised(each), expected) for each in readings)


def _normalised(password: str) -> bytes:
    """Return the same bytes for “ö” whether it is one character, or “o” and a combining mark."""
    return unicodedata.normalize("NFC", password.strip()).encode()


def _from_header(request: HttpRequest) -> bytes:
    """Return the password in a Bearer or Basic Authorization header, or empty bytes."""
    scheme, _, credentials = request.headers.get("Authorization", "").partition(" ")
    with suppress(ValueError):
        if scheme.lower() == "bearer":
            return credentials.encode("latin-1")  # as WSGI decoded it
        if scheme.lower() == "basic":
            return base64.b64decode(credentials).partition(b":")[2]
    return b""
