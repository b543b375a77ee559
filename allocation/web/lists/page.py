"""What a list's page shows: its problems, its columns, one page of its rows, and its tiers."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.conf import settings
from django.core.paginator import Paginator
from django.http import HttpRequest, QueryDict

from allocation.books.settings import Settings
from allocation.findings import Finding, Message, Remedy, summarise
from allocation.intake.lists.cells import on_one_line
from allocation.intake.lists.columns import ROLES
from allocation.intake.lists.editing import EditableList, EditableRow
from allocation.jobs.lists import kept_days, unfinished_beside
from allocation.models import StoredList
from allocation.options import Options
from allocation.options.notation import tier_key
from allocation.output.drawing import thumbnails
from allocation.web.forms import SettingsForm, with_labels
from allocation.web.lists import tiers
from allocation.web.lists.edits import NEW_ROW
from allocation.web.lists.purposes import purpose_of
from allocation.web.lists.state import ListState

_MOST_ROWS, _MOST_CELLS = 40, 2000  # on a page
# The table shows these by itself.
_PLAIN_TO_SEE = {
    "no_link",
    "https_added",
    "unused_columns",
    "unused_lists",
    "tier_order",
    "no_logo",
}
# The column that an error is about, by its kind.
_ROLE_AT_FAULT = {
    **dict.fromkeys(("missing_picture", "ambiguous_picture", "bad_picture"), "filename"),
    **dict.fromkeys(("bad_price", "ambiguous_price", "mixed_currencies"), "price"),
    **dict.fromkeys(("duplicate_id", "unclear_sale"), "id"),
    "bad_url": "url",
    "bad_size": "size",
    "bad_required": "required",
}
# By an error's kind: what to do on this page, in place of setting `columns` or `tiers`.
_ADVICE = {
    "bad_header": "Choose above each column what it is, or fill in an empty one.",
    "unknown_column": "Choose above each column what it is.",
    "which_price": "Give each a price, or each of their rows.",
}
_ADVICE_IN_A_BOOK = _ADVICE | {
    "which_price": "Give each of their rows a price, or add them to the rate card under Settings."
}
_EXAMPLES = {"size": "120x60", "from": "2027-03-01", "until": "2027-03-28"}
_POSITION = {"show", "page"}


class Column(NamedTuple):
    """A column of the file, or an empty one for a role that the job uses and the file lacks."""

    place: int | None  # its index in the file
    heading: str
    role: str

    @property
    def field(self) -> str:
        return self.role if self.place is None else str(self.place)

    @property
    def label(self) -> str:
        return ROLES.get(self.role, self.heading)

    @property
    def example(self) -> str:
        return _EXAMPLES.get(self.role, "")


def page_context(request: HttpRequest, stored: StoredList, state: ListState) -> dict[str, Any]:
    """Return the template context of a list's page."""
    options, reading, table = purpose_of(stored).options(state.values), state.reading, state.table
    form = None if stored.book else SettingsForm(state.values)
    name = stored.upload.names.get("prices") if stored.upload else None
    lines = {row.line for row in table.rows} - {None} if table else set()

    def is_of_a_row(finding: Finding) -> bool:
        return finding.file == name and finding.line in lines and finding.kind != "which_price"

    def shown_above(findings: list[Finding]) -> list[tuple[str, str, list[Remedy]]]:
        above = summarise(each for each in findings if each.remedies or not is_of_a_row(each))
        return [_described(each, form, state) for each in above]

    errors = reading.errors if reading.is_refused or state.values.get("skip_bad_rows") else []
    notices = [each for each in reading.notices if each.kind not in _PLAIN_TO_SEE]
    context = {
        "stored": stored,
        "book": stored.book,
        "form": form,
        "upload": stored.upload,
        "values": state.values,
        "options": options,
        "settings": Settings(stored.book) if stored.book else None,
        "limits": settings.LIMITS,
        "action": purpose_of(stored).action,
        "here": urlencode({name: request.GET[name] for name in request.GET.keys() & _POSITION}),
        "reading": reading,
        "lists": state.lists,
        "problems": shown_above(errors),
        "notices": shown_above(notices),
        "is_folded": all(each.file == name for each in errors),  # else a setting may be wrong
        "typed": json.loads(stored.typed),
        "unfinished": unfinished_beside(stored),
        "is_outdated": "outdated" in request.GET,
        "kept_days": kept_days(),
    }
    if not table:
        return context
    row_errors, row_notices = (_by_line(filter(is_of_a_row, each)) for each in (errors, notices))
    tier_rows, counts = tiers.rows_of(table, state.values.get("tiers", "")), tiers.counts_of(table)
    tier_rows = [] if stored.book or table.has_tier_columns else tier_rows
    priced = tiers.priced_keys(tier_rows, options.tiers if stored.book else "")
    return context | {
        **_rows_context(
            request.GET, state, form, _columns(table, options), row_errors, row_notices
        ),
        "table": table,
        "count": len(lines),
        "roles": ROLES,
        "tiers": [(tier, counts[tier_key(tier.name)]) for tier in tier_rows],
        "has_tier_table": bool(tier_rows),
        "lacks_prices": any(row.line for row in tiers.unpriced(table, priced, reading.headings)),
    }


