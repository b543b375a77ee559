"""SVG to PNG, in a process of its own: a drawing can take any time or memory, or crash resvg."""

import subprocess
import sys
import time
from multiprocessing import Pipe
from pathlib import Path

from allocation.intake.limits import MEGAPIXEL, Limits
from allocation.intake.problems import UnusableError

_SECONDS_EACH = 10
_SECONDS_IN_ALL = 90


def is_svg(data: bytes) -> bool:
    start = data[:8192].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith(b"<") and b"svg" in start


class SvgRenderer:
    """Starts its process on first use. Errors continue a sentence, as in `decoding`."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._process: subprocess.Popen[bytes] | None = None
        self._seconds_left: float = _SECONDS_IN_ALL

    def render(self, svg: bytes) -> tuple[bytes, bool]:
        """The PNG, and whether the drawing names outside files, which are left out."""
        if self._seconds_left <= 0:
            raise UnusableError(
                "limit", f"comes after {_SECONDS_IN_ALL} s of drawing SVG. Export it as PNG."
            )
        started = time.monotonic()
        try:
            outcome, png = self._ask(svg)
        except (EOFError, OSError):
            self.close()
            raise UnusableError(
                "bad_picture", "is too complex to draw. Export it as PNG."
            ) from None
        finally:
            self._seconds_left -= time.monotonic() - started
        if outcome == b"too large":
            raise UnusableError(
                "limit",
                f"is over the limit of {self._limits.megapixels} megapixels. Scale it down.",
            )
        if outcome == b"invalid":
            raise UnusableError("bad_picture", "is not a valid SVG drawing. Export it again.")
        return png, outcome == b"incomplete"

    def _ask(self, svg: bytes) -> tuple[bytes, bytes]:
        if self._process is None:
            self._connection, theirs = Pipe()
            script = Path(__file__).with_name("svg_process.py")
            arguments = map(str, (theirs.fileno(), self._limits.megapixels * MEGAPIXEL))
            with theirs:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", script, *arguments],
                    pass_fds=[theirs.fileno()],
                    stderr=subprocess.DEVNULL,
                )
        self._connection.send_bytes(svg)
        if not self._connection.poll(_SECONDS_EACH):
            raise TimeoutError
        return self._connection.recv_bytes(), self._connection.recv_bytes()

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()
            self._connection.close()
            self._process = None
