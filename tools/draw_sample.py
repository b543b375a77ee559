"""Draws allocation/sample: ads for invented brands. Needs the Inter and Liberation fonts.

python tools/draw_sample.py
"""

import io
import random
import re
import zipfile
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

BRANDS = """Brindlebean/Slow-roast coffee; Quillmoor/Notebooks that last; Velowick/City bikes;
Fernhatch/Plants by post; Oxlowe/Honest boots; Nimbrel/Rain gear; Tuckaloo/Lunch, sorted;
Halcyra/Sleep better; Pebbleport/Seaside stays; Zestwell/Cold-pressed; Marlowick/Used books;
Kitefin/Surf school; Lumabee/Smart lamps; Crumbolt/Daily sourdough; Orbitto/Learn to code;
Sablewood/Oak furniture; Tindra Peak/Trail shoes; Mossgrove/Tea gardens; Plinth Pay/Split the bill;
Wrenlow/Bird feeders; Calderra/Cast iron; Jujubo/Wooden toys; Northquay/Ferry tickets;
Inkerly/Art prints; Solvetta/Rooftop solar; Pawsome Pip/Dog treats; Gravlo/Climbing gym;
Mirabo/Eyewear; Thistledew/Skin care; Voltano/E-scooters; Okapo/Travel bags; Dunmere/Wool throws;
Fizzwick/Craft soda; Larkspun/Fine yarn; Hexley/Board games; Tidewren/Swimwear; Rukkus/Headphones;
Bloomery Bay/Fresh flowers; Cinderpot/Ceramics; Yondro/Night trains; Umbra Fox/Film cameras;
Nuvi/Oat milk; Kobbo/Socks; Zuli/Gelato; Arko/Tools; Ondu/Yoga; Pexo/Prints; Miso Mo/Ramen;
Tavi/Taxis; Elko/Skis; Wib/Radio; Juno Jam/Preserves; Ruo/Rugs; Fika Fo/Buns; Lio/Pens;
Dax/Darts; Vee/Vinyl; Oto/Audio; Kip/Beds; Moa/Maps"""
SIZES = [
    *[(180, 60), (200, 45), (160, 90), (220, 44), (150, 50), (170, 46), (140, 60), (190, 40)] * 2,
    *[(120, 45), (130, 30), (110, 60), (120, 90), (144, 44), (125, 36), (100, 45), (116, 54)] * 3,
    *[(90, 30), (88, 31), (60, 60), (72, 45), (80, 30), (64, 46), (90, 90)],
    *[(90, 45), (70, 30), (58, 44), (76, 30), (96, 24), (50, 30), (84, 36), (45, 45)],
    *[(56, 30), (48, 30), (60, 24), (40, 45), (52, 36)],
]
# Background, text and accent.
PALETTES = """#3b2314 #fdf0dc #e0a458; #0f3d3e #f1faee #7bd3b0; #ffd23f #1d1a2f #ee4266;
#1d3557 #ffffff #6ec6ff; #c8323e #ffffff #ffd6a5; #f6efe4 #33261d #c8553d; #5a2ca0 #ffffff #ffc8f0;
#14151a #f5f5f5 #b8f35a; #dff3ff #0b3954 #087e8b; #ff8a4c #2b1100 #fff2d8; #24704a #ffffff #d8f3a0;
#ffd9e2 #5c0f2e #e23e6f; #0a66c2 #ffffff #ffe066"""
FONTS = ["InterDisplay-Bold.otf", "LiberationSerif-BoldItalic.ttf", "InterDisplay-Black.otf"]
ZOOM = 4  # drawn large and scaled down, for smooth edges


def fitted(name, text, width, size):
    while (font := ImageFont.truetype(name, int(size))).getlength(text) > width:
        size -= 1
    return font


def draw_mark(draw, style, x, y, radius, colour, behind):
    box = (x - radius, y - radius, x + radius, y + radius)
    if style == 0:
        draw.ellipse(box, outline=colour, width=int(radius * 0.45))
    elif style == 1:
        draw.regular_polygon((x, y, radius * 1.1), 6, rotation=30, fill=colour)
        draw.circle((x, y), radius * 0.4, fill=behind)
    elif style == 2:
        draw.pieslice(box, 180, 90, fill=colour)
    elif style == 3:
        draw.rounded_rectangle(box, radius * 0.9, fill=colour, corners=(True, False, True, False))
    else:
        draw.regular_polygon((x, y + radius * 0.25, radius * 1.2), 3, fill=colour)


def draw_ad(index, brand, slogan, size, palette):
    behind, ink, accent = palette
    width, height = (side * ZOOM for side in size)
    image = Image.new("RGB", (width, height), behind)
    draw, pad = ImageDraw.Draw(image), 6 * ZOOM
    left, middle = pad, height / 2
    if width < 1.8 * height and size[1] >= 44:
        draw_mark(draw, index % 5, width / 2, height * 0.29, height * 0.14, accent, behind)
        middle = height * 0.68
    elif size[0] >= 84:
        radius = min(height * 0.25, width * 0.085)
        draw_mark(draw, index % 5, pad * 1.3 + radius, middle, radius, accent, behind)
        left = pad * 2.1 + 2 * radius
    room, with_slogan = width - left - pad, size[1] >= 40 and size[0] >= 90
    x, anchor = (width / 2, "mm") if left == pad else (left, "lm")
    title = fitted(FONTS[index % 3], brand, room, min(height * (0.4 if with_slogan else 0.5), 88))
    draw.text((x, middle - with_slogan * 6 * ZOOM), brand, ink, title, anchor)
    if with_slogan:
        small = fitted("Inter-Medium.otf", slogan, room, 10 * ZOOM)
        draw.text((x, middle + title.size * 0.5 + ZOOM), slogan, ink, small, anchor)
    return image.resize(size, Image.Resampling.LANCZOS)


def main():
    folder, rng = Path(__file__).parent.parent / "allocation/sample", random.Random(1)
    palettes = [palette.split() for palette in PALETTES.split(";")]
    rows = ["id;filename;price;url;alt;"]
    with zipfile.ZipFile(folder / "ads.zip", "w") as archive:
        for index, (entry, size) in enumerate(zip(BRANDS.split(";"), SIZES, strict=True)):
            brand, slogan = entry.strip().split("/")
            slug, png = re.sub(r"\W", "-", brand.lower()), io.BytesIO()
            ad = draw_ad(index, brand, slogan, size, palettes[index % len(palettes)])
            ad.save(png, "PNG", optimize=True)
            archive.writestr(zipfile.ZipInfo(f"{slug}.png"), png.getvalue())
            price = round(size[0] * size[1] * rng.uniform(0.015, 0.025) * 2) / 2
            rows.append(
                f"{index + 1};{slug}.png;{price:.2f};https://{slug}.example/;{brand}: {slogan};"
            )
    (folder / "ads.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
