"""Draws the sponsors' sample: logos of invented brands, as untidy as those that people send.

python tools/draw_sponsors.py   (needs the Inter and Liberation fonts)
"""

import io
import re
import zipfile
from pathlib import Path

import resvg_py
from fontTools.pens.svgPathPen import SVGPathPen
from fontTools.ttLib import TTFont
from PIL import Image, ImageFont

TIERS = {"Platinum": 8000, "Gold": 3000, "Silver": 1000, "Friend": 200}
FONTS = {
    "bold": "InterDisplay-Bold.otf",
    "black": "InterDisplay-Black.otf",
    "light": "Inter-Regular.otf",
    "serif": "LiberationSerif-Bold.ttf",
    "italic": "LiberationSerif-BoldItalic.ttf",
    "mono": "LiberationMono-Bold.ttf",
}
# Each is drawn in a box of 100 by 100.
MARKS = {
    "ring": '<circle cx="50" cy="50" r="38" fill="none" stroke="{0}" stroke-width="24"/>',
    "peak": '<path d="M0 92 38 14l22 42 12-20 28 56z" fill="{0}"/>',
    "leaf": '<path d="M4 96C-2 30 34 2 98 4 102 68 70 102 4 96z" fill="{0}"/>',
    "bars": '<path d="M0 60h26v40H0zM37 30h26v70H37zM74 0h26v100H74z" fill="{0}"/>',
    "hex": '<path d="M50 0l44 25v50l-44 25L6 75V25zm0 30a20 20 0 1 0 .1 0z" fill="{0}"/>',
    "bolt": '<path d="M62 0 12 58h30l-8 42 54-62H56z" fill="{0}"/>',
    "wave": '<path d="M6 34q22-30 44 0t44 0M6 70q22-30 44 0t44 0" fill="none" stroke="{0}" '
    'stroke-width="15" stroke-linecap="round"/>',
    "dots": '<g fill="{0}"><circle cx="26" cy="26" r="22"/><circle cx="74" cy="74" r="22"/>'
    '<circle cx="74" cy="26" r="13"/><circle cx="26" cy="74" r="13"/></g>',
    "none": "",
}
# Name, tier, font, ink, mark, its colour, shape, and the file: kind, width and empty border.
SPONSORS = """
Halcyra, Platinum, bold, #14213d, ring, #2a7de1, beside, svg, 2400, 0
Northquay Labs, Platinum, black, #0b3d2e, wave, #13a36b, beside, png, 4200, 0.3
Voltano, Gold, black, #ffffff, bolt, #ffc928, beside, svg, 180, 0
Sablewood, Gold, serif, #3b2314, leaf, #b5762c, beside, jpg, 1800, 0.25
orbitto, Gold, bold, #5a2ca0, dots, #e0459a, beside, webp, 1200, 0.05
Tindra Peak, Gold, bold, #1d3557, peak, #e63946, above, png, 2000, 0.15
Plinth Pay, Silver, light, #111111, bars, #0a66c2, beside, svg, 96, 0.1
Quillmoor, Silver, italic, #8c1c2c, none, -, beside, png, 900, 0
hexley.dev, Silver, mono, #222222, hex, #f2711c, beside, svg, 8000, 0.4
Nimbrel, Silver, bold, #087e8b, wave, #087e8b, beside, png, 640, 0.08
Kobbo, Silver, black, #ffffff, none, #d7263d, badge, png, 1500, 0
Mossgrove, Silver, serif, #24704a, leaf, #7bb661, beside, jpg, 3000, 0.4
Lumabee, Friend, bold, #1d1a2f, hex, #f4b400, beside, png, 480, 0
Inkerly Print Works, Friend, italic, #222222, none, -, beside, svg, 300, 0
Oto, Friend, black, #ffffff, none, #0a66c2, badge, svg, 64, 0
Velowick, Friend, light, #0f3d3e, ring, #ff8a4c, beside, gif, 360, 0.05
Zuli, Friend, black, #e23e6f, dots, #ff9f1c, above, png, 800, 0.2
Tidewren, Friend, serif, #0b3954, wave, #3fa7d6, beside, webp, 700, 0
Gravlo, Friend, black, #333333, peak, #6c757d, beside, png, 2600, 0.5
rukkus, Friend, mono, #ffffff, bars, #b8f35a, beside, png, 1000, 0.1
Fernhatch, Friend, bold, #2d6a4f, leaf, #52b788, above, svg, 500, 0.1
Calderra, Friend, serif, #c8553d, none, -, beside, jpg, 600, 0.1
Nuvi, Friend, bold, #ffffff, none, #5a2ca0, badge, png, 400, 0.1
Solvetta, Friend, light, #1b263b, bolt, #f77f00, beside, svg, 40, 0
Wrenlow, Friend, bold, #4a4e69, dots, #9a8c98, beside, png, 1400, 0
"""


