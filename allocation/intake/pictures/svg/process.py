"""The process behind `SvgRenderer`. It is run as a script, so that it starts without Pillow."""

import json
import math
import re
import resource
import signal
import sys
import time
from contextlib import suppress
from importlib.util import find_spec
from multiprocessing.connection import Connection
from pathlib import Path
from xml.etree import ElementTree

import resvg_py

View = tuple[tuple[float, float, float, float], tuple[int, int]]  # a box in it, and a size

_MEMORY = 1024**3
_LONGEST = 1_000_000
_LEAST_PREVIEW_SIDE = 200
_MOST_PREVIEW_PIXELS = 500_000
_NAMESPACE = "http://www.w3.org/2000/svg"
_PIXELS_PER = {
    "": 1,
    "px": 1,
    "pt": 96 / 72,
    "pc": 16,
    "mm": 96 / 25.4,
    "cm": 96 / 2.54,
    "in": 96,
    "em": 16,
}
_LENGTH = re.compile(r"\s*([\d.]+(?:e[+-]?\d+)?)\s*(px|pt|pc|mm|cm|in|em|)\s*")
_EMBEDDED = re.compile(r"data:image/(png|jpe?g|gif|webp)[;,]")
_BROWSER_DEFAULT = 300.0, 150.0


def render(svg: bytes, view: View | None) -> tuple[dict[str, object], bytes]:
    root = ElementTree.fromstring(svg)
    if root.tag not in ("svg", f"{{{_NAMESPACE}}}svg"):
        raise ValueError(root.tag)
    width, height = (min(_LONGEST, max(1, round(length))) for length in _own_size(root))
    root.attrib.update(width=str(width), height=str(height))
    notes = {}
    if not _drop_outside_references(root):
        notes["svg_reference"] = "names other files, which were left out. Embed them."
    has_text = any(element.tag.endswith("text") for element in root.iter())
    png = resvg_py.svg_to_bytes(
        ElementTree.tostring(_framed(root, view or _preview(width, height)), encoding="unicode"),
        dpi=96,
        skip_system_fonts=not has_text,
        font_dirs=_fallback_fonts() if has_text else None,
        font_family="DejaVu Serif",
        serif_family="DejaVu Serif",
        sans_serif_family="DejaVu Sans",
        monospace_family="DejaVu Sans Mono",
    )
    return {"size": (width, height), "notes": notes}, png


def _preview(width: int, height: int) -> View:
    enlarged = max(1, _LEAST_PREVIEW_SIDE / max(width, height))
    scale = min(enlarged, math.sqrt(_MOST_PREVIEW_PIXELS / (width * height)))
    return (0, 0, width, height), (max(1, round(width * scale)), max(1, round(height * scale)))


def _framed(root: ElementTree.Element, view: View) -> ElementTree.Element:
    """A frame around the drawing picks the part and the size, and leaves its percentages alone."""
    (left, top, right, bottom), (width, height) = view
    frame = ElementTree.Element(root.tag, width=str(width), height=str(height))
    frame.set("viewBox", f"{left} {top} {right - left} {bottom - top}")
    frame.set("preserveAspectRatio", "none")
    for ignored in ("x", "y"):  # on the outermost element
        root.attrib.pop(ignored, None)
    frame.append(root)
    return frame


def _own_size(root: ElementTree.Element) -> tuple[float, float]:
    width, height = (_pixels(root.get(side, "")) for side in ("width", "height"))
    view = [float(number) for number in root.get("viewBox", "").replace(",", " ").split()]
    if len(view) != 4:
        return width or _BROWSER_DEFAULT[0], height or _BROWSER_DEFAULT[1]
    *_, view_width, view_height = view
    scale = width / view_width or height / view_height or 1
    return width or view_width * scale, height or view_height * scale


def _pixels(length: str) -> float:
    match = _LENGTH.fullmatch(length)
    return float(match[1]) * _PIXELS_PER[match[2]] if match else 0


def _drop_outside_references(root: ElementTree.Element) -> bool:
    """resvg would read the local files that they name. True if nothing visible was dropped."""
    complete = True
    for element in root.iter():
        kind = element.tag.rpartition("}")[2]
        for name, target in list(element.items()):
            # To an image, even “#x” is the name of a file.
            inside = _EMBEDDED.match(target) or (
                target.startswith("#") and kind != "image" and "/" not in target
            )
            if name.rpartition("}")[2] == "href" and not inside:
                del element.attrib[name]
                complete = complete and kind == "a"
    return complete


def _fallback_fonts() -> list[str]:
    """Without any font resvg drops text silently. matplotlib ships DejaVu."""
    spec = find_spec("matplotlib")
    return [str(Path(spec.origin).parent / "mpl-data/fonts/ttf")] if spec and spec.origin else []


def serve(connection: Connection, seconds_each: float) -> None:
    with suppress(ValueError, OSError):  # macOS has no such limit
        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
    with suppress(EOFError):
        while request := connection.recv():
            signal.setitimer(signal.ITIMER_PROF, seconds_each)  # its signal ends the process
            started = time.process_time()
            try:
                answer, png = render(*request)
            except (ElementTree.ParseError, ValueError, ArithmeticError, LookupError):
                answer, png = {"fault": "is not a valid SVG drawing. Export it again."}, b""
            answer["seconds"] = time.process_time() - started
            connection.send_bytes(json.dumps(answer).encode())
            connection.send_bytes(png)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])), float(sys.argv[2]))
