"""SVG to pixels, in a process of its own: a drawing can take any time or memory, or crash resvg."""

import io
import json
import subprocess
import sys
import threading
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from PIL import Image

from allocation.intake.limits import MEGABYTE
from allocation.intake.pictures.decoding import Decoded
from allocation.intake.pictures.facts import Box, Size
from allocation.intake.problems import TooMuchError, UnusableError

MEMORY = 8 * MEGABYTE  # in this process
# Processor time, so that a busy machine refuses nothing that an idle one takes.
SECONDS_EACH = 10
SECONDS_IN_ALL = 90
_HANG_SECONDS = 120


def is_svg(data: bytes) -> bool:
    start = data[:8192].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith(b"<") and b"svg" in start


class SvgRenderer:
    """Starts its process on first use. Errors continue a sentence, as in `decoding`."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._seconds_left: float = SECONDS_IN_ALL
        self._turn = threading.Lock()

    def preview(self, svg: bytes) -> Decoded:
        """At its own size, unless that is tiny or huge."""
        answer, pixels = self._render(svg, None)
        width, height = answer["size"]
        return Decoded(pixels, (width, height), answer["notes"])

    def draw(self, svg: bytes, box: Box, size: Size) -> Image.Image:
        return self._render(svg, (box, size))[1]

    def _render(self, svg: bytes, view: tuple[Box, Size] | None) -> tuple[Any, Image.Image]:
        with self._turn:
            if self._seconds_left <= 0:
                raise TooMuchError(
                    f"The SVG drawings take over the limit of {SECONDS_IN_ALL} seconds to draw. "
                    "Export the most detailed ones as PNG."
                )
            answer, png = self._ask(svg, view)
            self._seconds_left -= answer["seconds"]
        if "fault" in answer:
            raise UnusableError("bad_picture", answer["fault"])
        return answer, Image.open(io.BytesIO(png), formats=["PNG"]).convert("RGBA")

    def _ask(self, svg: bytes, view: tuple[Box, Size] | None) -> tuple[Any, bytes]:
        self._process = self._process or self._start()
        try:
            self._connection.send((svg, view))
            if not self._connection.poll(_HANG_SECONDS):
                self.close()
                raise TimeoutError("The process that draws SVG does not answer.")
            return json.loads(self._connection.recv_bytes()), self._connection.recv_bytes()
        except (EOFError, ConnectionError):
            self.close()
            fault = "is too complex to draw. Export it as PNG."
            return {"fault": fault, "seconds": SECONDS_EACH}, b""

    def _start(self) -> subprocess.Popen[bytes]:
        self._connection, theirs = Pipe()
        with theirs:
            return subprocess.Popen(
                [sys.executable, "-m", "svg_process", str(theirs.fileno()), str(SECONDS_EACH)],
                cwd=Path(__file__).parent,  # as a package of its own, it starts without Pillow
                pass_fds=[theirs.fileno()],
                stderr=subprocess.DEVNULL,
            )

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()
            self._connection.close()
            self._process = None
