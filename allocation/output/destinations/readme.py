"""A self-contained SVG with links, and the Markdown that shows it."""

import math
import re
from base64 import b64encode
from html import escape
from urllib.parse import quote

from allocation.output import names
from allocation.output.destinations.checksum import END, MARK
from allocation.output.destinations.publication import PICTURE_TEXT, Link, Publication
from allocation.output.destinations.website import link_attributes

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_MARKDOWN = re.compile(r"[\\`*_\[\]<>&~$|#]|^[-+=]|(?<=\d)[.)](?= |$)")
_ENDS_AN_ADDRESS = re.compile(r"[\s<>\\`]")


def svg(banner: Publication) -> str:
    """Write banner.svg: the banner's picture, with a link over each ad that has one."""
    name = _picture(banner)
    return _svg(banner, name, banner.read(name))


def svg_weight(banner: Publication) -> int:
    """Return the size of banner.svg in bytes."""
    return _weight(banner, _picture(banner))


def _picture(banner: Publication) -> str:
    """Return the name of the picture to embed: the sharpest, or with `lighter` one that fits."""
    if banner.options.lighter:
        return banner.sharpest_that_fits(_weight)
    return banner.picture(names.DOUBLED) or banner.still


def _weight(banner: Publication, name: str) -> int:
    """Return the SVG's size with this picture, unread: Base64 takes 4 characters for 3 bytes."""
    return len(_svg(banner, name, b"").encode()) + 4 * math.ceil(banner.result.pictures[name] / 3)


def _svg(banner: Publication, name: str, content: bytes) -> str:
    """Write the SVG with `content` embedded, since an SVG shown as a picture may load no file."""
    width, height = banner.result.width, banner.result.height
    picture = f"data:{names.picture_type(name)};base64,{b64encode(content).decode()}"
    links = "".join(_svg_link(banner, link) for link in banner.links)
    size = f'width="{width}" height="{height}"'
    return f"""<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}">
<!-- {MARK} -->
<title>{PICTURE_TEXT}</title>
<image {size} href="{picture}"/>
{_NOT_XML.sub("", links)}</svg>
"""


def _svg_link(banner: Publication, link: Link) -> str:
    """Write an invisible rectangle that makes an ad clickable."""
    ad = link.ad
    return (
        f"<a {link_attributes(banner, link)}><title>{escape(link.name)}</title>"
        f'<rect x="{ad.x}" y="{ad.y}" width="{ad.width}" height="{ad.height}" fill-opacity="0"/>'
        "</a>\n"
    )


def markdown(banner: Publication) -> str:
    """Write readme.md: the SVG, and the sponsors' names as links below it.

    The names are needed because the SVG's own links do not work in a README.
    """
    name = names.picture_name(banner.slot, ".svg")
    is_located = banner.is_hosted or banner.addresses.has_siblings
    located = banner if is_located else banner.beside_the_page()
    address = _escaped_address(located.address(name))
    credits = " ·\n".join(map(_credit, banner.credits))
    picture = f"[![{PICTURE_TEXT}]({address})]({address})"
    return f"<!-- {MARK} -->\n\n{picture}\n\n{credits}\n\n<!-- {END} -->\n"


def _credit(link: Link) -> str:
    """Write a sponsor's name in Markdown, as a link if it has one."""
    text = _MARKDOWN.sub(r"\\\g<0>", link.name)
    return f"[{text}]({_escaped_address(link.url)})" if link.url else text


def _escaped_address(url: str) -> str:
    """Escape what would end or change a URL inside a Markdown link."""
    kept = _ENDS_AN_ADDRESS.sub(lambda found: quote(found[0]), url)
    return re.sub(r"[()]", r"\\\g<0>", re.sub(r"&(?=#?\w+;)", "&amp;", kept))