def lettering(text, face, ink):
    """As outlines 100 units to the em, with their width."""
    font = TTFont(ImageFont.truetype(FONTS[face]).path)
    glyphs, names, scale = font.getGlyphSet(), font.getBestCmap(), 100 / font["head"].unitsPerEm
    paths, left = [], 0
    for letter in text:
        glyph, pen = glyphs[names[ord(letter)]], SVGPathPen(glyphs, lambda n: f"{n:.0f}")
        glyph.draw(pen)
        paths.append(f'<path transform="translate({left})" d="{pen.getCommands()}"/>')
        left += glyph.width
    return f'<g fill="{ink}" transform="scale({scale} -{scale})">{"".join(paths)}</g>', left * scale


def at(x, y, content, scale=1):
    return f'<g transform="translate({x:.1f} {y:.1f}) scale({scale:.3f})">{content}</g>'


def logo(name, face, ink, mark, colour, shape):
    """Its content, width and height."""
    words, length = lettering(name, face, ink)
    emblem = MARKS[mark].format(colour)
    if shape == "badge":
        side = 1.3 * length
        plate = f'<rect width="{side}" height="{side}" rx="{side / 5}" fill="{colour}"/>'
        return plate + at(0.15 * length, side / 2 + 35, words), side, side
    if shape == "above":
        return at(length / 2 - 80, 0, emblem, 1.6) + at(0, 260, words), length, 285
    left = 125 if emblem else 5
    return emblem + at(left, 86, words), left + length + 8, 112


def file_of(content, width, height, kind, pixels, border):
    margin = border * width
    box = f"{-margin:.0f} {-margin:.0f} {width + 2 * margin:.0f} {height + 2 * margin:.0f}"
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{box}" width="{pixels}">{content}</svg>'
    )
    if kind == "svg":
        return svg.encode()
    background = "white" if kind in ("jpg", "gif") else None
    png = resvg_py.svg_to_bytes(
        svg.replace(f' width="{pixels}">', ">", 1), None, background, width=pixels
    )
    image, file = Image.open(io.BytesIO(png)), io.BytesIO()
    if background:
        image = image.convert("RGB")
    image.save(file, Image.registered_extensions()[f".{kind}"], optimize=True, quality=88)
    return file.getvalue()


def main():
    folder, rows = (
        Path(__file__).parent.parent / "allocation/sample",
        ["id;filename;price;url;alt;tier"],
    )
    with zipfile.ZipFile(folder / "sponsors.zip", "w") as archive:
        for id, line in enumerate(sorted(SPONSORS.strip().splitlines(), key=str.lower), start=1):
            name, tier, *look, kind, pixels, border = line.split(", ")
            slug = re.sub(r"\W", "-", name.lower())
            filename = ["{}.{}", "{}-logo.{}", "{} FINAL (2).{}"][id % 3].format(slug, kind)
            content = file_of(*logo(name, *look), kind, int(pixels), float(border))
            archive.writestr(zipfile.ZipInfo(f"logos/{filename}"), content, zipfile.ZIP_DEFLATED)
            rows.append(f"{id};{filename};{TIERS[tier]};https://{slug}.example/;{name};{tier}")
    (folder / "sponsors.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
