"""The faces in which a drawing's text is set, when the server lacks those that it names."""

import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from .tree import declare, declared, local

_GENERIC = {"serif", "sans-serif", "monospace", "cursive", "fantasy", "inherit"}
_MONOSPACE = re.compile("mono|courier|consol|menlo|monaco|code|typewriter", re.IGNORECASE)
_SERIF = re.compile(
    "^(?!.*sans).*(serif|times|georgia|garamond|baskerville|palatino|cambria|bodoni|didot|caslon|"
    "minion|merriweather|playfair|lora|slab|rockwell|mincho|antiqua|century(?!.?gothic))",
    re.IGNORECASE,
)
# Faces with the same widths, which many servers have. The text then keeps its length.
_METRIC_COMPATIBLE = {
    "sans-serif": "'Liberation Sans', Arimo, Arial, Helvetica",
    "serif": "'Liberation Serif', Tinos, 'Times New Roman'",
    "monospace": "'Liberation Mono', Cousine, 'Courier New'",
}
_SHORTHAND = re.compile(r".*?\d(?:px|pt|em|rem|%)\S*\s+(.+)")


def has_text(root: Element) -> bool:
    """Whether a drawing has a `text` element that is not blank."""
    return any(
        local(each.tag) == "text" and "".join(each.itertext()).strip() for each in root.iter()
    )


@cache
def font_settings() -> dict[str, Any]:
    """Return resvg's font options, which map every generic family to DejaVu.

    Without any font resvg drops text silently. matplotlib ships DejaVu.
    """
    spec = find_spec("matplotlib")
    folders = [str(Path(spec.origin).parent / "mpl-data/fonts/ttf")] if spec and spec.origin else []
    sans = dict.fromkeys(("sans_serif_family", "cursive_family", "fantasy_family"), "DejaVu Sans")
    serif = dict.fromkeys(("font_family", "serif_family"), "DejaVu Serif")
    return {"font_dirs": folders, "monospace_family": "DejaVu Sans Mono", **sans, **serif}


def add_fallbacks(root: Element) -> set[str]:
    """End each list of font families in faces of its kind, and return the first choices."""
    wanted = set()
    for element in root.iter():
        shorthand = _SHORTHAND.fullmatch(declared(element, "font"))
        families = declared(element, "font-family")
        if shorthand and not families:
            families = shorthand[1]
        names = [name.strip("\"' ") for name in families.split(",") if name.strip("\"' ")]
        if not names or names[0] in _GENERIC or not "".join(element.itertext()).strip():
            continue
        wanted.add(names[0])
        kind = next(
            (name for name in names if name in _METRIC_COMPATIBLE), _generic_family(names[0])
        )
        listed = ", ".join(repr(name) for name in names if name not in _GENERIC)
        declare(element, "font-family", f"{listed}, {_METRIC_COMPATIBLE[kind]}, {kind}")
    return wanted


def _generic_family(family: str) -> str:
    """Guess from a font's name whether it is monospace, serif or sans-serif."""
    if _MONOSPACE.search(family):
        return "monospace"
    return "serif" if _SERIF.search(family) else "sans-serif"
