"""Options, errors and remedies as the command line writes them."""

import re
import shlex
from collections.abc import Iterator

from allocation.intake import Finding
from allocation.options import Options

# How messages name an option, and perhaps a value for it. “times” is a column there.
_NAMES = "|".join({*Options.model_fields, "keep"} - {"times"})
_VERBS = "[Ww]ith|without|as|[Ii]n|from|out|set|Give|[Rr]aise|change"
_MENTION = re.compile(
    rf"\b(?P<verb>{_VERBS}) “(?P<option>{_NAMES})”(?:(?:, as in| to| as) “(?P<value>.*?)”(?=[.,]))?"
)


def flag(option: str) -> str:
    """Return the flag that sets an option."""
    return f"--{option.replace('_', '-')}"


def described(finding: Finding) -> str:
    """Return an error or a notice as text for the terminal, with the flags of each remedy."""
    is_option = finding.kind == "bad_option" and finding.file
    lines = [with_flags(f"{flag(finding.file)}: {finding.message}" if is_option else str(finding))]
    for remedy in finding.remedies:
        lines.append(f"  {remedy.label}: {shlex.join(_arguments(remedy.options))}")
    return "\n".join(lines)


def with_flags(message: str) -> str:
    """Write each option that a message names as its flag, ready to be copied with its value."""

    def as_flag(mention: re.Match[str]) -> str:
        verb, value = mention["verb"], mention["value"]
        words = ["add" if verb == "set" else verb, flag(mention["option"])]
        return " ".join([*words, shlex.quote(value)] if value else words)

    return _MENTION.sub(as_flag, message)


def _arguments(options: dict[str, str]) -> Iterator[str]:
    """Yield the command-line arguments that set these options."""
    for name, value in options.items():
        yield flag(name)
        if Options.model_fields[name].annotation is not bool:
            yield value
