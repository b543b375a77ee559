"""Matches the paths in a price list to an archive's files, by how much of their ends agree."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from functools import cache
from typing import Generic, TypeVar

_File = TypeVar("_File", bound=Hashable)
_WEB_START = re.compile(r"(?:https?:)?//(?:www\.)?(?=[^/]+\.)|https?://", re.IGNORECASE)
_MOST_PARTS = 20


def normalise(path: str) -> str:
    """Return a path in composed Unicode, with forward slashes."""
    return unicodedata.normalize("NFC", path.replace("\\", "/").strip()).removeprefix("./")


def endings(path: str) -> list[str]:
    """Return a path and what is left of it without its first folders, longest first.

    Double slashes, “.” and “..” are resolved, and it makes no difference where the path starts.
    """
    *folders, name = normalise(path).rsplit("/", 2 * _MOST_PARTS)
    parts: list[str] = []
    for folder in folders:
        if folder == "..":
            del parts[-1:]
        elif folder not in ("", "."):
            parts.append(folder)
    parts = [*parts, name][-_MOST_PARTS:]
    return ["/".join(parts[start:]) for start in range(len(parts))]


class Matcher(Generic[_File]):
    """Finds the files that a list's names mean. One row's name can settle another's."""

    def __init__(self, names: Collection[str], files: Iterable[tuple[str, _File]]) -> None:
        self._endings = {name: endings(name) for name in names}
        self._listed = {each[0] for each in self._endings.values()}
        wanted = {ending.casefold() for each in self._endings.values() for ending in each}
        # By an ending in lower case: the files whose paths have it, each with all its endings.
        self._files: dict[str, dict[_File, list[str]]] = defaultdict(dict)
        self._best_agreement: dict[_File, int] = defaultdict(int)  # with any name, in parts
        for path, file in files:
            own = endings(path)
            for ending in filter(wanted.__contains__, map(str.casefold, own)):
                self._files[ending][file] = own
                self._best_agreement[file] = max(self._best_agreement[file], _parts(ending))
        self._best_files = cache(self._rank)  # many names may share an ending such as logo.png

    def matches(self) -> dict[str, list[_File]]:
        """Return the file that each name means: none if it is missing, and two if it is unclear."""
        shared = {name: self._longest_shared_ending(name) for name in self._endings}
        found = {
            name: self._best_files(ending, ending == self._endings[name][0]) if ending else []
            for name, ending in shared.items()
        }
        paths: dict[_File, set[str]] = defaultdict(set)
        addresses: dict[_File, set[str]] = defaultdict(set)
        for name, files in found.items():
            if len(files) == 1:
                paths[files[0]].add(self._endings[name][0].casefold())
                if start := _WEB_START.match(name):
                    addresses[files[0]].add(name[start.end() :].casefold())
        for name, files in found.items():
            if not files or shared[name] == self._endings[name][0]:
                continue
            # The name has folders that the file lacks, so it may mean another picture.
            file = files[0]
            has_other_folders = len(self._files[shared[name].casefold()][file]) > _parts(
                shared[name]
            )
            if _WEB_START.match(name):
                is_doubtful = has_other_folders or len(addresses[file]) > 1
            else:
                is_doubtful = has_other_folders and len(files) == 1 and len(paths[file]) > 1
            if is_doubtful:
                found[name] = []
        return found

    def _longest_shared_ending(self, name: str) -> str:
        return next((each for each in self._endings[name] if each.casefold() in self._files), "")

    def _rank(self, ending: str, is_whole_name: bool) -> list[_File]:
        """Return the best file with this ending, or two that are equally good."""
        files, parts = self._files[ending.casefold()], _parts(ending)
        if not is_whole_name:
            # Or else moa/logo.png would get the file kip/logo.png, which another row names.
            files = {
                file: own for file, own in files.items() if self._best_agreement[file] == parts
            }
        ranks = {}
        for file, own in files.items():
            named_as = next((each for each in own if each in self._listed), ending)
            is_another_rows = is_whole_name and named_as != ending
            ranks[file] = is_another_rows, own[-parts] != ending, len(own)
        best = min(ranks.values(), default=None)
        return [file for file, rank in ranks.items() if rank == best][:2]


def _parts(path: str) -> int:
    return path.count("/") + 1
