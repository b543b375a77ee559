"""The text files that go with a banner, and one ZIP of everything."""

import io
import re
import zipfile
from collections.abc import Callable
from functools import partial
from itertools import product

from allocation.options import Publishing
from allocation.output.invoice import invoice_csv
from allocation.output.result import Result
from allocation.output.rotating import rotating
from allocation.output.snippets import demo_page, for_slot, imagemap, responsive

Writer = Callable[[Publishing], bytes]

DOCUMENT = re.compile(
    r"(imagemap|responsive)(-[1-9][0-9]{0,2})?\.html|(demo|rotating)\.html|invoice\.csv|result\.json"
)


def writers(result: Result) -> dict[str, Writer]:
    """By file name."""
    named: dict[str, Writer] = {
        "imagemap.html": lambda publishing: _portable(imagemap(result, publishing)),
        "responsive.html": lambda publishing: _portable(responsive(result, publishing)),
        "demo.html": lambda publishing: demo_page(result, publishing).encode(),
        "invoice.csv": lambda publishing: invoice_csv(result, publishing.decimal_comma),
        "result.json": lambda publishing: result.model_dump_json(indent=1).encode(),
    }
    if result.is_plan:
        named["rotating.html"] = lambda publishing: _portable(rotating(result, publishing))
        for slot, snippet in product(result.slots, (imagemap, responsive)):
            name = f"{snippet.__name__}-{slot.number}.html"
            named[name] = partial(_of_slot, snippet, result, slot.number)
    return named


def documents(result: Result, publishing: Publishing) -> dict[str, bytes]:
    return {name: write(publishing) for name, write in writers(result).items()}


def _of_slot(
    snippet: Callable[[Result, Publishing], str],
    result: Result,
    number: int,
    publishing: Publishing,
) -> bytes:
    return _portable(snippet(result.of_slot(number), for_slot(publishing, number)))


def zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content, zipfile.ZIP_STORED if name.endswith(".png") else None)
    return buffer.getvalue()


def _portable(snippet: str) -> bytes:
    """A snippet cannot declare its encoding, so it is written in ASCII."""
    return snippet.encode("ascii", "xmlcharrefreplace")
