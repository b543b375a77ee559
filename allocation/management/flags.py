"""Options, errors and remedies as the command line writes them."""

import shlex
from collections.abc import Iterator

from allocation.intake import Finding
from allocation.options import Options


def flag(option: str) -> str:
    """Return the flag that sets an option."""
    return f"--{option.replace('_', '-')}"


def described(finding: Finding) -> str:
    """Return an error or a notice as text for the terminal, with the flags of each remedy."""
    is_option = finding.kind == "bad_option" and finding.file
    lines = [f"{flag(finding.file)}: {finding.message}" if is_option else str(finding)]
    for remedy in finding.remedies:
        lines.append(f"  {remedy.label}: {shlex.join(_arguments(remedy.options))}")
    return "\n".join(lines)


def _arguments(options: dict[str, str]) -> Iterator[str]:
    """Yield the command-line arguments that set these options."""
    for name, value in options.items():
        yield flag(name)
        if Options.model_fields[name].annotation is not bool:
            yield value
