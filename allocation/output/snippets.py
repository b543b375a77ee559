"""The HTML that a publisher pastes."""

import posixpath
from html import escape
from urllib.parse import urlsplit

from allocation.options import Publishing
from allocation.output.result import PlacedAd, Result

IMAGE_STYLE = "display:block;vertical-align:top;width:100%;height:auto;margin:0"


def imagemap(result: Result, publishing: Publishing) -> str:
    areas = (
        f'  <area shape="rect" coords="{ad.x},{ad.y},{ad.x + ad.width},{ad.y + ad.height}" '
        f'alt="{escape(ad.alt)}" {_link(ad, publishing)}>'
        for ad in result.placements
        if ad.url
    )
    # A theme's max-width would scale the picture and leave the areas behind.
    image = _image(result, publishing, f'usemap="#{result.map_name}" style="max-width:none"')
    return "\n".join([image, f'<map name="{result.map_name}">', *areas, "</map>", ""])


def responsive(result: Result, publishing: Publishing) -> str:
    """Links placed in percent of a box, which must stay exactly as tall as the picture.

    Editors turn line breaks into <br> and drop `display`. So this is one line, lines in the box
    have no height, and the picture leaves no gap below it even when it is inline.
    """
    links = (
        f'<a {_link(ad, publishing)} aria-label="{escape(ad.alt)}" style="position:absolute;'
        f"left:{_percent(ad.x, result.width)};top:{_percent(ad.y, result.height)};"
        f"width:{_percent(ad.width, result.width)};"
        f'height:{_percent(ad.height, result.height)}"></a>'
        for ad in result.placements
        if ad.url
    )
    sharper = f'srcset="{escape(doubled(publishing.image_url))} 2x" ' * (result.density == 2)
    image = _image(result, publishing, f'{sharper}style="{IMAGE_STYLE}"')
    box = f'<div style="{box_style(result)}">'
    return "".join([box, image, *links, "</div>\n"])


def box_style(result: Result) -> str:
    return f"position:relative;max-width:{result.width}px;line-height:0"


def demo_page(result: Result, publishing: Publishing) -> str:
    offline = publishing.model_copy(update={"image_url": "banner.png"})
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Banner demo</title>
</head>
<body style="font-family:system-ui,sans-serif;margin:2rem">
<h1>Your {result.width}×{result.height} banner</h1>
<h2>Responsive</h2>
<p>It shrinks with the page. Paste it from responsive.html.</p>
{responsive(result, offline)}
<h2>Imagemap</h2>
<p>It keeps its size. Paste it from imagemap.html.</p>
{imagemap(result, offline)}
</body>
</html>
"""


def _image(result: Result, publishing: Publishing, attributes: str) -> str:
    return (
        f'<img src="{escape(publishing.image_url)}" width="{result.width}" '
        f'height="{result.height}" alt="Advertisements" {attributes}>'
    )


def for_slot(publishing: Publishing, number: int) -> Publishing:
    return publishing.model_copy(update={"image_url": beside(publishing.image_url, f"-{number}")})


def doubled(url: str) -> str:
    """In `srcset`, a space would end the address."""
    return beside(url, "@2x").replace(" ", "%20")


def beside(url: str, ending: str) -> str:
    """The address of a PNG whose name is that of the picture, with this ending."""
    parts = urlsplit(url)
    stem, extension = posixpath.splitext(parts.path)
    return parts._replace(path=f"{stem}{ending}{'.png' if extension else ''}").geturl()


def _link(ad: PlacedAd, publishing: Publishing) -> str:
    target = ' target="_blank"' if publishing.new_tab else ""
    title = f' title="{escape(ad.name)}"' if ad.name else ""
    return f'href="{escape(ad.url)}"{title} rel="sponsored noopener"{target}'


def _percent(part: int, whole: int) -> str:
    return f"{100 * part / whole:.4f}".rstrip("0").rstrip(".") + "%"
