"""Files that people upload by mistake, known by their first bytes."""

_STARTS = {
    b"Rar!": "a RAR archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF document",
    b"{\\rtf": "a rich-text document",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file",
    b"\x89PNG": "a single PNG picture",
    b"\xff\xd8\xff": "a single JPEG picture",
    b"GIF8": "a single GIF picture",
}
_HEIC_BRANDS = (b"ftypheic", b"ftypheix", b"ftyphevc", b"ftypmif1", b"ftypmsf1")


def describe(data: bytes) -> str | None:
    if data[4:12] in _HEIC_BRANDS:
        return "a HEIC photo"
    return next((kind for start, kind in _STARTS.items() if data.startswith(start)), None)
