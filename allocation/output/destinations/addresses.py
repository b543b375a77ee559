"""Where a snippet finds each picture, given the address of one of them.

Every address holds the result's fingerprint if it can: in the file's name, or else as a query. A
cache, or an earlier upload of the same name, then never puts another picture under these links.
"""

import posixpath
import re
from dataclasses import dataclass

from allocation.output import names

_PATH_ENDS = re.compile("[?#]")
_PICTURE_FILE = re.compile(r"\.(png|jpe?g|webp|gif|avif|svg)$", re.IGNORECASE)
_NUMBERED = re.compile(r"(?<=\bbanner)-[0-9]{1,3}$")
_FINGERPRINTED = re.compile(f"(?<=banner){names.FINGERPRINT.pattern}")
_OUR_QUERY = re.compile(r"\?v=[0-9a-f]{10}$")  # copied from an earlier snippet
# What may follow the fingerprint in one of our names, after WordPress has numbered a second upload.
_OUR_ENDING = re.compile(r"(-[0-9]+)*(-light|@2x)?(-[0-9]+|-scaled)*\.\w+")


@dataclass(frozen=True)
class Addresses:
    """The addresses that follow from `image_url`, the one that the user gave."""

    image_url: str
    fingerprint: str
    is_plan: bool
    may_name_light: bool  # the address may be that of a lighter picture
    # The user got files with the fingerprint in their names. If the address has another name, its
    # host has renamed the one file, and nothing is known of the others.
    expects_fingerprint: bool = False

    @property
    def _path(self) -> str:
        """The given address without its query and fragment."""
        return _PATH_ENDS.split(self.image_url)[0]

    @property
    def folder(self) -> str:
        """The given address up to its last slash, which is empty beside the page."""
        return names.split_address(self.image_url)[0]

    @property
    def _fingerprint_in_name(self) -> re.Match[str] | None:
        return _FINGERPRINTED.search(self._path, self._path.rfind("/") + 1)

    @property
    def has_our_name(self) -> bool:
        """Whether the address names a download of a result page, of this result or another."""
        return bool(self._fingerprint_in_name)

    @property
    def is_stale(self) -> bool:
        """Whether the address names a download of another result."""
        found = self._fingerprint_in_name
        return bool(found and found[1] != self.fingerprint)

    @property
    def has_siblings(self) -> bool:
        """Whether the address tells where the picture's other forms lie.

        /media.php?id=7 does not. Nor does a single banner's banner-1.png, which is how WordPress
        names a second banner.png: it calls the sharper one banner@2x-1.png, if it has one.
        """
        if found := self._fingerprint_in_name:
            return bool(_OUR_ENDING.fullmatch(self._path, found.end()))
        if self.expects_fingerprint:
            return False
        is_renamed = not self.is_plan and _NUMBERED.search(posixpath.splitext(self._path)[0])
        return bool(_PICTURE_FILE.search(self._path)) and not is_renamed

    def of_main_picture(self, name: str) -> str:
        """Return the address of the one picture that a snippet shows by default.

        That is the address as given, since a mail service names a file as it likes. But one of our
        own names stands for the whole set, of this result or of an earlier one.
        """
        plain = names.FINGERPRINT.sub("", posixpath.basename(self._path))
        is_of_a_slot = self.is_plan and (self._fingerprint_in_name or _NUMBERED.search(self._stem))
        if plain == names.picture_name(None) or is_of_a_slot or self.is_stale:
            return self.of_sibling(name)
        return self.as_given

    @property
    def as_given(self) -> str:
        """The given address, with the fingerprint as a query if it needs that."""
        return self._versioned(self.image_url)

    def of_sibling(self, name: str) -> str:
        """Return the address of a file that lies beside the given one, and was renamed alike."""
        ending, rest = name.removeprefix("banner"), self.image_url[len(self._path) :]
        if found := self._fingerprint_in_name:
            return self._path[: found.start(1)] + self.fingerprint + ending + rest
        stem = _NUMBERED.sub("", self._stem) if self.is_plan else self._stem
        if not posixpath.splitext(self._path)[1]:
            ending = ending.removesuffix(names.STILL)
        return self._versioned(stem + ending + rest)

    @property
    def _stem(self) -> str:
        """The path without its extension, and without “-light” where that may be ours."""
        stem = posixpath.splitext(self._path)[0]
        return stem.removesuffix(names.LIGHT) if self.may_name_light else stem

    def _versioned(self, url: str) -> str:
        """Add the fingerprint as a query. An address with a query may be signed, so it stays."""
        path, mark, fragment = url.partition("#")
        path = _OUR_QUERY.sub("", path)
        if "?" in path or self._fingerprint_in_name or not _PICTURE_FILE.search(path):
            return url
        return f"{path}?v={self.fingerprint}{mark}{fragment}"
