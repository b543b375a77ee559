"""Answers each drawing with a line of JSON and a PNG."""

import json
import resource
import signal
import sys
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from xml.etree.ElementTree import ParseError

from .rendering import render

_MEMORY = 1024**3


def serve(connection: Connection, seconds_each: float) -> None:
    """Render each request until the pipe closes, within limits on memory and processor time."""
    with suppress(ValueError, OSError):  # macOS has no such limit
        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
    with suppress(EOFError):
        while request := connection.recv():
            signal.setitimer(signal.ITIMER_PROF, seconds_each)  # its signal ends the process
            started = time.process_time()
            try:
                answer, png = render(*request)
            except (ParseError, ValueError, ArithmeticError, LookupError):
                answer, png = {"fault": "is not a valid SVG drawing. Export it again."}, b""
            answer["seconds"] = time.process_time() - started
            connection.send_bytes(json.dumps(answer).encode())
            connection.send_bytes(png)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])), float(sys.argv[2]))
