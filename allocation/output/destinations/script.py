"""banner.js: the script that shows a book's banner, and the tags that load it."""

import json
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from allocation.options import Options
from allocation.options.notation import parse_size
from allocation.output.destinations.publication import PICTURE_TEXT
from allocation.output.destinations.website import FOCUS_STYLE, IMAGE_STYLE, box_style

SCRIPT_NAME = "banner.js"
ENDINGS = ".png", "-2x.png"  # of a picture's file at each density

# It builds what responsive.html holds. Styles are set through the DOM, which a content security
# policy allows. The picture has its size before it loads, so that nothing shifts.
_SCRIPT = """(function (book) {
  var tag = document.currentScript, now = Date.now() / 1000;
  if (!tag) return;
  tag.style.display = "none"; // it may have kept the banner's room free
  var banner = book.banners[book.turns
    ? Math.floor(Math.random() * book.banners.length)
    : book.starts.findIndex(function (start) { return start > now; }) - 1] || book.unsold;
  if (!banner) return;
  function add(parent, name, style, facts) {
    var node = parent.appendChild(Object.assign(document.createElement(name), facts));
    node.style.cssText = style;
    return node;
  }
  function beside(ending) { return new URL(banner[0] + ending, tag.src).href; }
  function share(part, whole) { return 100 * part / whole + "%;"; }
  var box = add(document.createDocumentFragment(), "div", book.box);
  add(box, "img", book.style, {
    alt: book.alt, width: book.width, height: book.height,
    onerror: function () { box.remove(); }, // or its links would lie over nothing
    srcset: book.endings[1] ? beside(book.endings[1]) + " 2x" : "", src: beside(book.endings[0])
  });
  banner[1].forEach(function (at) {
    var ad = book.ads[at[0]];
    var style = "position:absolute;left:" + share(at[1], book.width)
      + "top:" + share(at[2], book.height) + "width:" + share(ad[0], book.width)
      + "height:" + share(ad[1], book.height) + book.focus;
    var link = {href: ad[2], title: ad[3], rel: "sponsored noopener", target: book.target};
    add(box, "a", style, link).setAttribute("aria-label", ad[4] || ad[3]);
  });
  tag.before(box);
})"""


class Area(NamedTuple):
    """The part of a banner that is one ad's link."""

    x: int
    y: int
    width: int
    height: int
    url: str
    name: str
    alt: str  # if empty, its name is read out


class LinkedPicture(NamedTuple):
    """One banner, as visitors get it."""

    name: str  # of its files, without their endings
    areas: tuple[Area, ...]


def write_script(
    options: Options,
    banners: Sequence[LinkedPicture | None],
    starts: Sequence[int] | None,
    unsold: LinkedPicture | None,
) -> str:
    """Write a script that shows one of these banners. For None it shows `unsold`, or nothing.

    `starts` holds the Unix time at which each begins, and then that at which the last one ends.
    Before and after those, it shows `unsold` too. Without `starts`, they take turns at random.
    """
    width, height = parse_size(options.size)
    ads: dict[tuple[object, ...], int] = {}  # each is written once, however often it appears

    def placed(area: Area) -> tuple[int, int, int]:
        return ads.setdefault(area[2:], len(ads)), area.x, area.y

    def written(banner: LinkedPicture | None) -> object:
        return banner and (banner.name, [*map(placed, banner.areas)])

    book = {
        "width": width,
        "height": height,
        "alt": PICTURE_TEXT,
        "endings": ENDINGS[: options.density],
        "target": "_blank" if options.new_tab else "",
        "box": box_style(width),
        "style": IMAGE_STYLE,
        "focus": FOCUS_STYLE,
        "turns": starts is None,
        "starts": starts,
        "banners": [*map(written, banners)],
        "unsold": written(unsold),
        "ads": [*ads],
    }
    return f"{_SCRIPT}({json.dumps(book, separators=(',', ':'))});\n"


def plain_tag(address: str) -> str:
    """Write a tag for which the page waits. That suits a script on the page's own host."""
    return f'<script src="{escape(address)}"></script>'


def async_tag(address: str, width: int, height: int) -> str:
    """Write a tag that holds up no page while its host is down, and keeps the banner's room."""
    style = f"display:block;max-width:{width}px;aspect-ratio:{width}/{height}"
    return f'<script async src="{escape(address)}" style="{style}"></script>'
