"""The names of a banner's pictures. None holds a size or the word “ad”, which blockers look for."""

import hashlib
import json
import re
from collections.abc import Iterable

STILL, DOUBLED, ANIMATED, LIGHT = ".png", "@2x.png", "-animated.webp", "-light"
ANIMATED_DOUBLED, WEBP = "-animated@2x.webp", ".webp"
LIGHT_FORMATS = {"JPEG": ".jpg", "PNG": ".png", "WEBP": ".webp"}
PICTURE = re.compile(
    r"banner(-animated(@2x)?)?\.webp|banner(-[1-9][0-9]{0,2})?((@2x)?\.png|-light\.(jpg|png|webp))"
)
LOGO_FOLDER = "logos/"
LOGO = re.compile(LOGO_FOLDER + r"[0-9a-f]{10}\.png")
# The prefix tells it from a date or a hash in a name that a user chose.
FINGERPRINT = re.compile(r"-ver([0-9a-f]{10})")


def numbered(name: str, slot: int | None) -> str:
    """Put a slot's number, if given, into a file name: banner@2x.png becomes banner-3@2x.png."""
    return re.sub(r"^\w+", rf"\g<0>-{slot}", name) if slot else name


def unnumbered(name: str) -> str:
    """Take the slot's number out of a file name: banner-3.svg becomes banner.svg."""
    return re.sub(r"-[0-9]+", "", name)


def picture_name(slot: int | None, ending: str = STILL) -> str:
    """Return the name of a slot's picture with this ending. The slot None gives no number."""
    return numbered(f"banner{ending}", slot)


def logo_name(content: bytes) -> str:
    """Return the name of one of a wall's logos, which changes whenever its picture does."""
    return f"{LOGO_FOLDER}{fingerprint_of([content])}.png"


def split_address(url: str) -> tuple[str, str]:
    """Return an address up to its last slash, and the file's name without a query or fragment."""
    folder, slash, name = re.split("[?#]", url)[0].rpartition("/")
    return folder + slash, name


def picture_type(name: str) -> str:
    """Return the media type of a picture, such as image/jpeg, from its name."""
    return f"image/{name.rpartition('.')[2].replace('jpg', 'jpeg')}"


def fingerprinted(name: str, fingerprint: str) -> str:
    """Put a result's fingerprint into a name: banner@2x.png becomes banner-ver0a1b…@2x.png."""
    return re.sub(r"^\w+", rf"\g<0>-ver{fingerprint}", name)


def digest(facts: object) -> str:
    """Return a short digest of some bytes, or of anything that JSON can hold."""
    content = facts if isinstance(facts, bytes) else json.dumps(facts).encode()
    return hashlib.blake2b(content, digest_size=10).hexdigest()


def fingerprint_of(contents: Iterable[bytes]) -> str:
    """Return the first ten hex digits of the SHA-256 of the contents, one after another."""
    sha256 = hashlib.sha256()
    for content in contents:
        sha256.update(content)
    return sha256.hexdigest()[:10]
