"""An HTML5 creative, as Google Ad Manager specifies it: a ZIP, a declared size and click tags."""

import json
from html import escape

from allocation.output.destinations.archive import zipped
from allocation.output.destinations.checksum import MARK
from allocation.output.destinations.publication import PICTURE_TEXT, Publication


def creative(banner: Publication) -> bytes:
    """Write html5.zip, with the sharpest picture that keeps it within the weight limit."""
    picture = banner.sharpest_that_fits(_zip_weight)
    return _zipped(banner, picture, banner.read(picture))


def creative_weight(banner: Publication) -> int:
    """Return the size of html5.zip in bytes."""
    return _zip_weight(banner, banner.sharpest_that_fits(_zip_weight))


def _zip_weight(banner: Publication, picture: str) -> int:
    """Return the ZIP's size with this picture, which need not be read as it is stored unchanged."""
    return len(_zipped(banner, picture, b"")) + banner.result.pictures[picture]


def _zipped(banner: Publication, picture: str, content: bytes) -> bytes:
    name = f"picture.{picture.rpartition('.')[2]}"
    return zipped([("index.html", _page(banner, name).encode()), (name, content)], MARK)


def _page(banner: Publication, picture: str) -> str:
    """Write the creative's page. A server puts its counting address into each tag in the head.

    Servers with one destination for a creative, such as Revive, overwrite the tag that is named
    exactly `clickTag`. So no tag has that name unless it is the only one.
    """
    width, height = banner.result.width, banner.result.height
    tags, links = [], []
    for number, link in enumerate(banner.links, 1):
        tag, ad = f"clickTag{number}" if len(banner.links) > 1 else "clickTag", link.ad
        tags.append(f"var {tag} = {json.dumps(link.url)};\n".replace("<", r"\u003c"))
        links.append(
            f'<a href="javascript:void(window.open({tag}))" title="{escape(link.name)}" '
            f'aria-label="{escape(ad.alt)}" '
            f'style="left:{ad.x}px;top:{ad.y}px;width:{ad.width}px;height:{ad.height}px"></a>\n'
        )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="ad.size" content="width={width},height={height}">
<title>{PICTURE_TEXT}</title>
<script type="text/javascript">
{"".join(tags)}</script>
<style>body{{margin:0}} img{{display:block}} a{{position:absolute;outline-offset:-2px}}</style>
</head>
<body>
<img src="{picture}" width="{width}" height="{height}" alt="{PICTURE_TEXT}">
{"".join(links)}</body>
</html>
"""
