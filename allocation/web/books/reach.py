"""Whether a publisher's visitors can reach this site, as far as its address tells."""

import ipaddress
from urllib.parse import urlsplit

from django.http import HttpRequest

_PRIVATE_ENDINGS = ".localhost", ".local", ".internal", ".lan", ".home.arpa"


def host_of(request: HttpRequest) -> str:
    """Return the name or address under which this site was asked for, without the port."""
    return urlsplit(f"//{request.get_host()}").hostname or ""


def is_private(request: HttpRequest) -> bool:
    """Whether this site's name or address shows that it cannot be reached from the internet."""
    host = host_of(request)
    try:
        return not ipaddress.ip_address(host).is_global
    except ValueError:
        return "." not in host or host.endswith(_PRIVATE_ENDINGS)
