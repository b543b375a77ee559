"""The form's controls, and their translation to and from `Options`, which does the checking."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django import forms
from django.conf import settings
from django.http import QueryDict

from allocation.findings import Finding, Message, Option
from allocation.intake import Limits
from allocation.models import Job
from allocation.options import AUTOMATIC, BACKDROPS, WHITE, Options
from allocation.options.definition import Control
from allocation.options.notation import listed_ids, parse_colour, split_ids
from allocation.order.sizing import is_doubled
from allocation.packing.algorithms import DEFAULT_ALGORITHM
from allocation.packing.model import MAX_FACTOR
from allocation.packing.sorting import SORT_KEYS, parse_sort
from allocation.web.products import (
    CALENDAR_SLOTS,
    Product,
    defining_values,
    product_of,
    unused_options,
)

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
SIZE_LABELS = {
    size: f"{size.replace('x', ' × ')} · {name}" for size, name in STANDARD_SIZES.items()
}
_WALL_SIZES = {
    "830xauto": "830 wide · as tall as it needs",
    "600xauto": "600 wide, for mail · as tall as it needs",
}
_SIZES = {
    "For a wall": _WALL_SIZES,
    "Standard": SIZE_LABELS,
    "Your own": {"custom": "Custom size…", "background": "Upload a background…"},
}
_SORTS = {key: key.capitalize() for key in SORT_KEYS} | {"price": "Price per pixel"}
_SET_FOR_THE_USER = {"density", "columns", "time_zone"}
_DIRECTIONS = {"desc": "Descending", "asc": "Ascending"}
_PRODUCTS: dict[str, str] = {
    Product.BANNER: "A banner",
    Product.CALENDAR: "A calendar",
    Product.TURNS: "Banners in turns",
    Product.WALL: "A sponsor wall",
}

# An option's own control comes with its definition. These ask for an option in parts.
_CONTROLS = Options.marked(Control) | {
    "product": Control("What are you making?", choices=_PRODUCTS, at_a_glance=True, basic=True),
    # This stands beside a background, and then takes the place of the one in “More settings”.
    "background_price": replace(Options.marked(Control)["banner_price"], basic=True),
    "size": Control("Size", choices=_SIZES, basic=True),
    "width": Control("Width", placeholder="pixels", basic=True),
    "height": Control("Height", placeholder="pixels", basic=True),
    "backdrop_colour": Control("Backdrop’s colour"),
    "primary": Control("Sort ads by", choices=_SORTS, basic=True),
    "primary_direction": Control("Direction", choices=_DIRECTIONS, basic=True),
    "secondary": Control("Then by", choices=_SORTS, basic=True),
    "secondary_direction": Control("Then direction", choices=_DIRECTIONS, basic=True),
}
_FILE_CONTROLS = {"keep": Control("Earlier result")}


def with_labels(message: str) -> str:
    """Write each option that a message refers to as its field's label, and a choice as its own."""

    def as_label(option: Option) -> str:
        if product := _product_meant_by(option):
            option = Option("product", product)
        control = _CONTROLS.get(option.name) or _FILE_CONTROLS[option.name]
        value = (control.choices or {}).get(option.value, option.value)
        return f"“{control.label}” to “{value}”" if value else f"“{control.label}”"

    return Message(message).worded(as_label)


def _product_meant_by(option: Option) -> Product | None:
    """Return the product to choose where a message advises an option that other products hide."""
    if option.name == "sizing" and option.value:
        return product_of({"sizing": option.value})
    return {"start": Product.CALENDAR, "slots": Product.TURNS}.get(option.name)


def form_field(name: str, control: Control, value: object) -> forms.Field:
    """Return the field that a control asks for. It checks nothing."""
    widget = _widget(name, control, value)
    return forms.Field(label=control.label, help_text=control.hint, required=False, widget=widget)


