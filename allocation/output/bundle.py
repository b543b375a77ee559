"""The text files that go with a banner, and one ZIP of everything."""

import io
import zipfile
from collections.abc import Callable

from allocation.options import Publishing
from allocation.output.invoice import invoice_csv
from allocation.output.result import Result
from allocation.output.snippets import demo_page, imagemap, responsive

DOCUMENTS: dict[str, Callable[[Result, Publishing], bytes]] = {
    "imagemap.html": lambda result, publishing: _portable(imagemap(result, publishing)),
    "responsive.html": lambda result, publishing: _portable(responsive(result, publishing)),
    "demo.html": lambda result, publishing: demo_page(result, publishing).encode(),
    "invoice.csv": lambda result, publishing: invoice_csv(result, publishing.decimal_comma),
    "result.json": lambda result, publishing: result.model_dump_json(indent=1).encode(),
}


def documents(result: Result, publishing: Publishing) -> dict[str, bytes]:
    return {name: write(result, publishing) for name, write in DOCUMENTS.items()}


def zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _portable(snippet: str) -> bytes:
    """A snippet cannot declare its encoding, so it is written in ASCII."""
    return snippet.encode("ascii", "xmlcharrefreplace")
