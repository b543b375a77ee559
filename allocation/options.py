"""The options of an allocation, defined and checked once for the form, the API and the commands."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from allocation.intake import InputError, Problem
from allocation.intake.lists.links import is_web_address
from allocation.intake.lists.prices import MAX_PLACES, MAX_PRICE
from allocation.intake.problems import quoted
from allocation.packing import ALGORITHMS, Rect
from allocation.packing.algorithms import DEFAULT_ALGORITHM, find_algorithm
from allocation.packing.sorting import DEFAULT_SORT, parse_sort

MAX_RESERVED = 50

_SIZE = re.compile(r"([1-9]\d{0,5})\s*[xX×]\s*([1-9]\d{0,5})", re.ASCII)
_RECT = re.compile(r"\s*,\s*".join([r"(\d{1,6})"] * 4), re.ASCII)


def _parse_size(size: str) -> tuple[int, int]:
    if not (match := _SIZE.fullmatch(size)):
        raise ValueError(f"{quoted(size)} is not a size. Give width and height, as in 728x90.")
    return int(match[1]), int(match[2])


def _parse_rects(text: str) -> list[Rect]:
    parts = [part.strip() for part in re.split(r"[;\n]", text) if part.strip()]
    if len(parts) > MAX_RESERVED:
        raise ValueError(f"There are over {MAX_RESERVED} reserved areas. Join some.")
    if bad := [part for part in parts if not _RECT.fullmatch(part)]:
        raise ValueError(f"{quoted(bad[0])} is no area. Give x,y,width,height, as in 0,0,120,90.")
    return [Rect(*map(int, part.split(","))) for part in parts]


def parse_ids(text: str) -> set[int]:
    parts = re.findall(r"[^,;\s]+", text)
    if bad := [part for part in parts if not re.fullmatch("[0-9]{1,15}", part)]:
        raise ValueError(f"{quoted(bad[0])} is not an id. Give numbers, as in 3,17.")
    return set(map(int, parts))


def _check_image_url(url: str) -> None:
    is_path = ":" not in url.partition("/")[0]
    if not url.isprintable() or not (is_path or is_web_address(url)):
        raise ValueError(f"{quoted(url)} is no address of a picture. Give a URL or a path.")


def _checked_by(parse: Any) -> AfterValidator:
    def check(text: str) -> str:
        parse(text)
        return text

    return AfterValidator(check)


class _Checked(BaseModel):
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


def option_problem(location: tuple[int | str, ...], message: str) -> Problem:
    message = message.removeprefix("Value error, ").removesuffix(".")
    return Problem(str(location[-1]) if location else "", None, "bad_option", f"{message}.")


class Publishing(_Checked):
    """How a finished banner is written out. These can change without packing it again."""

    image_url: Annotated[str, Field(max_length=2000), _checked_by(_check_image_url)] = Field(
        default="banner.png", description="Where the snippets will find the picture."
    )
    new_tab: bool = Field(default=False, description="Open the ads' links in a new tab.")
    decimal_comma: bool = Field(
        default=False, description="Write invoice.csv for an Excel that uses decimal commas."
    )


class Options(Publishing):
    size: Annotated[str, _checked_by(_parse_size)] = Field(
        default="728x90", description="Width x height in pixels. A background sets its own."
    )
    banner_price: Decimal = Field(
        default=Decimal(0),
        ge=0,
        lt=MAX_PRICE,
        decimal_places=MAX_PLACES,
        description="What the whole banner earns without ads.",
    )
    algorithm: Annotated[str, _checked_by(find_algorithm)] = Field(
        default=DEFAULT_ALGORITHM,
        description=f"One of {', '.join(ALGORITHMS)}.",
        json_schema_extra={"enum": list(ALGORITHMS)},
    )
    sort: Annotated[str, _checked_by(parse_sort)] = Field(
        default=DEFAULT_SORT, description="The order in which the paper's heuristics take the ads."
    )
    time_limit: float | None = Field(
        default=None,
        gt=0,
        allow_inf_nan=False,
        description="Seconds for best to search. Without it, best does a fixed amount of work.",
    )
    seed: int = Field(default=0, ge=0, lt=2**53, description="Another seed, another search.")
    gap: int = Field(default=0, ge=0, le=1000, description="Pixels between ads.")
    margin: int = Field(default=0, ge=0, le=1000, description="Pixels kept free along the edge.")
    reserved: Annotated[str, _checked_by(_parse_rects)] = Field(
        default="", description="Areas that no ad may cover: x,y,width,height;x,y,width,height."
    )
    require: Annotated[str, _checked_by(parse_ids)] = Field(
        default="", description="Ids of ads that must be placed, as in 3,17."
    )
    exclude: Annotated[str, _checked_by(parse_ids)] = Field(
        default="", description="Ids of ads to leave out."
    )
    skip_bad_rows: bool = Field(
        default=False, description="Go on without the rows that have a problem, and list them."
    )

    @property
    def banner_size(self) -> tuple[int, int]:
        return _parse_size(self.size)

    @property
    def reserved_areas(self) -> list[Rect]:
        return _parse_rects(self.reserved)
