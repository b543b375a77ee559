"""What an option's definition is made of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError, model_validator

from allocation.intake import Finding, InputError

_Mark = TypeVar("_Mark")


@dataclass(frozen=True, eq=False)
class Control:
    """How the form asks for an option. It carries one without a control along, unseen."""

    label: str
    hint: str = ""
    placeholder: str = ""
    choices: Mapping[str, Any] | None = None
    at_a_glance: bool = False  # all choices are shown at once, and not in a menu
    basic: bool = False  # shown without opening “More settings”


class Repeatable:
    """The option is a list, so its flag may be given several times."""


@dataclass(frozen=True)
class NotOnAWall:
    """The option steers packing, so a wall refuses any value other than its default and `but`."""

    but: object = None


def checked_by(parse: Callable[[str], object]) -> AfterValidator:
    def check(text: str) -> str:
        if text:
            parse(text)
        return text

    return AfterValidator(check)


class OptionSet(BaseModel):
    model_config = ConfigDict(frozen=True, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _empty_means_default(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in values.items() if value not in ("", None)}

    @classmethod
    def read(cls, values: Mapping[str, Any]) -> Self:
        """Raises `InputError`, in whose problems `file` is the option's name."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(option_problem(e["loc"], e["msg"]) for e in error.errors()) from None

    @classmethod
    def read_what_is_good(cls, values: Mapping[str, Any]) -> tuple[Self, list[Finding]]:
        """With the default for each option that has a problem, and those problems."""
        try:
            return cls.read(values), []
        except InputError as error:
            bad = {problem.file for problem in error.problems}
            return cls.read({n: v for n, v in values.items() if n not in bad}), error.problems

    @classmethod
    def marked(cls, kind: type[_Mark]) -> dict[str, _Mark]:
        """The options whose definition holds a mark of this kind, each with its mark."""
        return {
            name: mark
            for name, field in cls.model_fields.items()
            for mark in field.metadata
            if isinstance(mark, kind)
        }


def option_problem(location: tuple[int | str, ...], message: str) -> Finding:
    message = message.removeprefix("Value error, ").removesuffix(".")
    return Finding(str(location[-1]) if location else "", None, "bad_option", f"{message}.")
