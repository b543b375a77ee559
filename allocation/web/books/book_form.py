"""The fields that open a book or change its settings. `books.opening` does the checking."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from django import forms
from django.http import QueryDict

from allocation.findings import Finding
from allocation.options import BACKDROPS, Options
from allocation.options.definition import Control
from allocation.web.forms import SIZE_LABELS, form_field, with_labels

_KINDS = {"calendar": "A calendar, by date", "turns": "Banners in turns", "single": "One banner"}
_PRICED = {"slot": "Each day, week, month or banner", "booking": "The whole booking"}
_CONTROLS = Options.marked(Control) | {
    "name": Control("Name of the book", "Such as the place of the banner on your site."),
    "time_zone": Control("Time zone", "Where your days begin. Empty is UTC."),
    "size": Control("Size", choices=SIZE_LABELS | {"custom": "Custom size…"}),
    "width": Control("Width", placeholder="pixels"),
    "height": Control("Height", placeholder="pixels"),
    "kind": Control("What do you sell?", choices=_KINDS, at_a_glance=True),
    "start": Control("First day", "Weeks begin on its weekday. For whole months, choose a 1st."),
    "slots": Control("Number of banners", "Each page view shows one of them."),
    "price_per": Control(
        "A price is for",
        "Either way, a booking is billed whole when you confirm it.",
        choices=_PRICED,
    ),
    "backdrop_colour": Control("Backdrop’s colour"),
    "density": Control(
        "Sharpness",
        "For phones and high-density screens.",
        choices={"2": "Double", "1": "Standard"},
    ),
    "new_tab": Control("Open the ads’ links in a new tab"),
    "utm_source": Control("Source (utm_source)", "Added to each link, to name your site."),
    "utm_campaign": Control("Campaign (utm_campaign)", "Added to each link."),
    "decimal_comma": Control("Write spreadsheets with decimal commas, as in 12,50"),
}
_PLAIN_BACKDROPS = replace(
    _CONTROLS["backdrop"],
    choices={value: label for value, label in BACKDROPS.items() if value != "other"},
)
_SWITCHES = "rearrange", "new_tab", "decimal_comma"


class BookForm(forms.Form):
    """A form with one field for each of `values`, which shows each error beside its field."""

    def __init__(self, values: Mapping[str, Any], problems: Iterable[Finding] = ()) -> None:
        super().__init__(values, label_suffix="")
        self.fields = {name: _field(name, value) for name, value in values.items()}
        if "backdrop" in values and "backdrop_colour" not in values:
            self.fields["backdrop"] = form_field("backdrop", _PLAIN_BACKDROPS, values["backdrop"])
        for problem in problems:
            field = problem.file if problem.file in self.fields else None
            self.add_error(field, with_labels(problem.text))


def posted_values(data: QueryDict, names: Iterable[str]) -> dict[str, Any]:
    """Return what was typed into these fields. A switch that is off is not posted at all."""
    return {
        name: name in data if name in _SWITCHES else data.get(name, "").strip() for name in names
    }


def _field(name: str, value: object) -> forms.Field:
    field = form_field(name, _CONTROLS[name], value)
    if name == "name":
        field.widget = forms.TextInput({"placeholder": "Home page"})
    elif name == "start":
        field.widget = forms.DateInput({"type": "date"})
    return field
