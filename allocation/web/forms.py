"""The form's controls, and their translation to and from `Options`, which does the checking."""

from typing import Any

from django import forms
from django.conf import settings
from django.http import QueryDict

from allocation.intake import Problem
from allocation.models import Job
from allocation.options import Options, Publishing, parse_ids
from allocation.packing import ALGORITHMS
from allocation.packing.sorting import SORT_KEYS, parse_sort

STANDARD_SIZES = {
    "728x90": "Leaderboard",
    "970x90": "Large leaderboard",
    "970x250": "Billboard",
    "468x60": "Full banner",
    "234x60": "Half banner",
    "320x50": "Mobile banner",
    "320x100": "Large mobile banner",
    "300x250": "Medium rectangle",
    "336x280": "Large rectangle",
    "125x125": "Square button",
    "1000x1000": "Pixel page",
    "120x600": "Skyscraper",
    "160x600": "Wide skyscraper",
    "300x600": "Half page",
}
_SIZES = {
    "Standard": {
        size: f"{size.replace('x', ' × ')} · {name}" for size, name in STANDARD_SIZES.items()
    },
    "Your own": {"custom": "Custom size…", "background": "Upload a background…"},
}
_EFFORTS = {
    "0.2": "Quick · a fifth of a second",
    "": "Standard · about a second",
    "10": "Thorough · 10 seconds",
    "30": "Maximum · 30 seconds",
}
_SORTS = {key: key.capitalize() for key in SORT_KEYS} | {"price": "Price per pixel"}
_DIRECTIONS = {"desc": "Descending", "asc": "Ascending"}


def _text(label: str, help_text: str = "", **attributes: str) -> forms.Field:
    widget = forms.TextInput(attributes)
    return forms.CharField(label=label, help_text=help_text, required=False, widget=widget)


def _number(label: str, help_text: str = "", **attributes: str) -> forms.Field:
    widget = forms.NumberInput({"min": "0", **attributes})
    return forms.CharField(label=label, help_text=help_text, required=False, widget=widget)


def _choice(label: str, choices: dict[str, Any]) -> forms.Field:
    return forms.ChoiceField(label=label, choices=choices, required=False)


class SettingsForm(forms.Form):
    size = _choice("Size", _SIZES)
    width = _number("Width", placeholder="pixels")
    height = _number("Height", placeholder="pixels")
    banner_price = _number("Banner’s own price", "What it earns with no ads on it.", step="any")
    algorithm = _choice("Algorithm", {name: entry.label for name, entry in ALGORITHMS.items()})
    time_limit = _choice("Effort", _EFFORTS)
    seed = _number("Seed", "Another seed, another search.")
    primary = _choice("Sort ads by", _SORTS)
    primary_direction = _choice("Direction", _DIRECTIONS)
    secondary = _choice("Then by", _SORTS)
    secondary_direction = _choice("Then direction", _DIRECTIONS)
    gap = _number("Gap between ads", "In pixels.")
    margin = _number("Margin at the edge", "In pixels.")
    reserved = _text(
        "Reserved areas",
        "Kept free, such as a logo: x,y,width,height. Separate areas with a semicolon.",
        placeholder="0,0,120,90",
    )
    require = _text("Required ads", "Ids, as in 3,17.")
    exclude = _text("Excluded ads", "Ids, as in 4,20.")

    def __init__(self, values: dict[str, Any]) -> None:
        super().__init__(initial=values, label_suffix="")
        self.values = values
        if (seconds := values["time_limit"]) not in _EFFORTS:  # set through the API
            self.fields["time_limit"] = _choice(
                "Effort", _EFFORTS | {seconds: f"{seconds} seconds"}
            )

    @classmethod
    def showing(cls, options: Options, has_background: bool = False) -> "SettingsForm":
        width, height = options.banner_size
        size = f"{width}x{height}" if f"{width}x{height}" in STANDARD_SIZES else "custom"
        steps = parse_sort(options.sort)
        return cls(
            options.model_dump(mode="json")
            | {
                "size": "background" if has_background else size,
                "width": width,
                "height": height,
                "time_limit": f"{options.time_limit:g}" if options.time_limit else "",
                "primary": steps[0].key,
                "primary_direction": steps[0].direction,
                "secondary": steps[-1].key,
                "secondary_direction": steps[-1].direction,
            }
        )

    @classmethod
    def of_job(cls, job: Job) -> "SettingsForm":
        has_background = bool(job.upload and "background" in job.upload.names)
        return cls.showing(Options(**job.options), has_background)

    @classmethod
    def posted(cls, data: QueryDict) -> "SettingsForm":
        values = cls.showing(Options()).values | {name: data[name] for name in data}
        if mark := data.get("mark"):
            _apply_mark(values, mark)
        return cls(values)

    @property
    def uses_background(self) -> bool:
        return bool(self.values["size"] == "background")

    @property
    def carried(self) -> dict[str, Any]:
        """Options with no control here, which a new run keeps."""
        names = (*Publishing.model_fields, "skip_bad_rows")
        return {name: self.values[name] for name in names if self.values[name]}

    @property
    def has_advanced_settings(self) -> bool:
        plain, basic = self.showing(Options()).values, ("size", "width", "height", "time_limit")
        names = (name for name in self.fields if name not in basic)
        return any(str(self.values[name]) not in ("", str(plain[name])) for name in names)

    @property
    def max_upload_mb(self) -> int:
        return settings.LIMITS.upload_mb

    def option_values(self) -> dict[str, Any]:
        values = self.values
        sizes = {"custom": f"{values['width']}x{values['height']}", "background": ""}
        sort = "{primary}:{primary_direction},{secondary}:{secondary_direction}".format_map(values)
        return values | {"size": sizes.get(values["size"], values["size"]), "sort": sort}

    def place_of(self, problem: Problem) -> str:
        """The file and line of a problem, or the label of its control."""
        if problem.kind == "bad_option" and problem.file in self.fields:
            return str(self.fields[problem.file].label)
        if problem.kind == "missing_file":
            return ""
        return f"{problem.file}, line {problem.line}" if problem.line else problem.file


def _apply_mark(values: dict[str, Any], mark: str) -> None:
    """A button in the table of ads sends require:ID, exclude:ID or release:ID."""
    action, _, id = mark.partition(":")
    for option in ("require", "exclude"):
        try:
            ids, marked = parse_ids(values[option]), parse_ids(id)
        except ValueError:
            continue  # `Options` reports it
        ids = ids | marked if option == action else ids - marked
        values[option] = ",".join(map(str, sorted(ids)))
