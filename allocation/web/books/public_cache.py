"""The middleware that serves a book's public files from memory for as long as they are current."""

import re
import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple
from weakref import WeakValueDictionary

from django.http import HttpRequest, HttpResponse

from allocation.books.publishing.versions import Version, VersionReader
from allocation.intake.limits import MEGABYTE
from allocation.web.books import public_files
from allocation.web.guards.middleware import Handler

MAX_BYTES = 32 * MEGABYTE  # in each web process
_OVERHEAD_BYTES = 4096  # of an entry's key, version and headers
_LOAD_TIMEOUT_SECONDS = 5  # so that requests do not fail one after another in an outage
_PUBLIC_FILE = re.compile(r"/public/([\w-]+)/[^/]+", re.ASCII)

_Key = tuple[str, bool]  # the path, and whether the client gets gzip


class _Entry(NamedTuple):
    """A response, and the version that its book had just before it was made."""

    version: Version
    content: bytes
    headers: dict[str, str]

    @property
    def size(self) -> int:
        """The bytes of memory that the entry takes, roughly."""
        return len(self.content) + len(self.version.options) + _OVERHEAD_BYTES


class PublicCache:
    """Middleware that repeats the response for a public file while the book's version is the same.

    Each request reads that version from the database, so every web process serves a change or a
    deletion at once. All else goes on to the views, which also answer for unknown keys and outages.
    """

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response
        self._versions, self._cache = VersionReader(), _LruCache()
        self._locks: WeakValueDictionary[_Key, threading.Lock] = WeakValueDictionary()

    def __call__(self, request: HttpRequest) -> HttpResponse:
        match = _PUBLIC_FILE.fullmatch(request.path_info)
        if not match or request.method not in ("GET", "HEAD"):
            return self.get_response(request)
        request.get_host()  # raises for a host that is not allowed
        if not (version := self._versions.read(match[1])):
            return self.get_response(request)
        key = request.path_info, public_files.gets_gzip(request)
        if cached := self._cached(request, key, version):
            return cached
        # All visitors miss a changed file at the same moment, and one of them can load it for all.
        with self._loading(key):
            return self._cached(request, key, version) or self._load(request, key, version)

    def _cached(self, request: HttpRequest, key: _Key, version: Version) -> HttpResponse | None:
        """Return the response from the cache, if that holds one for this version."""
        if not (entry := self._cache.get(key)) or entry.version != version:
            return None
        response = HttpResponse(entry.content, headers=entry.headers)
        return public_files.unless_unmodified(request, response)

    def _load(self, request: HttpRequest, key: _Key, version: Version) -> HttpResponse:
        """Return the view's response, and cache it if it holds a file."""
        response = self.get_response(request)
        if response.status_code == 200:
            self._cache.put(key, _Entry(version, response.content, dict(response.headers)))
        return response

    @contextmanager
    def _loading(self, key: _Key) -> Iterator[None]:
        """Hold a file's lock for the block, or go on without it if that takes too long."""
        lock = self._locks.setdefault(key, threading.Lock())
        is_held = lock.acquire(timeout=_LOAD_TIMEOUT_SECONDS)
        try:
            yield
        finally:
            if is_held:
                lock.release()


class _LruCache:
    """Entries of up to `MAX_BYTES` in all, of which the least recently used are dropped first."""

    def __init__(self) -> None:
        self._entries: OrderedDict[_Key, _Entry] = OrderedDict()
        self._size = 0
        self._lock = threading.Lock()

    def get(self, key: _Key) -> _Entry | None:
        with self._lock:
            if entry := self._entries.get(key):
                self._entries.move_to_end(key)
            return entry

    def put(self, key: _Key, entry: _Entry) -> None:
        if entry.size > MAX_BYTES:
            return
        with self._lock:
            if replaced := self._entries.pop(key, None):
                self._size -= replaced.size
            self._entries[key] = entry
            self._size += entry.size
            while self._size > MAX_BYTES:
                self._size -= self._entries.popitem(last=False)[1].size
