"""Errors and notices about the input, and the exceptions that carry the errors."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, groupby
from typing import NamedTuple, Self

_SHOWN_OF_A_KIND = 20
_QUOTED_LENGTH = 80
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z“])(?![^“”]*”)")  # but not within a quotation


@dataclass(frozen=True)
class Remedy:
    """A fix that the user can accept: its wording, and the options to run again with."""

    label: str
    options: dict[str, str]


@dataclass(frozen=True)
class Option:
    """An option that a message refers to, and perhaps a value to set it to."""

    name: str
    value: str = ""

    def __str__(self) -> str:
        return f"‘{self.name}’ to “{self.value}”" if self.value else f"‘{self.name}’"


class Message(str):
    """A text that refers to options, which a terminal shows as flags and a page as labels.

    As a string, it has their names. Adding a string to it keeps the references.
    """

    parts: tuple[str | Option, ...]

    def __new__(cls, *parts: str | Option) -> Self:
        message = super().__new__(cls, "".join(map(str, parts)))
        nested = (part.parts if isinstance(part, Message) else (part,) for part in parts)
        message.parts = tuple(chain.from_iterable(nested))
        return message

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)

    def worded(self, word: Callable[[Option], str]) -> str:
        """Return the text with each option as `word` writes it."""
        return "".join(part if isinstance(part, str) else word(part) for part in self.parts)

    def sentences(self) -> list["Message"]:
        """Split the text into its sentences, each with its own references."""
        sentences: list[list[str | Option]] = [[]]
        for is_text, parts in groupby(self.parts, lambda part: isinstance(part, str)):
            if is_text:
                first, *others = _SENTENCE_END.split("".join(map(str, parts)))
                sentences[-1].append(first)
                sentences += [[each] for each in others]
            else:
                sentences[-1] += parts
        return [Message(*each) for each in sentences]

    def only_about(self, can_be_set: Callable[[str], bool]) -> "Message":
        """Return the text without each sentence on an option that its reader cannot set."""
        kept = [
            sentence
            for sentence in self.sentences()
            if all(isinstance(part, str) or can_be_set(part.name) for part in sentence.parts)
        ]
        return Message(*[part for sentence in kept for part in (" ", sentence)][1:])


@dataclass(frozen=True)
class Finding:
    """An error or a notice about a file, or about one of its lines.

    `kind` is a stable code. `message` gives the cause and the remedy. If that was a `Message`,
    `parts` holds its parts, so that they are stored with it.
    """

    file: str
    line: int | None
    kind: str
    message: str
    remedies: tuple[Remedy, ...] = ()
    parts: tuple[str | Option, ...] = field(default=(), compare=False)
    correction: str = ""  # what the cell at fault was probably meant to say

    def __post_init__(self) -> None:
        if isinstance(self.message, Message):
            object.__setattr__(self, "parts", self.message.parts)
            object.__setattr__(self, "message", str(self.message))

    @property
    def text(self) -> Message:
        """The message, with its references to options."""
        return Message(*self.parts or [self.message])

    @property
    def place(self) -> str:
        """The file and the line that it is about."""
        return f"{self.file}, line {self.line}" if self.line else self.file

    @property
    def with_place(self) -> Message:
        """The message after its place."""
        return f"{self.place}: " + self.text if self.place else self.text

    def __str__(self) -> str:
        return str(self.with_place)


class Question(NamedTuple):
    """Which column of a list has which role, as far as that is known or can be guessed."""

    guess: dict[str, int]
    asked: tuple[str, ...] = ()  # roles that an answer settles even by giving them no column


class InputError(Exception):
    """The input cannot be used as it is; `problems` holds the errors, summarised.

    If `skippable`, the input can be used without its bad rows. `question` is set if the user can
    resolve the error by choosing columns.
    """

    def __init__(
        self,
        problems: Iterable[Finding],
        skippable: bool = False,
        question: Question | None = None,
    ) -> None:
        self.problems = summarise(problems)
        self.skippable = skippable
        self.question = question
        lines = (part for problem in self.problems for part in ("\n", problem.with_place))
        self.message = Message(*[*lines][1:])
        super().__init__(str(self.message))


class UnusableError(Exception):
    """An error in a cell or a file that does not yet say where it is.

    A reader that knows what is wrong raises it, for a caller that knows the file and line.
    """

    def __init__(
        self,
        kind: str,
        message: str,
        remedies: tuple[Remedy, ...] = (),
        question: Question | None = None,
        correction: str = "",
    ) -> None:
        super().__init__(message)
        self.correction = correction
        self.kind, self.message, self.remedies, self.question = kind, message, remedies, question

    def detached(self) -> "UnusableError":
        """Return a copy of the kind and message; the traceback would hold the file's bytes."""
        return UnusableError(self.kind, self.message)


class TooMuchError(Exception):
    """The pictures together are past a limit. No one row is to blame, so none may be skipped."""


@dataclass
class Findings:
    """The errors and notices of one file. An error with a line spoils only that row."""

    file: str
    errors: list[Finding] = field(default_factory=list)
    notices: list[Finding] = field(default_factory=list)
    question: Question | None = None

    def refuse(self, line: int | None, error: UnusableError) -> None:
        """Record an error on a line, or on the whole file. The first question is kept."""
        facts = error.kind, error.message, error.remedies
        self.errors.append(Finding(self.file, line, *facts, correction=error.correction))
        self.question = self.question or error.question

    def notice(
        self, line: int | None, kind: str, message: str, remedies: tuple[Remedy, ...] = ()
    ) -> None:
        """Record something that the user should know, but that does not stop the run."""
        self.notices.append(Finding(self.file, line, kind, message, remedies))


def summarise(findings: Iterable[Finding]) -> list[Finding]:
    """Return the findings in line order, with each file's findings of one kind cut short.

    Where some are left out, the last one that is shown says how many follow.
    """
    ordered = sorted(findings, key=lambda finding: finding.line or 0)
    totals = Counter((finding.file, finding.kind) for finding in ordered)
    last_lines = {(finding.file, finding.kind): finding.line for finding in ordered}
    seen: Counter[tuple[str, str]] = Counter()
    shown = []
    for finding in ordered:
        group = finding.file, finding.kind
        seen[group] += 1
        if seen[group] <= _SHOWN_OF_A_KIND + 1:
            rest = totals[group] - seen[group]
            if rest and seen[group] > _SHOWN_OF_A_KIND:
                until = f", up to line {last_lines[group]}" if finding.line else ""
                more = f"{rest:,} more like this follow{until}."
                finding = replace(finding, message=finding.text + f" {more}")
            shown.append(finding)
    return shown


def quoted(text: str) -> str:
    """Quote a user's text for a message: shortened, on one line, without control characters."""
    short = text if len(text) <= _QUOTED_LENGTH else text[: _QUOTED_LENGTH - 1] + "…"
    return "“" + "".join(c if c.isprintable() else " " for c in short) + "”"


def in_words(names: Sequence[str], most: int = 5) -> str:
    """List names as in “A, B and C”. A long list has the first `most`, and counts the others."""
    if len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most:,} others"]
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
