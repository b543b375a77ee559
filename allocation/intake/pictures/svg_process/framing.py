"""A drawing's own size, and the frame that shows a part of it at another size."""

import math
import re
from xml.etree.ElementTree import Element, SubElement

from .tree import declared

View = tuple[tuple[float, float, float, float], tuple[int, int]]  # a box in it, and a size

_PIXELS_PER = {"": 1, "px": 1, "pt": 96 / 72, "pc": 16, "in": 96, "em": 16}
_PIXELS_PER |= {"mm": 96 / 25.4, "cm": 96 / 2.54}
_LENGTH = re.compile(r"\s*([\d.]+(?:e[+-]?\d+)?)\s*(px|pt|pc|mm|cm|in|em|)\s*")
_COLOUR = re.compile(r"#\w+|(?:rgb|hsl)a?\([^)]*\)|^(?!none$)[a-z]+$", re.IGNORECASE)
_BROWSER_DEFAULT = 300.0, 150.0
_LONGEST = 1_000_000
_LEAST_PREVIEW_SIDE = 200
_MOST_PREVIEW_PIXELS = 60_000  # resvg takes 70 ms to encode four times as many


def settle_size(root: Element) -> tuple[int, int]:
    """Set a drawing's width and height to whole pixels, and return them."""
    width, height = (_pixels(root.get(side, "")) for side in ("width", "height"))
    view = [float(number) for number in root.get("viewBox", "").replace(",", " ").split()]
    if len(view) == 4:
        # A side that is not stated is 0, and follows from the other and the viewBox.
        scale = width / view[2] or height / view[3] or 1
        width, height = width or view[2] * scale, height or view[3] * scale
    else:
        width, height = width or _BROWSER_DEFAULT[0], height or _BROWSER_DEFAULT[1]
    # Rounding would spoil the shape of a drawing that is a few units wide.
    scale = _LEAST_PREVIEW_SIDE / max(width, height) if min(width, height) < 4 else 1
    scale = min(max(1, scale), _LONGEST / max(width, height))
    if len(view) != 4 and scale != 1:
        root.set("viewBox", f"0 0 {width} {height}")
    size = max(1, round(width * scale)), max(1, round(height * scale))
    root.attrib.update(width=str(size[0]), height=str(size[1]))
    return size


def _pixels(length: str) -> float:
    """Return a CSS length in pixels, or 0 if it is missing, a percentage or unreadable."""
    match = _LENGTH.fullmatch(length)
    return float(match[1]) * _PIXELS_PER[match[2]] if match else 0


def preview(width: int, height: int) -> View:
    """Return the view of a whole drawing, enlarged if it is tiny and reduced if it is large."""
    enlarged = max(1, _LEAST_PREVIEW_SIDE / max(width, height))
    scale = min(enlarged, math.sqrt(_MOST_PREVIEW_PIXELS / (width * height)))
    return (0, 0, width, height), (max(1, round(width * scale)), max(1, round(height * scale)))


def framed(root: Element, view: View) -> Element:
    """Wrap a drawing in an outer `svg` element that shows the view, over its background colour.

    Unlike a change to its own `viewBox`, a frame around the drawing leaves its percentages alone.
    """
    (left, top, right, bottom), (width, height) = view
    frame = Element(root.tag, width=str(width), height=str(height), preserveAspectRatio="none")
    frame.set("viewBox", f"{left} {top} {right - left} {bottom - top}")
    if colour := _COLOUR.search(declared(root, "background-color") or declared(root, "background")):
        sides = {side: root.attrib[side] for side in ("width", "height")}
        SubElement(frame, root.tag.removesuffix("svg") + "rect", sides, fill=colour[0])
    for ignored in ("x", "y"):  # on the outermost element
        root.attrib.pop(ignored, None)
    frame.append(root)
    return frame
