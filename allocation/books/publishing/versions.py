"""A check of whether a book's public files have changed, fast enough for every request."""

import json
import threading
from datetime import UTC, date
from typing import NamedTuple

from django import db

from allocation import days
from allocation.models import Book
from allocation.options.notation import parse_time_zone

CONNECTION_SECONDS = 1  # for which a connection is kept
# Building this query with the ORM would take longer than all the rest of a request.
_QUERY = f"SELECT revision, options FROM {Book._meta.db_table} WHERE public_key = %s AND is_open"
_LOCK_TIMEOUT_SECONDS = 1


class Version(NamedTuple):
    """The facts of which one changes whenever a book's public files do."""

    revision: int
    options: str  # as JSON
    today: date


class VersionReader:
    """Reads books' versions over one database connection, which all threads share.

    Opening a connection takes many times as long as the query, and one for each of the web
    server's threads would be more than PostgreSQL allows.
    """

    def __init__(self) -> None:
        # It connects at its first query, which comes after the web server has forked.
        self._connection = db.connections.create_connection(db.DEFAULT_DB_ALIAS)
        self._connection.inc_thread_sharing()
        self._lock = threading.Lock()
        self._will_close = False
        self._queries = 0  # how many have begun
        self._latest: dict[str, tuple[int, Version]] = {}  # by key, with the query's number

    def read(self, key: str) -> Version | None:
        """Return the version of the open book with this public key.

        Returns None if there is no such book, if the database fails, or if an earlier query hangs.
        """
        queries_before = self._queries
        if not self._lock.acquire(timeout=_LOCK_TIMEOUT_SECONDS):
            return None
        try:
            # A query that began during the wait for the lock is as fresh as one of our own.
            number, latest = self._latest.get(key, (0, None))
            return latest if number > queries_before else self._query(key)
        except db.Error:
            return None
        finally:
            self._lock.release()

    def _query(self, key: str) -> Version | None:
        """Read a version from the database, and keep it for the threads that are waiting."""
        self._close_soon()
        self._queries += 1
        with self._connection.cursor() as cursor:
            cursor.execute(_QUERY, [key])
            row = cursor.fetchone()
        if not row:
            return None
        revision, options = row
        zone = json.loads(options)["time_zone"]
        version = Version(revision, options, days.today(parse_time_zone(zone) if zone else UTC))
        self._latest[key] = self._queries, version
        return version

    def _close_soon(self) -> None:
        """Start a timer that closes the connection, unless one is running.

        That replaces a broken connection. And SQLite removes its write-ahead log, which still
        holds deleted rows, only when the last connection closes.
        """
        if not self._will_close:
            timer = threading.Timer(CONNECTION_SECONDS, self._close)
            timer.daemon = True
            timer.start()
            self._will_close = True

    def _close(self) -> None:
        with self._lock:
            self._will_close = False
            self._latest.clear()
            self._connection.close()
