"""The HTML that a publisher pastes into a page."""

from html import escape

from allocation.output import names
from allocation.output.destinations.publication import PICTURE_TEXT, Link, Publication
from allocation.output.result import PlacedAd, Result

IMAGE_STYLE = "display:block;vertical-align:top;width:100%;height:auto;margin:0"
# A snippet can hold no rule for :focus, but it can undo a theme's removal of the browser's own.
FOCUS_STYLE = "outline:revert;outline-offset:-2px"


def imagemap(banner: Publication) -> str:
    """Write imagemap.html: the picture at a fixed size, and a map with an area for each link."""
    areas = (_area(banner, link) for link in banner.links)
    # Scaling the picture would leave the areas behind. Themes do that with max-width, and Android's
    # mail apps by overwriting max-width, which min-width overrules.
    style = f"max-width:none;min-width:{banner.result.width}px;border:0"
    image = _image(banner, f'usemap="#{banner.map_name}" style="{style}"')
    return "\n".join([image, f'<map name="{banner.map_name}">', *areas, "</map>", ""])


def _area(banner: Publication, link: Link) -> str:
    ad = link.ad
    return (
        f'  <area shape="rect" coords="{ad.x},{ad.y},{ad.x + ad.width},{ad.y + ad.height}" '
        f'alt="{escape(ad.alt)}" {link_attributes(banner, link, title=ad.name)}>'
    )


def responsive(banner: Publication) -> str:
    """Write responsive.html: a picture that shrinks with the page, and links that follow it.

    The links are placed in percent of a box, which must stay exactly as tall as the picture.
    Editors turn line breaks into <br> and drop `display`. So this is one line, lines in the box
    have no height, and the picture leaves no gap below it even when it is inline.
    """
    result = banner.result
    links = (
        f"<a {link_attributes(banner, link, title=link.name)} "
        f'aria-label="{escape(link.ad.alt)}" '
        f'style="{_position_style(link.ad, result)};{FOCUS_STYLE}"></a>'
        for link in banner.links
    )
    return "".join(
        [f'<div style="{box_style(result.width)}">', _picture(banner), *links, "</div>\n"]
    )


def _picture(banner: Publication) -> str:
    """Write the <img> with its sharper form, inside a <picture> if there is an animation.

    An editor that strips <picture> and <source> still leaves the <img>.
    """
    sharper, *animations = (
        banner.extra(ending) if banner.addresses.has_siblings else None
        for ending in (names.DOUBLED, names.ANIMATED, names.ANIMATED_DOUBLED)
    )
    sources = f'srcset="{escape(in_srcset(banner.address(sharper)))} 2x" ' if sharper else ""
    image = _image(banner, f'{sources}style="{IMAGE_STYLE}"')
    if not (banner.result.moves and animations[0]):
        return image
    moving = ", ".join(
        f"{in_srcset(banner.address(name))} {density}x"
        for density, name in enumerate(animations, 1)
        if name
    )
    return (
        '<picture><source media="(prefers-reduced-motion:no-preference)" type="image/webp" '
        f'srcset="{escape(moving.removesuffix(" 1x"))}">{image}</picture>'
    )


def box_style(width: int) -> str:
    """Return the CSS of the box that holds a responsive banner's picture and links."""
    return f"position:relative;max-width:{width}px;line-height:0"


def demo_page(banner: Publication) -> str:
    """Write demo.html: a page that shows both snippets, with the pictures in its own folder."""
    offline = banner.beside_the_page()
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Banner demo</title>
</head>
<body style="font-family:system-ui,sans-serif;margin:2rem">
<h1>Your {banner.result.width}×{banner.result.height} banner</h1>
<h2>Responsive</h2>
<p>It shrinks with the page. Paste it from responsive.html.</p>
{responsive(offline)}
<h2>Imagemap</h2>
<p>It keeps its size. Paste it from imagemap.html.</p>
{imagemap(offline)}
</body>
</html>
"""


def in_srcset(address: str) -> str:
    """Return an address as `srcset` needs it: with its spaces escaped, as a space would end it."""
    return address.replace(" ", "%20")


def link_attributes(banner: Publication, link: Link, title: str = "") -> str:
    """Write the attributes of a sponsored link, for an <a> or an <area>."""
    target = ' target="_blank"' if banner.options.new_tab else ""
    tooltip = f' title="{escape(title)}"' if title else ""
    return f'href="{escape(link.url)}"{tooltip} rel="sponsored noopener"{target}'


def _image(banner: Publication, attributes: str) -> str:
    return (
        f'<img src="{escape(banner.address(banner.shown))}" width="{banner.result.width}" '
        f'height="{banner.result.height}" alt="{PICTURE_TEXT}" {attributes}>'
    )


def _position_style(ad: PlacedAd, result: Result) -> str:
    """Return the CSS that lays a link over its ad, in percent of the banner."""
    return (
        "position:absolute;"
        f"left:{_percent(ad.x, result.width)};top:{_percent(ad.y, result.height)};"
        f"width:{_percent(ad.width, result.width)};height:{_percent(ad.height, result.height)}"
    )


def _percent(part: int, whole: int) -> str:
    return f"{100 * part / whole:.4f}".rstrip("0").rstrip(".") + "%"
