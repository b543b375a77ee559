"""Renders one drawing to a PNG, with notes on what a browser would show otherwise."""

import os
import re
import tempfile
from collections.abc import Iterable
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import resvg_py

from .fonts import add_fallbacks, font_settings, has_text
from .framing import View, framed, preview, settle_size
from .references import settle_references
from .tree import Notes, local

_NAMESPACE = "http://www.w3.org/2000/svg"
_MODERN_CSS = re.compile(
    r"\b(var|color|color-mix|(ok)?l(ab|ch)|hwb|light-dark)\(|\b(rgb|hsl)a?\([^,)]*\)|:root|"
    r"@(keyframes|supports|layer|media)|(?<![\w-])(transform|background(-color)?)\s*:",
    re.IGNORECASE,
)
_ANIMATIONS = {"animate", "animateTransform", "animateMotion", "set"}
_UNKNOWN_COLOUR = "has a colour that could not be worked out. Check it, or export it as PNG."
_MISSING_LETTER = re.compile(r"No fonts with a (.)/U")
_MISREAD = re.compile(r"Failed to parse (fill|stroke|[\w-]*color)|Failed to (decode|load)")
_MOST_NAMED = 5


def render(svg: bytes, view: View | None) -> tuple[dict[str, object], bytes]:
    """Render a view of a drawing, and return its own size and its notes, and the PNG.

    Without a view, a preview of the whole is rendered; only then are the notes complete.
    """
    drawing = _Drawing()
    root = drawing.prepared(svg)
    size = settle_size(root)
    frame = framed(root, view or preview(*size))
    png, warnings = _draw(frame, drawing.has_text)
    if not view:
        if drawing.has_text and _draw(frame, with_fonts=False)[0] != png:  # else its text is hidden
            drawing.note_fonts(_MISSING_LETTER.findall(warnings))
        if _MISREAD.search(warnings):
            drawing.notes["svg_incomplete"] = (
                "has a colour or picture that could not be read. Check it, or export it as PNG."
            )
    return {"size": size, "notes": drawing.notes}, png


class _Drawing:
    """Prepares an SVG and those embedded in it for resvg, and collects their notes and fonts."""

    def __init__(self) -> None:
        self.notes: Notes = {}
        self.has_text = False
        self._families: set[str] = set()

    def prepared(self, svg: bytes) -> Element:
        """Parse an SVG, and rewrite the styles, fonts and references that resvg would misread."""
        root = ElementTree.fromstring(svg)
        if root.tag not in ("svg", f"{{{_NAMESPACE}}}svg"):
            raise ValueError(root.tag)
        css = "\n".join(_css_of(root))
        self._note_what_is_left_out(root, css)
        holds_text = has_text(root)
        if holds_text or _MODERN_CSS.search(css):
            from .styles import inline_styles  # most drawings need not wait for its libraries

            if not inline_styles(root):
                self.notes["svg_incomplete"] = _UNKNOWN_COLOUR
        if holds_text:
            self.has_text = True
            self._families |= add_fallbacks(root)
        settle_references(root, self.notes, lambda data: ElementTree.tostring(self.prepared(data)))
        return root

    def _note_what_is_left_out(self, root: Element, css: str) -> None:
        if "@keyframes" in css or any(local(each.tag) in _ANIMATIONS for each in root.iter()):
            self.notes["animation"] = (
                "is animated, and was drawn as a still. Check that it is whole."
            )
        for element in root.iter():
            # Illustrator keeps its own data in one that no browser shows.
            is_shown = len(element) > 0 and "requiredExtensions" not in element.attrib
            if local(element.tag) == "foreignObject" and is_shown:
                self.notes["svg_incomplete"] = (
                    "holds a piece of a web page (foreignObject), which was left out. "
                    "Export it as PNG."
                )

    def note_fonts(self, missing_letters: list[str]) -> None:
        """Add a note on the fonts that are not installed, and the letters that no font has."""
        missing = [name for name in sorted(self._families)[:_MOST_NAMED] if not _is_installed(name)]
        faults = []
        if missing:
            names = ", ".join(f"“{name[:40]}”" for name in missing)
            faults.append(f"names the font {names}, which is not here; a similar one was used")
        if letters := "".join(dict.fromkeys(missing_letters))[:20]:
            faults.append(f"has the letters “{letters}”, which no font here can draw")
        if faults:
            self.notes["svg_font"] = f"{', and '.join(faults)}. Convert its text to outlines."


def _css_of(root: Element) -> Iterable[str]:
    """Yield all text that may hold CSS: style sheets, and attributes but for paths and links."""
    for element in root.iter():
        if local(element.tag) == "style":
            yield from element.itertext()
        yield from (value for name, value in element.items() if name != "d" and "href" not in name)


@lru_cache(maxsize=256)
def _is_installed(family: str) -> bool:
    """Whether resvg finds a font of this family.

    resvg does not tell. But a missing face gives way to whichever stands after it, so a sample is
    drawn with two different fallbacks and compared.
    """

    def sample(fallback: str) -> bytes:
        root = Element("svg", width="40", height="20")
        text = ElementTree.SubElement(
            root, "text", {"font-family": f"{family!r}, {fallback}"}, y="15"
        )
        text.text = "Rag"
        return _draw(root, with_fonts=True)[0]

    return sample("sans-serif") == sample("monospace")


def _draw(root: Element, with_fonts: bool) -> tuple[bytes, str]:
    """Return the PNG and resvg's warnings, which are captured from standard output."""
    fonts: dict[str, Any] = font_settings() if with_fonts else {"skip_system_fonts": True}
    if root.tag == "svg":
        root.set("xmlns", _NAMESPACE)  # without it, resvg loads no fonts
    with tempfile.TemporaryFile() as log:
        os.dup2(log.fileno(), 1)
        svg = ElementTree.tostring(root, encoding="unicode")
        png = resvg_py.svg_to_bytes(svg, dpi=96, log_information=True, **fonts)
        log.seek(0)
        return png, log.read(100_000).decode(errors="replace")
