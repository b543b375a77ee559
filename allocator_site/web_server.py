"""gunicorn with this site's settings, and its threaded worker made proof against slow clients.

That worker reads and writes on blocking sockets with no time limit. Here each connection has a
timeout that runs down while the server waits for the client, and that each byte moved extends.
"""

import errno
import select
import socket
import time
from contextlib import suppress
from typing import Any

from django.conf import settings
from gunicorn import util
from gunicorn.app.base import BaseApplication
from gunicorn.workers.gthread import ThreadWorker

from allocator_site import environment as env

CONNECTIONS = 400  # for each process; with their spooled files they fit the usual 1,024 descriptors
_LEAST_BYTES_PER_SECOND = 100


class _TimeoutSocket(socket.socket):
    """A client's socket that raises `ConnectionResetError` if the client stalls or is too slow."""

    def __init__(self, accepted: socket.socket) -> None:
        super().__init__(fileno=accepted.detach())
        self.reset_timeout()

    def reset_timeout(self) -> None:
        self._seconds_left: float = settings.STALL_SECONDS

    def recv(self, size: int, flags: int = 0) -> bytes:
        if self.gettimeout() is None:  # else gunicorn has set a limit of its own
            self._wait_until(select.POLLIN)
        data = super().recv(size, flags)
        self._extend_timeout(len(data))
        return data

    def sendall(self, data: Any, flags: int = 0) -> None:
        rest = memoryview(data)
        while rest:
            self._wait_until(select.POLLOUT)
            with suppress(BlockingIOError):
                sent = self.send(rest, flags | socket.MSG_DONTWAIT)
                rest = rest[sent:]
                self._extend_timeout(sent)

    def _wait_until(self, event: int) -> None:
        """Wait for the poll event, and take the time that this took off the timeout."""
        poll, started = select.poll(), time.monotonic()
        poll.register(self, event)
        ready = poll.poll(1000 * max(0, self._seconds_left))
        self._seconds_left -= time.monotonic() - started
        if not ready:
            self.shutdown(socket.SHUT_RD)  # so that nothing waits for this client again
            raise ConnectionResetError(errno.ECONNRESET, "The client has stalled.")

    def _extend_timeout(self, count: int) -> None:
        """Extend the timeout for `count` bytes moved, up to `STALL_SECONDS` in all."""
        gained = count / _LEAST_BYTES_PER_SECOND
        self._seconds_left = min(self._seconds_left + gained, settings.STALL_SECONDS)


class Worker(ThreadWorker):  # type: ignore[misc]
    """gunicorn's threaded worker, with a fresh timeout on the client's socket for each request."""

    def handle(self, conn: Any) -> Any:
        if not isinstance(conn.sock, _TimeoutSocket):
            conn.sock = _TimeoutSocket(conn.sock)
        conn.sock.reset_timeout()
        if not (keep_alive := super().handle(conn)):
            # gunicorn would linger for up to two seconds in the loop that accepts all clients.
            util.close_graceful(conn.sock)
        return keep_alive


class Server(BaseApplication):  # type: ignore[misc]
    """gunicorn, serving the site on a socket that is already open.

    Its own command would run a gunicorn.conf.py in the current folder, and import from there.
    """

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        super().__init__()

    def load_config(self) -> None:
        config = {
            "bind": f"fd://{self._descriptor}",
            # gunicorn reads the variable itself, and would cut a trailing slash off each path too.
            "raw_env": [f"SCRIPT_NAME={env.url_prefix()}"],
            "workers": settings.WEB_PROCESSES,
            "worker_class": f"{__name__}.{Worker.__name__}",
            "threads": CONNECTIONS,
            "worker_connections": CONNECTIONS + 100,  # the rest are kept alive
            "sendfile": False,
            "preload_app": True,
            "timeout": 120,
            "loglevel": "warning",
            "control_socket_disable": True,
        }
        for name, value in config.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        return util.import_app("allocator_site.wsgi")