def _widget(name: str, control: Control, value: object) -> forms.Widget:
    kind = Options.model_fields[name].annotation if name in Options.model_fields else int
    if control.choices:
        choices = dict(control.choices)
        if name != "size":
            choices.setdefault(str(value), str(value))  # the API takes values that no menu offers
        menu = forms.RadioSelect if control.at_a_glance else forms.Select
        return menu(choices=choices.items())
    if kind is bool:
        return forms.CheckboxInput({"role": "switch"})
    if name == "backdrop_colour":
        return forms.ColorInput()
    is_text = kind is str or name == "slots"
    attributes = {"placeholder": control.placeholder, "inputmode": "" if is_text else "decimal"}
    return forms.TextInput({key: text for key, text in attributes.items() if text})


class SettingsForm(forms.Form):
    """The settings on the main form. It shows `values`, by control name, and checks nothing."""

    def __init__(self, values: dict[str, Any]) -> None:
        self.values, self.product = values, product_of(values)
        shown = values | defining_values(Product.WALL, values)  # a choice is ready for a wall
        shown |= {"product": self.product, "background_price": values["banner_price"]}
        if self.product is Product.CALENDAR:
            shown["slots"] = values["slots"] or 1  # an empty field would ask for more
        super().__init__(initial=shown, label_suffix="")
        self.fields = {
            name: form_field(name, each, shown[name]) for name, each in _CONTROLS.items()
        }

    @classmethod
    def showing(cls, options: Options, has_background: bool = False) -> "SettingsForm":
        """Return a form whose controls show these options."""
        width, height = options.banner_size[0], options.banner_size[1] or "auto"
        size = (
            f"{width}x{height}" if f"{width}x{height}" in STANDARD_SIZES | _WALL_SIZES else "custom"
        )
        steps = parse_sort(options.sort)
        colour = "#" + bytes(parse_colour(options.backdrop or WHITE)).hex()
        backdrop = options.backdrop
        if backdrop:
            backdrop = colour if colour in BACKDROPS else "other"
        return cls(
            options.model_dump(mode="json")
            | {
                "size": "background" if has_background else size,
                "width": width,
                "height": height,
                "headings": options.headings or not options.is_wall,  # on, once it becomes a wall
                "backdrop": backdrop,
                "backdrop_colour": colour,
                "density": "2" if options.density == 2 else AUTOMATIC,
                "time_limit": f"{options.time_limit:g}" if options.time_limit else "",
                "slots": "" if options.slots == 1 else options.slots,
                "primary": steps[0].key,
                "primary_direction": steps[0].direction,
                "secondary": steps[-1].key,
                "secondary_direction": steps[-1].direction,
            }
        )

    @classmethod
    def of_job(
        cls, job: Job, values: Mapping[str, Any], can_be_sharper: bool = False
    ) -> "SettingsForm":
        """Return a form with these values of the job's options, for running it again."""
        background = job.upload and job.upload.names.get("background")
        options, _ = Options.read_what_is_good(values)
        values = cls.showing(options, bool(background)).values | {"previous": job.token}
        # If the result could be sharper, the user declined the automatic density. Keep that, as
        # the automatic one would also halve an @2x background.
        is_at_full_size = is_doubled(background or "") and options.density == 1
        return cls(values | {"density": "1"} if can_be_sharper or is_at_full_size else values)

    @classmethod
    def posted(
        cls, data: QueryDict, answers: Mapping[str, str], preset: Mapping[str, str]
    ) -> "SettingsForm":
        """Return the form as it was posted, with the effect of the button that was pressed.

        That may mark an ad or apply a remedy. `answers` are the options that the answers to a
        question about the list give. `preset` is a sample's, and yields to what the user has set.
        """
        plain = cls.showing(Options()).values
        values = plain | {name: data[name] for name in data}
        values |= answers
        values["headings"] = values["headings"] not in ("0", "", "False", "false")
        background_price = values.pop("background_price", values["banner_price"])
        if values["size"] == "background":
            values["banner_price"] = background_price
        if (chosen := values.pop("product", "")) in _PRODUCTS:
            _apply_product(values, product_of(preset) if preset else Product(chosen))
        if mark := data.get("mark"):
            _apply_mark(values, mark)
        _apply_remedy(values, QueryDict(data.get("remedy", "")).dict())
        _apply_remedy(values, {n: v for n, v in preset.items() if values[n] == plain[n]})
        return cls(values)

    @property
    def uses_background(self) -> bool:
        """Whether the banner's size is to come from a background picture."""
        return bool(self.values["size"] == "background")

    @property
    def carried(self) -> dict[str, Any]:
        """Return the values that are set but have no control here, for a new run to keep.

        `image_url` is not among them, as it is the address of the previous result's picture.
        """
        left_out = *_CONTROLS, "sort", "image_url"
        names = (name for name in (*Options.model_fields, "previous") if name not in left_out)
        return {name: self.values[name] for name in names if self.values.get(name)}

    @property
    def changed_settings(self) -> list[str]:
        """Return the labels of the controls under “More settings” that the user has changed."""
        plain = self.showing(Options()).values
        ignored = _SET_FOR_THE_USER | self._unused | {"backdrop_colour"}
        ignored |= {"banner_price"} if self.uses_background else set()
        return [
            control.label
            for name, control in _CONTROLS.items()
            if not (control.basic or name in ignored)
            and str(self.values[name]) not in ("", str(plain[name]))
        ]

    @property
    def _unused(self) -> set[str]:
        """Return the names of the options whose controls are hidden, and so must have no effect."""
        is_searching = self.values["algorithm"] in ("", DEFAULT_ALGORITHM)
        return unused_options(self.product) | (set() if is_searching else {"seed"})

    @property
    def calendar_slots(self) -> int:
        """Return how many banners a calendar has unless the user says, for the templates."""
        return CALENDAR_SLOTS

    @property
    def max_factor(self) -> int:
        """Return the highest factor that a zone may have, for the templates."""
        return MAX_FACTOR

    @property
    def limits(self) -> Limits:
        """Return the site's limits on uploads, for the templates."""
        return settings.LIMITS

    def option_values(self) -> dict[str, Any]:
        """Return the controls' values as unchecked options, leaving out those that do not apply."""
        values = self.values
        sizes = {"custom": f"{values['width']}x{values['height']}", "background": ""}
        sort = "{primary}:{primary_direction},{secondary}:{secondary_direction}".format_map(values)
        values = values | {
            "size": sizes.get(values["size"], values["size"]),
            "sort": sort,
            "backdrop": values["backdrop_colour" if values["backdrop"] == "other" else "backdrop"],
            "density": "" if self.has_automatic_density else values["density"],
        }
        unused = self._unused
        return {name: value for name, value in values.items() if name not in unused}

    @property
    def has_automatic_density(self) -> bool:
        """Whether the density is to be doubled wherever that gives a sharper picture."""
        return bool(self.values["density"] == AUTOMATIC)

    def place_of(self, finding: Finding) -> str:
        """Return where a finding points: the label of its control, or its file and line."""
        if finding.kind == "bad_option" and finding.file in self.fields:
            return str(self.fields[finding.file].label)
        return finding.place


def _apply_product(values: dict[str, Any], product: Product) -> None:
    """Make the form's values into this product. Only a wall keeps a size without a height."""
    values.update(defining_values(product, values))
    if product is not Product.WALL and values["size"] in _WALL_SIZES:
        values["size"] = Options().size


def _apply_remedy(values: dict[str, Any], options: Mapping[str, Any]) -> None:
    """Set these options in the form's values. A size that the menu lacks becomes a custom one."""
    values.update(options)
    if (size := options.get("size")) and size not in STANDARD_SIZES | _WALL_SIZES:
        width, _, height = size.partition("x")
        values.update(size="custom", width=width, height=height)


def _apply_mark(values: dict[str, Any], mark: str) -> None:
    """Require, exclude or release one ad in the form's values.

    A button in the table of ads sends the mark as require:IDS, exclude:IDS or release:IDS. IDS are
    the names of that ad, the best first.
    """
    action, _, text = mark.partition(":")
    names = split_ids(text)
    for option in ("require", "exclude"):
        ids = [id for id in listed_ids(values[option]) if id not in names]
        if option == action and names:
            ids.append(names[0])
        values[option] = ",".join(ids)
