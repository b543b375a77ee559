"""The form's controls, and their translation to and from `Options`, which does the checking."""

from typing import Any

from django import forms
from django.conf import settings
from django.http import QueryDict

from allocation.intake import Problem
from allocation.models import Job
from allocation.options import Options
from allocation.options.definition import Control
from allocation.options.notation import parse_ids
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
_SORTS = {key: key.capitalize() for key in SORT_KEYS} | {"price": "Price per pixel"}
_DIRECTIONS = {"desc": "Descending", "asc": "Ascending"}

# An option's own control comes with its definition. These ask for `size` and `sort` in parts.
_CONTROLS = Options.marked(Control) | {
    "size": Control("Size", choices=_SIZES, basic=True),
    "width": Control("Width", placeholder="pixels", basic=True),
    "height": Control("Height", placeholder="pixels", basic=True),
    "primary": Control("Sort ads by", choices=_SORTS),
    "primary_direction": Control("Direction", choices=_DIRECTIONS),
    "secondary": Control("Then by", choices=_SORTS),
    "secondary_direction": Control("Then direction", choices=_DIRECTIONS),
}


def _field(name: str, control: Control, value: object) -> forms.Field:
    widget: forms.Widget
    if control.choices:
        choices = dict(control.choices)
        if name != "size":
            choices.setdefault(str(value), str(value))  # the API takes values that no menu offers
        widget = forms.Select(choices=choices.items())
    else:
        option = Options.model_fields.get(name)
        is_text = option and option.annotation is str
        attributes = {"placeholder": control.placeholder, "inputmode": "" if is_text else "decimal"}
        widget = forms.TextInput({key: text for key, text in attributes.items() if text})
    return forms.Field(label=control.label, help_text=control.hint, required=False, widget=widget)


class SettingsForm(forms.Form):
    def __init__(self, values: dict[str, Any]) -> None:
        super().__init__(initial=values, label_suffix="")
        self.values = values
        self.fields = {name: _field(name, each, values[name]) for name, each in _CONTROLS.items()}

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
        names = (name for name in Options.model_fields if name not in (*_CONTROLS, "sort"))
        return {name: self.values[name] for name in names if self.values[name]}

    @property
    def has_advanced_settings(self) -> bool:
        plain = self.showing(Options()).values
        names = (name for name, control in _CONTROLS.items() if not control.basic)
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
