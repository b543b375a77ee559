"""Settings from the environment. A bad value stops the program at start-up."""

import os
import secrets
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.core.exceptions import ImproperlyConfigured


def text(name: str, default: str = "") -> str:
    """Return the variable's value without surrounding space, or the default if it is blank."""
    return os.environ.get(name, "").strip() or default


def number(name: str, default: int, least: int = 1) -> int:
    """Return the variable as a whole number of at least `least`, or the default if it is blank."""
    value = text(name, str(default))
    if not value.isdecimal() or int(value) < least:
        raise ImproperlyConfigured(f"{name} must be a whole number from {least}, not “{value}”.")
    return int(value)


def flag(name: str) -> bool:
    """Whether the variable is 1 or true. Blank counts as false."""
    value = text(name, "0").lower()
    if value not in ("0", "1", "false", "true"):
        raise ImproperlyConfigured(f"{name} must be 0 or 1, not “{value}”.")
    return value in ("1", "true")


def url_prefix() -> str:
    """Return the path under which the site is mounted, without a trailing slash."""
    prefix = text("SCRIPT_NAME")
    if prefix and not prefix.startswith("/"):
        raise ImproperlyConfigured(f"SCRIPT_NAME must be a path such as /ads, not “{prefix}”.")
    return prefix.rstrip("/")


def redis_url() -> str:
    """Return REDIS_URL, with the certificate check turned on by default if it uses TLS.

    kombu checks no certificate unless the URL says so.
    """
    url = text("REDIS_URL")
    if not url.lower().startswith("rediss://"):
        return url
    parts = urlsplit(url)
    query = dict(parse_qsl(parts.query))
    query["ssl_cert_reqs"] = query.get("ssl_cert_reqs", "required").removeprefix("CERT_").lower()
    if query["ssl_cert_reqs"] not in ("required", "optional", "none"):  # kombu would take “none”
        raise ImproperlyConfigured("In REDIS_URL, ssl_cert_reqs must be required or none.")
    return parts._replace(query=urlencode(query)).geturl()


def data_dir() -> Path:
    """Return the folder for the SQLite database, the stored files and the secret key."""
    default = Path(text("XDG_DATA_HOME", "~/.local/share"), "ad-allocator")
    return Path(text("ALLOCATOR_DATA_DIR", str(default))).expanduser().resolve()


def create_data_dir() -> Path:
    """Create the data folder, for this user alone, unless it exists. Return its path."""
    data_dir().mkdir(mode=0o700, parents=True, exist_ok=True)
    return data_dir()


@cache
def stored_secret_key() -> str:
    """Return the secret key from the data folder, generating it on first use.

    Of processes that start together, the first to link its key into place wins.
    """
    path = create_data_dir() / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(48))
            draft.flush()
            path.hardlink_to(draft.name)
    return path.read_text()
