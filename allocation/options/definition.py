"""What an option's definition is made of."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError, model_validator

from allocation.findings import Finding, InputError
from allocation.options.amounts import Amounts

_Mark = TypeVar("_Mark")


@dataclass(frozen=True, eq=False)
class Control:
    """How the form asks for an option. An option without a control is carried along unseen."""

    label: str
    hint: str = ""
    placeholder: str = ""
    choices: Mapping[str, Any] | None = None
    at_a_glance: bool = False  # all choices are shown at once, and not in a menu
    basic: bool = False  # shown without opening “More settings”


class Repeatable:
    """The mark of an option that is a list, so that its flag may be given several times."""


@dataclass(frozen=True)
class NotOnAWall:
    """The mark of an option that steers packing. A wall takes only its default, or `but`."""

    but: object = None


def checked_by(parse: Callable[[str], object]) -> AfterValidator:
    """Return a validator that tries `parse` on an option's text, if any, and keeps the text."""

    def check(text: str) -> str:
        if text:
            parse(text)
        return text

    return AfterValidator(check)


class OptionSet(BaseModel):
    """A set of options that cannot be changed once read. An empty value stands for the default."""

    model_config = ConfigDict(frozen=True, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _empty_means_default(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in values.items() if value not in ("", None)}

    @classmethod
    def read(cls, values: Mapping[str, Any]) -> Self:
        """Check the values and return them as options.

        Raises `InputError`, with the option's name as the `file` of each finding.
        """
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(cls.problems_of(error.errors(), values)) from None

    @classmethod
    def problems_of(
        cls, errors: Iterable[Mapping[str, Any]], values: Mapping[str, Any]
    ) -> list[Finding]:
        """Turn pydantic's errors about these values into findings.

        An option that was refused and holds an amount with two readings gets that question.
        """
        questions = {each.file: each for each in cls.doubtful_amounts(values)}
        problems = (_option_problem(error["loc"], error["msg"]) for error in errors)
        return [questions.get(problem.file, problem) for problem in problems]

    @classmethod
    def doubtful_amounts(cls, values: Mapping[str, Any]) -> list[Finding]:
        """Return a question for each option whose value holds an amount with two readings."""
        marks = cls.marked(Amounts).items()
        questions = (mark.question(name, str(values.get(name, ""))) for name, mark in marks)
        return [question for question in questions if question]

    @classmethod
    def read_what_is_good(cls, values: Mapping[str, Any]) -> tuple[Self, list[Finding]]:
        """Return the options, with the default for each bad value, and those values' errors."""
        try:
            return cls.read(values), []
        except InputError as error:
            bad = {finding.file for finding in error.problems}
            return cls.read({n: v for n, v in values.items() if n not in bad}), error.problems

    @classmethod
    def marked(cls, kind: type[_Mark]) -> dict[str, _Mark]:
        """Return the mark of this kind by option name, for each option that is defined with one."""
        return {
            name: mark
            for name, field in cls.model_fields.items()
            for mark in field.metadata
            if isinstance(mark, kind)
        }


def _option_problem(location: tuple[int | str, ...], message: str) -> Finding:
    """Turn one of pydantic's validation errors into a finding whose `file` is the option's name."""
    message = message.removeprefix("Value error, ").removesuffix(".")
    message = message.replace("Input should be", "It must be")
    return Finding(str(location[-1]) if location else "", None, "bad_option", f"{message}.")
