"""Options, errors and remedies as the command line writes them."""

import re
import shlex
from collections.abc import Iterator

from allocation.findings import Finding
from allocation.options import Options

_QUOTED = "(?:[^“”]|“[^“”]*”)*"  # a user's text, which may hold quotes of its own
# An option and perhaps its value; or else a user's text, which is matched only to be passed over.
_MENTION = re.compile(
    f"(?P<verb>set )?‘(?P<option>[a-z_]+)’(?:(?:, as in| to| as) “(?P<value>{_QUOTED})”)?"
    f"|“{_QUOTED}”"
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
        verb, option, value = mention.groups()
        if option not in (*Options.model_fields, "keep"):
            return mention[0]
        return ("add " if verb else "") + shlex.join(filter(None, (flag(option), value)))

    return _MENTION.sub(as_flag, message)


def _arguments(options: dict[str, str]) -> Iterator[str]:
    """Yield the command-line arguments that set these options."""
    for name, value in options.items():
        yield flag(name)
        if Options.model_fields[name].annotation is not bool:
            yield value
