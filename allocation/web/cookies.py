"""The site's cookies, which go only to the path under which the site is mounted.

A browser may also hold cookies of the same names for the path `/`: ours, from a time when the site
set them there, or those of another application on the host. A request does not say which path a
cookie has, so the path is part of what we sign.
"""

from collections.abc import Callable
from dataclasses import dataclass

from django.conf import settings
from django.http import HttpRequest, HttpResponse, parse_cookie

_ROOT = "/"


@dataclass(frozen=True)
class SignedCookie:
    """A cookie that scripts cannot read, and that is void once `salt` returns something else."""

    name: str
    max_age: int  # seconds
    salt: Callable[[], str] = lambda: ""

    def read(self, request: HttpRequest) -> str:
        """Return the value that the browser holds, or "" if it has none that is valid."""
        return self._read_at(settings.COOKIE_PATH, request) or self._read_at(_ROOT, request)

    def write(self, request: HttpRequest, response: HttpResponse, value: str) -> None:
        """Set the cookie in the response."""
        response.set_signed_cookie(
            self.name,
            value,
            salt=self._salt_at(settings.COOKIE_PATH),
            max_age=self.max_age,
            path=settings.COOKIE_PATH,
            secure=request.is_secure(),
            httponly=True,
            samesite="Lax",
        )

    def move_under_prefix(self, request: HttpRequest, response: HttpResponse) -> None:
        """If the browser holds our cookie for the path `/`, replace it with one for the prefix."""
        if settings.COOKIE_PATH == _ROOT or not self._read_at(_ROOT, request):
            return
        if self.name not in response.cookies:
            self.write(request, response, self.read(request))
        # A response keeps one cookie for each key, but sends each under the cookie's own name.
        deletion = HttpResponse()
        deletion.delete_cookie(self.name, path=_ROOT)
        response.cookies[f"{self.name} at {_ROOT}"] = deletion.cookies[self.name]

    def _read_at(self, path: str, request: HttpRequest) -> str:
        """Return the value that we set for this path, or "" if the request has none."""
        for signed in sent_values(request, self.name):
            single = HttpRequest()  # Django verifies a cookie only as part of a request
            single.COOKIES[self.name] = signed
            if value := single.get_signed_cookie(self.name, "", self._salt_at(path), self.max_age):
                return value
        return ""

    def _salt_at(self, path: str) -> str:
        # The path `/` adds nothing, so that the cookies of earlier releases stay valid.
        return self.salt() + path.removesuffix(_ROOT)


def sent_values(request: HttpRequest, name: str) -> list[str]:
    """Return the value of each cookie with this name. Browsers send the longest path first.

    `request.COOKIES` has only the last, which is the one for the shortest path.
    """
    pairs = map(parse_cookie, request.META.get("HTTP_COOKIE", "").split(";"))
    return [pair[name] for pair in pairs if name in pair]
