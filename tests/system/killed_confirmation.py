"""Confirms a proposal in child processes, each killed at one later point than the one before.

python -m tests.system.killed_confirmation BOOK PROPOSAL, with the environment of a site. It prints
the book's rows as they are at first, after each kill, and once a child has survived.
"""

import json
import os
import signal
import sys
from itertools import count

import django
from django.db import connection
from django.test import Client


def rows_of(token):
    from allocation.models import Book

    book = Book.objects.get(token=token)
    tables = book.bookings, book.entries, book.changes
    found = [book.revision, *([*table.order_by("pk").values()] for table in tables)]
    connection.close()  # a child must not share it
    return found


def confirm(client, path, fatal_point):
    """Dies just before or just after one of its SQL statements."""
    points = count()

    def pass_a_point():
        if next(points) == fatal_point:
            os.kill(os.getpid(), signal.SIGKILL)

    def wrapper(execute, *arguments):
        pass_a_point()
        result = execute(*arguments)
        pass_a_point()
        return result

    with connection.execute_wrapper(wrapper):
        return client.post(path).status_code


def main(book, proposal):
    os.environ["DJANGO_SETTINGS_MODULE"] = "allocator_site.settings"
    django.setup()
    client, path = Client(SERVER_NAME="localhost"), f"/api/books/{book}/proposals/{proposal}"
    assert client.get(path).status_code == 200  # which imports the views once for all children
    states = [rows_of(book)]
    code = -signal.SIGKILL
    while code == -signal.SIGKILL:
        if not (child := os.fork()):
            os._exit(confirm(client, f"{path}/confirm", len(states) - 1) != 200)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        states.append(rows_of(book))
    print(json.dumps(states, default=str))
    return code


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
