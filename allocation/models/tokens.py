"""The secrets in links, and the names of stored folders."""

import secrets


def new_token() -> str:
    """Return a random secret of 32 characters that is safe in a URL."""
    return secrets.token_urlsafe(24)
