"""These tests call the API in this process, and play the worker's part themselves."""

import pytest

from tests.books.desk import Clock, Desk
from tests.web.conftest import stored_files  # noqa: F401


@pytest.fixture
def clock(monkeypatch):
    """The day is Friday, 1 January 2027, until a test sets `clock.day`."""
    clock = Clock()
    monkeypatch.setattr("allocation.days.datetime", clock)
    return clock


@pytest.fixture
def open_book(client, clock):
    return lambda **fields: Desk.open(client, **fields)
