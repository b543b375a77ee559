"""Files that people upload by mistake, known by their first bytes."""

_STARTS = {
    b"Rar!": "a RAR archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF or Illustrator document",
    b"%!PS": "an EPS or PostScript file",
    b"\xc5\xd0\xd3\xc6": "an EPS or PostScript file",
    b"8BPS": "a Photoshop (PSD) file",
    b"gimp xcf": "a GIMP (XCF) file",
    b"\xd7\xcd\xc6\x9a": "a Windows metafile",
    b"\xff\x0a": "a JPEG XL picture",
    b"\0\0\0\x0cJXL ": "a JPEG XL picture",
    b"\0\0\0\x0cjP  ": "a JPEG 2000 picture",
    b"{\\rtf": "a rich-text document",
    b"\xd0\xcf\x11\xe0": "an Office file",
    b"\x89PNG": "a single PNG picture",
    b"\xff\xd8\xff": "a single JPEG picture",
    b"GIF8": "a single GIF picture",
}
_HEIC_BRANDS = (b"ftypheic", b"ftypheix", b"ftyphevc", b"ftypmif1", b"ftypmsf1")


def describe(data: bytes) -> str | None:
    """Return what kind of file this is, such as “a RAR archive”, or None if it is unknown."""
    if data[4:12] in _HEIC_BRANDS:
        return "a HEIC photo"
    return next((kind for start, kind in _STARTS.items() if data.startswith(start)), None)
