"""The HTTP API. Importing a module of routes adds them to `api`."""

from allocation.web.api import allocations, books, proposals
from allocation.web.api.base import api

__all__ = ["allocations", "api", "books", "proposals"]
