"""A local S3 server, behind a relay that can be taken down or made to hang."""

import select
import socket
import sys
import threading
from contextlib import contextmanager, suppress

import boto3

from tests.support.servers import Service, free_port, is_listening, wait_for

_KEYS = {"aws_access_key_id": "test", "aws_secret_access_key": "test"}


class Relay:
    """The server keeps its objects in memory, so it cannot be restarted itself."""

    def __init__(self, target):
        self.target, self.port, self.hanging = target, free_port(), False

    def start(self):
        self.listener, self.clients = socket.create_server(("127.0.0.1", self.port)), []
        threading.Thread(target=self._accept, args=[self.listener], daemon=True).start()

    def kill(self):
        for each in (self.listener, *self.clients):
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
        self.listener.close()

    def _accept(self, listener):
        with suppress(OSError):
            while client := listener.accept()[0]:
                self.clients.append(client)
                threading.Thread(target=self._carry, args=[client], daemon=True).start()

    def _carry(self, client):
        with client, socket.create_connection(("127.0.0.1", self.target)) as server:
            other = {client: server, server: client}
            with suppress(OSError):
                while data := (source := select.select(other, [], [])[0][0]).recv(65536):
                    if not self.hanging:
                        other[source].sendall(data)


@contextmanager
def s3(folder):
    """Yields the relay, with the `bucket` behind it and the site's `settings` for it."""
    port = free_port()
    with Service([sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", port], folder):
        wait_for(lambda: is_listening(port))
        relay, direct = Relay(port), f"http://127.0.0.1:{port}"
        relay.bucket = boto3.resource("s3", "us-east-1", endpoint_url=direct, **_KEYS).Bucket("ads")
        relay.bucket.create()
        relay.settings = {
            "ALLOCATOR_S3_BUCKET": "ads",
            "ALLOCATOR_S3_ENDPOINT": f"http://127.0.0.1:{relay.port}",
            "AWS_EC2_METADATA_DISABLED": "true",
            **{name.upper(): value for name, value in _KEYS.items()},
        }
        relay.start()
        try:
            yield relay
        finally:
            relay.kill()