def _columns(table: EditableList, options: Options) -> list[Column]:
    """Return the file's columns, and then an empty one for each other field that the job uses."""
    roles = {index: role for role, index in table.roles.items()}
    own = [
        Column(index, on_one_line(heading) or f"Column {index + 1}", roles.get(index, ""))
        for index, heading in enumerate(table.header)
    ]
    used = ["name", "tier", "price", "url"] if options.is_wall else ["name", "price", "url", "size"]
    used += ["from", "until"] if options.start else []
    used += ["times", "competitors"] if options.is_plan else []
    had = {*table.roles}
    had |= {"size"} if had & {"width", "height"} else set()
    had |= {"from", "until"} if "dates" in had else set()
    return own + [Column(None, ROLES[role], role) for role in used if role not in had]


def _rows_context(
    query: QueryDict,
    state: ListState,
    form: SettingsForm | None,
    columns: list[Column],
    errors: dict[int | None, list[Finding]],
    notices: dict[int | None, list[Finding]],
) -> dict[str, Any]:
    """Return the page of rows that `show`, `find` and `page` select.

    Of a long list with bad rows, only those are shown at first.
    """
    table = state.table
    assert table
    size = max(1, min(_MOST_ROWS, _MOST_CELLS // len(columns)))
    is_long, words = len(table.rows) > size, query.get("find", "").casefold().split()
    shows_bad = bool(errors) and is_long and query.get("show") != "all" and not words
    rows = [
        row
        for row in table.rows
        if (row.line in errors or not shows_bad)
        and all(word in " ".join(row.cells).casefold() for word in words)
    ]
    pages = Paginator(rows, size)
    page = pages.get_page(pages.num_pages if query.get("page") == "last" else query.get("page"))

    def context_of(row: EditableRow) -> dict[str, Any]:
        at_fault = {_ROLE_AT_FAULT.get(each.kind) for each in errors.get(row.line, ())}
        number = state.reading.pictures.get(row.line or 0)
        title = (
            table.text(row, "name") or table.text(row, "filename") or f"line {row.line or row.key}"
        )
        # While the columns are unclear, no picture has been looked for.
        is_presumed = not state.reading.check_folder and bool(table.text(row, "filename"))
        is_blank = not table.text(row, "price")  # a marked, empty box says that by itself
        return {
            "row": row,
            "is_bad": row.line in errors,
            "is_excluded": row.line in state.reading.marked.get("exclude", ()),
            "title": "the new row" if row.key == NEW_ROW else on_one_line(title),
            "has_picture": number is not None or is_presumed,
            "thumbnail": None if number is None else thumbnails.cell(number),
            "cells": [(c, on_one_line(row.cell(c.place)), c.role in at_fault) for c in columns],
            "errors": [
                _worded(each, form)
                for each in errors.get(row.line, ())
                if not (is_blank and each.kind == "bad_price")
            ],
            "corrections": [
                (table.roles[_ROLE_AT_FAULT[each.kind]], each.correction)
                for each in errors.get(row.line, ())
                if each.correction and _ROLE_AT_FAULT[each.kind] in table.roles
            ],
            "notices": [_worded(each, form) for each in notices.get(row.line, ())],
        }

    return {
        "columns": columns,
        "page": page,
        "rows": [*map(context_of, page), context_of(EditableRow(NEW_ROW, None, []))],
        "bad_count": len(errors),
        "blank_count": sum(
            any(each.kind == "bad_price" for each in errors.get(row.line, ()))
            for row in table.rows
            if not table.text(row, "price")
        ),
        "show": "bad" if shows_bad else "all",
        "search": query.get("find", ""),
        "is_long": is_long,
        "thumbnails": thumbnails,
    }


def _by_line(findings: Iterable[Finding]) -> dict[int | None, list[Finding]]:
    by_line = defaultdict(list)
    for finding in findings:
        by_line[finding.line].append(finding)
    return dict(by_line)


def _described(
    finding: Finding, form: SettingsForm | None, state: ListState
) -> tuple[str, str, list[Remedy]]:
    """Return a finding's place, its message for this page, and the remedies that apply here."""
    message = _worded(finding, form)
    advice = (_ADVICE if form else _ADVICE_IN_A_BOOK).get(finding.kind) if state.table else None
    if advice:
        first, *rest = Message(message or "The columns have changed.").sentences()
        message = " ".join([first, advice, *rest])
    remedies = [each for each in finding.remedies if form or each.options.keys() <= {*state.values}]
    if advice or finding.kind == "missing_file":
        return "", message, remedies
    return form.place_of(finding) if form else finding.place, message, remedies


def _worded(finding: Finding, form: SettingsForm | None) -> str:
    """Return a finding's message, without its advice on options that this page has no field for."""

    def has_field(option: str) -> bool:
        if not form:
            return option == "price_per"
        return option != "columns" and not (option == "tiers" and finding.kind in _ADVICE)

    return with_labels(finding.text.only_about(has_field))
