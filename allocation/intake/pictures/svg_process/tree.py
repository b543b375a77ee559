"""Small helpers for a drawing's elements."""

import re
from xml.etree.ElementTree import Element

Notes = dict[str, str]


def local(name: str) -> str:
    """Return a tag's or an attribute's name without its namespace."""
    return name.rpartition("}")[2]


def link_of(element: Element) -> str:
    """Return an element's `href` in any namespace, which is empty if it has none."""
    return next((value.strip() for name, value in element.items() if local(name) == "href"), "")


def declared(element: Element, property: str) -> str:
    """Return a property's last value in the element's `style`, or else its attribute."""
    values = re.findall(rf"(?:^|;)\s*{property}\s*:([^;]*)", element.get("style", ""))
    return str(values[-1] if values else element.get(property, "")).strip()


def declare(element: Element, property: str, value: str) -> None:
    """Append a declaration to the element's `style`, where it overrides earlier ones."""
    element.set("style", f"{element.get('style', '').rstrip('; ')};{property}:{value}".lstrip(";"))
