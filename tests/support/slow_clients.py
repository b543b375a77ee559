"""Clients that take their time."""

import socket
from contextlib import suppress

import requests

from tests.support.files import png, zipped


def upload_request():
    """The head and the body of a small, good upload."""
    files = {
        "prices": ("a.csv", b"1;a.png;5;https://a.example/"),
        "images": zipped({"a.png": png()}),
    }
    request = requests.Request("POST", "http://localhost/", files=files).prepare()
    headers = "".join(f"{name}: {value}\r\n" for name, value in request.headers.items())
    head = f"POST /api/allocations HTTP/1.1\r\nHost: localhost\r\n{headers}\r\n"
    return head.encode(), request.body


def having_sent(site, start):
    client = socket.create_connection(("127.0.0.1", site.port), timeout=90)
    client.sendall(start)
    return client


def stalled_upload(site):
    head, body = upload_request()
    return having_sent(site, head + body[:100])


def until_closed(client):
    received = b""
    with client, suppress(ConnectionResetError):
        while block := client.recv(2**20):
            received += block
    return received
