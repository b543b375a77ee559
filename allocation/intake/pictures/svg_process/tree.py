"""Small helpers for a drawing's elements."""

import re
from xml.etree.ElementTree import Element

Notes = dict[str, str]


def local(name: str) -> str:
    return name.rpartition("}")[2]


def link_of(element: Element) -> str:
    return next((value.strip() for name, value in element.items() if local(name) == "href"), "")


def declared(element: Element, property: str) -> str:
    """The last value in its `style`, else its attribute."""
    values = re.findall(rf"(?:^|;)\s*{property}\s*:([^;]*)", element.get("style", ""))
    return str(values[-1] if values else element.get(property, "")).strip()


def declare(element: Element, property: str, value: str) -> None:
    element.set("style", f"{element.get('style', '').rstrip('; ')};{property}:{value}".lstrip(";"))
