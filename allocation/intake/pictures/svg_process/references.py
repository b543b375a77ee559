"""What a drawing refers to: its own parts, embedded pictures, and files that it must not read."""

import base64
from collections.abc import Callable
from urllib.parse import unquote_to_bytes
from xml.etree.ElementTree import Element, ParseError

from .tree import Notes, link_of, local

_KINDS = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg", b"GIF8": "gif", b"RIFF": "webp"}
_INHERITED = "gradientTransform", "patternTransform"
_LONGEST_CHAIN = 10


def settle_references(root: Element, notes: Notes, rewrite: Callable[[bytes], bytes]) -> None:
    """Keep a drawing's links to its own parts and to embedded pictures, and remove the others.

    What goes missing is added to `notes`. `rewrite` prepares an embedded drawing as this one is
    prepared.
    """
    by_id = {f"#{element.get('id')}": element for element in root.iter() if element.get("id")}
    for element in root.iter():
        kind = local(element.tag)
        for name in [name for name in element.attrib if local(name) == "href"]:
            target = element.attrib.pop(name).strip()
            is_data_url = target[:5].lower() == "data:"
            if is_data_url and (embedded := _embedded(target, rewrite)):
                element.set(name, embedded)
            elif is_data_url:
                notes["svg_incomplete"] = (
                    "holds a picture of a kind that cannot be drawn here. Export it as PNG."
                )
            elif target.startswith("#"):
                if target in by_id and kind != "image":  # resvg would take any other for a file
                    element.set(name, target)
            elif target and kind != "a":
                notes["svg_reference"] = "names other files, which were left out. Embed them."
    for element in root.iter():
        if local(element.tag).endswith(("Gradient", "pattern")):
            _inherit_transform(element, by_id)


def _embedded(target: str, rewrite: Callable[[bytes], bytes]) -> str | None:
    """Return a data URL with the type that its content shows, or None if it cannot be drawn.

    Browsers go by the content, and resvg by the stated type, which design tools get wrong.
    """
    head, _, body = target.partition(",")
    try:
        data = unquote_to_bytes(body)
        data = base64.b64decode(data + b"==") if "base64" in head.lower() else data
        kind = next((kind for start, kind in _KINDS.items() if data.startswith(start)), None)
        data = data if kind else rewrite(data)
    except (ParseError, ValueError):
        return None
    return f"data:image/{kind or 'svg+xml'};base64,{base64.b64encode(data).decode()}"


def _inherit_transform(element: Element, by_id: dict[str, Element]) -> None:
    """Give a gradient or pattern the transform of the one it links to, unless it has its own.

    resvg takes every attribute from a linked gradient but this one.
    """
    source = element
    for _ in range(_LONGEST_CHAIN):
        source = by_id.get(link_of(source), source)
        for name in _INHERITED:
            if name in source.attrib:
                element.attrib.setdefault(name, source.attrib[name])
