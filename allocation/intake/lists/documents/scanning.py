"""Estimates a document's size from its punctuation, to refuse a huge one before it is parsed.

The parsers take seconds or gigabytes to get that far, and `json` and `tomllib` cannot be stopped.
Each function raises `UnusableError` past a limit.
"""

import re
import string

from allocation.findings import UnusableError
from allocation.intake.lists.documents.budget import MAX_DEPTH, Budget, too_deep, too_large

_LONGEST_WORD = 1000  # `tomllib` needs over 100 bytes for each digit of a number
_MAX_TAG_DIRECTIVES = 1000  # LibYAML compares each with all the others
_JSON_STRING = re.compile(r'"[^"]*"')
_TOML_STRING_OR_COMMENT = re.compile(
    r"""\""".*?"{3,5}|'''.*?'{3,5}|"[^"\n]*"|'[^'\n]*'|#[^\n]*""", re.DOTALL
)
# No TOML value has two dots, so this is a key. `tomllib` needs the square of its length in memory.
_DEEP_TOML_KEY = re.compile(rf"\.(?:[^.=,\n]*\.){{{MAX_DEPTH - 1}}}")
_TOML_KEY = re.compile(r"\n[ \t]*([^\s=#][^\n=]*)=")
_YAML_BLOCK = re.compile(
    r"- [\w\"]{1,40}: |:\r?\n"
)  # starts a mapping in a list, or any collection
_WORD_CHARACTERS = f"{string.ascii_letters}{string.digits}_".encode()
_WORDS_TO_ZEROS = bytes.maketrans(_WORD_CHARACTERS, b"0" * len(_WORD_CHARACTERS))


def scan_json(text: str, budget: Budget) -> None:
    """Check a JSON text by the commas and brackets outside its strings."""
    syntax = _without(_JSON_STRING, text, budget)
    collections = syntax.count("[") + syntax.count("{")
    budget.check(syntax.count(",") + collections, collections)
    _check_words(syntax)


def scan_toml(text: str, budget: Budget) -> None:
    """Check a TOML text by the punctuation outside its strings and comments."""
    syntax = _without(_TOML_STRING_OR_COMMENT, text, budget)
    collections = syntax.count("[") + syntax.count("{") + syntax.count(".")
    budget.check(syntax.count(",") + syntax.count("\n") + collections)
    if _DEEP_TOML_KEY.search(syntax):
        raise too_deep()
    budget.check(collections=collections)
    _check_words(syntax)
    keys = set()
    for match in _TOML_KEY.finditer(text):
        keys.add(match[1])
        budget.check_keys(len(keys))


def scan_yaml(text: str, budget: Budget) -> None:
    """Check a YAML text by all its lines and punctuation, as only a parser can tell its strings."""
    lines = max(text.count("\n"), text.count("\r"))
    collections = text.count("[") + text.count("{")
    budget.check(lines + text.count(",") + text.count("- ") + collections, collections)
    budget.check(collections=collections + len(_YAML_BLOCK.findall(text)))
    if text.count("%TAG") > _MAX_TAG_DIRECTIVES:
        raise too_large(f"{_MAX_TAG_DIRECTIVES:,} %TAG directives")


def _without(strings: re.Pattern[str], text: str, budget: Budget) -> str:
    """Return a text without its strings."""
    # Escapes go first: a pattern that skipped them would need memory for each one.
    plain = text.replace("\\\\", "_").replace('\\"', "_")
    syntax, count = strings.subn("", plain, count=2 * budget.values + 2)
    budget.check(count // 2)  # a value and its key may be a string each
    return syntax


def _check_words(syntax: str) -> None:
    """Refuse a number or an unquoted key that is far too long."""
    if b"0" * (_LONGEST_WORD + 1) in syntax.encode("ascii", "replace").translate(_WORDS_TO_ZEROS):
        raise UnusableError(
            "limit",
            f"The list has a number or an unquoted key of over {_LONGEST_WORD:,} characters. "
            "Remove it, or put it in quotation marks.",
        )
