"""Options, errors and remedies as the command line writes them."""

import shlex
from collections.abc import Iterator

from allocation.findings import Finding, Message, Option
from allocation.options import Options


def flag(option: str) -> str:
    """Return the flag that sets an option."""
    return f"--{option.replace('_', '-')}"


def described(finding: Finding) -> str:
    """Return an error or a notice as text for the terminal, with the flags of each remedy."""
    is_option = finding.kind == "bad_option" and finding.file
    text = f"{flag(finding.file)}: " + finding.text if is_option else finding.with_place
    lines = [with_flags(text)]
    for remedy in finding.remedies:
        lines.append(f"  {remedy.label}: {shlex.join(_arguments(remedy.options))}")
    return "\n".join(lines)


def with_flags(message: str) -> str:
    """Write each option that a message refers to as its flag, ready to be copied with its value."""

    def as_flag(option: Option) -> str:
        return shlex.join(filter(None, (flag(option.name), option.value)))

    return Message(message).worded(as_flag)


def _arguments(options: dict[str, str]) -> Iterator[str]:
    """Yield the command-line arguments that set these options."""
    for name, value in options.items():
        yield flag(name)
        if Options.model_fields[name].annotation is not bool:
            yield value
