"""What a check learned about an upload, kept in a subfolder of it that never changes.

The subfolder's name starts with digests of the code, the limits and the answers that the check
went by. After a change of any, a new run checks again. Older subfolders stay, for their miniatures.
"""

import hashlib
import secrets
from functools import cache
from pathlib import Path

from django.conf import settings
from pydantic import TypeAdapter

from allocation import intake
from allocation.intake import Answers, Inventory, Known, PictureCache
from allocation.jobs import storage
from allocation.models import StoredUpload

_INVENTORY = TypeAdapter(Inventory)
_FILE = "inventory.json"


def store(upload: StoredUpload, answers: Answers, inventory: Inventory, cache_folder: Path) -> None:
    """Sets `upload.checked`, once all files are there."""
    name = f"{_name_prefix(answers)}{secrets.token_hex(4)}"
    storage.save(f"{upload.folder}/{name}/{_FILE}", _INVENTORY.dump_json(inventory))
    for path in cache_folder.iterdir():
        with path.open("rb") as file:
            storage.save(f"{upload.folder}/{name}/{path.name}", file)
    StoredUpload.objects.filter(pk=upload.pk).update(checked=name)
    upload.checked = name


def is_readable(name: str) -> bool:
    return name.startswith(f"{_code_digest()}-")


def is_valid_for_pictures(name: str) -> bool:
    return name.startswith(f"{_code_digest()}-{_limits_digest()}-")


def is_valid_for_list(name: str, answers: Answers) -> bool:
    return name.startswith(_name_prefix(answers))


def inventory_of(upload: StoredUpload, name: str) -> Inventory:
    return _INVENTORY.validate_json(storage.read(f"{upload.folder}/{name}/{_FILE}"))


def picture_cache_of(upload: StoredUpload, name: str) -> PictureCache:
    return PictureCache(lambda file: storage.open_file(f"{upload.folder}/{name}/{file}"))


def known_pictures(upload: StoredUpload) -> Known:
    pictures = inventory_of(upload, upload.checked).pictures
    return Known({each.path: each for each in pictures}, picture_cache_of(upload, upload.checked))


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
