"""The files that are written from a result and its pictures, whenever they are asked for."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from allocation.output.destinations import ad_server, checksum, newsletter, readme, website
from allocation.output.destinations.flowing_wall import wall_html
from allocation.output.destinations.publication import Destination, Publication
from allocation.output.destinations.rotating import rotating
from allocation.output.names import FINGERPRINT, numbered, unnumbered
from allocation.output.report.invoice import invoice_csv

_Writer = Callable[[Publication], str | bytes]

_FOR_EACH_BANNER: dict[str, tuple[_Writer, Destination]] = {
    "responsive.html": (website.responsive, "website"),
    "imagemap.html": (website.imagemap, "website"),
    "email.html": (newsletter.email, "newsletter"),
    "banner.svg": (readme.svg, "readme"),
    "readme.md": (readme.markdown, "readme"),
    "html5.zip": (ad_server.creative, "server"),
}
_FOR_THE_RESULT: dict[str, _Writer] = {
    "demo.html": website.demo_page,
    "invoice.csv": lambda banner: invoice_csv(banner.result, banner.options.decimal_comma),
    "result.json": lambda banner: banner.result.model_dump_json(indent=1),
}


def writers(first: Publication, wall_to: Destination = "website") -> dict[str, Callable[[], bytes]]:
    """Return, by file name, a function that writes each file other than the pictures.

    `first` is the result's first banner. A plan also gets numbered files for each of its slots.
    wall.html serves several destinations, and is written for `wall_to`.
    """
    named: dict[str, tuple[_Writer, Publication]] = {
        name: (write, first.to(to)) for name, (write, to) in _FOR_EACH_BANNER.items()
    }
    named |= {name: (write, first) for name, write in _FOR_THE_RESULT.items()}
    if first.result.logos:
        named["wall.html"] = wall_html, first.to(wall_to)
    if first.result.is_plan:
        named["rotating.html"] = rotating, first.to("website")
        for slot in first.result.slots:
            banner = replace(first, slot=slot.number)
            for name, (write, to) in _FOR_EACH_BANNER.items():
                named[numbered(name, slot.number)] = write, banner.to(to)
    return {name: partial(_written, name, *each) for name, each in named.items()}


def holds_an_address(name: str) -> bool:
    """Whether the file of this name says where the pictures are hosted."""
    return FINGERPRINT.sub("", name).endswith((".html", ".md", "banner.zip"))


def every_file(first: Publication) -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of each of the result's files, beginning with the pictures."""
    yield from every_picture(first)
    for name, write in writers(first).items():
        # Snippets link to the SVG as to a picture, so it is named like one.
        file_name = first.file_name(name) if name.endswith(".svg") else name
        yield file_name, write()


def every_picture(first: Publication) -> Iterator[tuple[str, bytes]]:
    """Yield the name under which the user gets each picture, and its content."""
    yield from ((first.file_name(name), first.read(name)) for name in first.result.pictures)
    yield from every_logo(first)


def every_logo(first: Publication) -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of each file in a wall's folder logos/."""
    names = dict.fromkeys(logo.file for logo in first.result.logos)
    return ((name, first.read(name)) for name in names)


def _written(name: str, write: _Writer, banner: Publication) -> bytes:
    """Run a writer and return the file's bytes, with a checksum if a file of that name has one."""
    if isinstance(content := write(banner), str):
        # A snippet cannot declare its encoding, so HTML is written in ASCII.
        encoding = "ascii" if name.endswith(".html") else "utf-8"
        content = content.encode(encoding, "xmlcharrefreplace")
    return checksum.with_checksum(content) if unnumbered(name) in checksum.NAMES else content
