"""Stored checks: what reading an upload found, kept in a subfolder of it that never changes.

The subfolder's name starts with digests of the code, the limits and the answers that the check
used. If any of them changes, the next run checks again. Older subfolders stay, because earlier
results show their miniatures.
"""

import hashlib
import secrets
from functools import cache
from pathlib import Path

from django.conf import settings
from pydantic import TypeAdapter

from allocation import intake, storage
from allocation.intake import Answers, Inventory, KnownPictures, PictureCache
from allocation.models import StoredUpload

_INVENTORY = TypeAdapter(Inventory)
_FILE = "inventory.json"


def store(upload: StoredUpload, answers: Answers, inventory: Inventory, cache_folder: Path) -> None:
    """Store a check's inventory and cached pictures, and make it the upload's latest check.

    `upload.checked` is set last, so that it never names a subfolder with files missing.
    """
    name = f"{_name_prefix(answers)}{secrets.token_hex(4)}"
    storage.save(f"{upload.folder}/{name}/{_FILE}", _INVENTORY.dump_json(inventory))
    for path in cache_folder.iterdir():
        with path.open("rb") as file:
            storage.save(f"{upload.folder}/{name}/{path.name}", file)
    StoredUpload.objects.filter(pk=upload.pk).update(checked=name)
    upload.checked = name


def is_readable(name: str) -> bool:
    """Whether the check of this name was written by the same intake code as is running now."""
    return name.startswith(f"{_code_digest()}-")


def is_valid_for_pictures(name: str) -> bool:
    """Whether the check's facts about the pictures still hold: code and limits are the same."""
    return name.startswith(f"{_code_digest()}-{_limits_digest()}-")


def is_valid_for_list(name: str, answers: Answers) -> bool:
    """Whether the check's whole inventory still holds: code, limits and answers are the same."""
    return name.startswith(_name_prefix(answers))


def inventory_of(upload: StoredUpload, name: str) -> Inventory:
    """Read the inventory that the upload's check of this name stored."""
    return _INVENTORY.validate_json(storage.read(f"{upload.folder}/{name}/{_FILE}"))


def picture_cache_of(upload: StoredUpload, name: str) -> PictureCache:
    """Return the picture cache that the upload's check of this name stored."""
    return PictureCache(lambda file: storage.open_file(f"{upload.folder}/{name}/{file}"))


def known_pictures(upload: StoredUpload) -> KnownPictures:
    """Return the pictures of the upload's latest check, so that a new one need not decode them."""
    pictures = inventory_of(upload, upload.checked).pictures
    return KnownPictures(
        {each.path: each for each in pictures}, picture_cache_of(upload, upload.checked)
    )


def _name_prefix(answers: Answers) -> str:
    return f"{_code_digest()}-{_limits_digest()}-{_digest(repr(answers).encode())}-"


@cache
def _code_digest() -> str:
    sources = sorted(Path(intake.__file__).parent.rglob("*.py"))
    return _digest(b"".join(path.read_bytes() for path in sources))


def _limits_digest() -> str:
    return _digest(repr(settings.LIMITS).encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]
