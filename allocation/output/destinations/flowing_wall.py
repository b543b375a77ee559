"""A wall as linked pictures under real headings, which flows to any width without CSS."""

from html import escape
from itertools import groupby

from allocation.options.notation import tier_key
from allocation.order.ranks import heading_of
from allocation.output.destinations.checksum import END, MARK
from allocation.output.destinations.publication import Link, Publication
from allocation.output.destinations.website import link_attributes
from allocation.output.result import LogoFile

# Mail needs short lines, but WordPress turns a line break into <br>, unless it is in a comment.
_BETWEEN = " <!--\n-->"


def wall_html(banner: Publication) -> str:
    """Write wall.html, which serves a website, a newsletter and a README alike."""
    result, blocks = banner.result, [f"<!-- {MARK} -->"]
    ads = {ad.id: ad for ad in result.placements}
    for _, of_tier in groupby(result.logos, key=lambda logo: tier_key(ads[logo.id].tier)):
        logos = list(of_tier)
        if result.options.get("headings") and (tier := ads[logos[0].id].tier):
            blocks.append(f'<h3 align="center">{escape(heading_of(tier))}</h3>')
        elif result.options.get("headings") and len(blocks) > 1:
            blocks.append("<hr>")  # or these would seem to be of the tier above
        linked = (_logo(banner, banner.link(ads[logo.id]), logo) for logo in logos)
        blocks.append(f'<p align="center">{_BETWEEN.join(linked)}</p>')
    # Markdown takes everything up to the next blank line for HTML.
    return "\n".join([*blocks, "", f"<!-- {END} -->", ""])


def _logo(banner: Publication, link: Link, logo: LogoFile) -> str:
    """Write one logo's picture, in its link if it has one."""
    source, text = escape(banner.logo_address(logo.file)), escape(" ".join(link.ad.alt.split()))
    size = f'width="{logo.width}" height="{logo.height}"'
    image = f'<img src="{source}" {size} align="middle" alt="{text}">'
    if not link.url:
        return image
    # The style only makes a focus ring enclose the picture.
    attributes = link_attributes(banner, link, title=link.name)
    return f'<a {attributes} style="display:inline-block">{image}</a>'
