"""Renders SVG in a process of its own: a drawing can take any time or memory, or crash resvg."""

import io
import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from PIL import Image

from allocation.findings import TooMuchError, UnusableError
from allocation.intake.limits import MEGABYTE
from allocation.intake.pictures.decoding import Decoded
from allocation.intake.pictures.facts import Box, Size

MEMORY = 8 * MEGABYTE  # in this process
# Processor time, so that a busy machine refuses nothing that an idle one takes.
SECONDS_EACH = 10
SECONDS_IN_ALL = 90
_HANG_SECONDS = 120


def is_svg(data: bytes) -> bool:
    """Whether a file starts like an SVG document, in UTF-8 or UTF-16."""
    start = data[:8192].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith(b"<") and b"svg" in start


class _Process:
    """A child process that runs `svg_process`, and the pipe to it."""

    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        with theirs:
            self._child = subprocess.Popen(
                [sys.executable, "-m", "svg_process", str(theirs.fileno()), str(SECONDS_EACH)],
                cwd=Path(__file__).parent,  # as a package of its own, it starts without Pillow
                pass_fds=[theirs.fileno()],
                stderr=subprocess.DEVNULL,
            )

    def ask(self, svg: bytes, view: tuple[Box, Size] | None) -> tuple[Any, bytes] | None:
        """Have a drawing rendered, and return the answer and the PNG; None if the process died."""
        try:
            self._connection.send((svg, view))
            if not self._connection.poll(_HANG_SECONDS):
                raise TimeoutError("The process that draws SVG does not answer.")
            return json.loads(self._connection.recv_bytes()), self._connection.recv_bytes()
        except (EOFError, ConnectionError):
            return None

    def is_alive(self) -> bool:
        return self._child.poll() is None

    def end(self) -> None:
        self._child.kill()
        self._child.wait()
        self._connection.close()


# Starting one takes as long as drawing five logos, so one is kept. It ends with this process.
_idle: list[_Process] = []
os.register_at_fork(after_in_child=_idle.clear)


@contextmanager
def _borrowed_process() -> Iterator[_Process]:
    """Lend the idle process or a new one, and keep it afterwards unless another is idle."""
    try:
        process = _idle.pop()
    except IndexError:
        process = _Process()
    if not process.is_alive():
        process = _Process()
    try:
        yield process
    except BaseException:  # its answer would reach the next to ask
        process.end()
        raise
    if _idle:
        process.end()
    else:
        _idle.append(process)


class SvgRenderer:
    """Renders drawings one at a time, within one allowance of processor time for them all.

    A bad drawing raises `UnusableError`, whose message continues a sentence that starts with the
    file's name. Once the allowance is spent, each call raises `TooMuchError`.
    """

    def __init__(self) -> None:
        self._seconds_left: float = SECONDS_IN_ALL
        self._lock = threading.Lock()

    def preview(self, svg: bytes) -> Decoded:
        """Render a whole drawing with its notes, at its own size unless that is tiny or large."""
        answer, pixels = self._render(svg, None)
        width, height = answer["size"]
        return Decoded(pixels, (width, height), answer["notes"])

    def draw(self, svg: bytes, box: Box, size: Size) -> Image.Image:
        """Render the part `box` of a drawing at this size."""
        return self._render(svg, (box, size))[1]

    def _render(self, svg: bytes, view: tuple[Box, Size] | None) -> tuple[Any, Image.Image]:
        with self._lock:
            if self._seconds_left <= 0:
                raise TooMuchError(
                    f"The SVG drawings take over the limit of {SECONDS_IN_ALL} seconds to draw. "
                    "Export the most detailed ones as PNG."
                )
            with _borrowed_process() as process:
                if not (reply := process.ask(svg, view)):
                    self._seconds_left -= SECONDS_EACH
                    raise UnusableError("bad_picture", "is too complex to draw. Export it as PNG.")
            answer, png = reply
            self._seconds_left -= answer["seconds"]
        if "fault" in answer:
            raise UnusableError("bad_picture", answer["fault"])
        return answer, Image.open(io.BytesIO(png), formats=["PNG"]).convert("RGBA")
