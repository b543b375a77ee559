"""Applies a posted form's menus, cells, tiers and settings to a stored list.

A cell's field is cell-KEY-COLUMN. COLUMN is an index, or a role that has no column yet.
"""

import json
import re
from collections import defaultdict
from collections.abc import Mapping

from django.conf import settings
from django.http import HttpRequest

from allocation.intake import Upload
from allocation.intake.added_pictures import Paths, is_added, with_picture
from allocation.intake.lists.cells import on_one_line
from allocation.intake.lists.columns import ROLES
from allocation.intake.lists.editing import EditableList
from allocation.jobs.submission import Draft
from allocation.models import StoredList
from allocation.options.notation import tier_key
from allocation.web.guards.receiving import named_files
from allocation.web.lists import tiers
from allocation.web.lists.purposes import purpose_of
from allocation.web.lists.state import ListState

NEW_ROW = 0  # the key of the empty row at the end
CELL_FIELD = re.compile(r"cell-(\d{1,9})-(\d{1,5}|[a-z]+)", re.ASCII)
_PICTURE_FIELD = re.compile(r"picture-(\d{1,9})", re.ASCII)


def apply(request: HttpRequest, stored: StoredList, state: ListState, draft: Draft) -> None:
    """Enter all that was typed into a list's state. The rows' new pictures go into the draft."""
    purpose, answers = purpose_of(stored), {}
    if table := state.table:
        pictures = _rows_pictures(request, table, draft)
        data = json.loads(stored.typed) | request.POST.dict() | pictures
        answers = _edit_table(stored, state, data, draft.highest_sold_id)
    chosen = request.POST.getlist("list")
    if chosen and chosen != [each.key for each in state.lists if each.is_taken]:
        answers["lists"] = ";".join(chosen)
    state.values = purpose.values(request, state.values, answers)


def _edit_table(
    stored: StoredList, state: ListState, data: Mapping[str, str], highest_other_id: int
) -> dict[str, str]:
    """Enter the posted cells, roles and tiers into the table. Returns the options that they set."""
    table, options = state.table, purpose_of(stored).options(state.values)
    assert table
    # What the page showed, before any of it is changed.
    prices, listed_tiers, given = (
        table.prices(),
        tiers.keys_in(table),
        state.values.get("tiers", ""),
    )
    has_tier_table = not (stored.book or table.has_tier_columns)
    shown = tiers.rows_of(table, given) if has_tier_table else []

    _set_cells(table, data, highest_other_id)
    typed = tiers.posted(table, shown, data)
    _choose_roles(table, data)
    table.is_edited |= typed != shown
    answers = {"skip_bad_rows": ""}  # that is asked anew, as other rows may be bad by now
    if has_tier_table and (typed != shown or (shown and given) or options.is_wall):
        gone = listed_tiers - tiers.keys_in(table)  # retyped in every row, so probably misspelt
        option = tiers.as_option([each for each in typed if tier_key(each.name) not in gone])
        answers["tiers"] = tiers.as_option(tiers.rows_of(table, option))
    if usual_price := data.get("usual_price", "").strip():
        priced = tiers.priced_keys(typed, options.tiers if stored.book else "")
        for row in tiers.unpriced(table, priced, state.reading.headings):
            table.set_cell(row, "price", usual_price)
    table.keep_prices(prices)
    return answers | {"columns": table.answer(state.reading.asked)}


def _rows_pictures(request: HttpRequest, table: EditableList, draft: Draft) -> dict[str, str]:
    """Add the pictures that were chosen in rows to the draft, and return those rows' cells.

    A new version of a row's own picture keeps its name, by which a sold ad may be known.
    """
    cells, listed = {}, {row.key: table.text(row, "filename") for row in table.rows}
    for name in request.FILES if "images" in draft.files else ():
        if field := _PICTURE_FIELD.fullmatch(name):
            picture, own = named_files(request, name)[-1], listed.get(int(field[1]), "")
            is_a_version = Paths(listed.values()).meant_by(picture.name) == [own]
            if is_a_version and not is_added(picture.name, Upload(**draft.files), settings.LIMITS):
                draft.add_pictures([picture])
                continue
            filename, draft.files["added"] = with_picture(
                picture, Upload(**draft.files), settings.LIMITS
            )
            cells[f"cell-{field[1]}-filename"] = filename
    return cells


def _set_cells(table: EditableList, data: Mapping[str, str], highest_other_id: int) -> None:
    """Enter the cells that differ from what was shown, and add the new row if it has any."""
    typed = defaultdict[int, dict[str, str]](dict)
    for name, text in data.items():
        if field := CELL_FIELD.fullmatch(name):
            typed[int(field[1])][field[2]] = on_one_line(text)
    if new := {column: text for column, text in typed.pop(NEW_ROW, {}).items() if text}:
        typed[table.add_row(highest_other_id).key] = new
    for row in (row for row in table.rows if row.key in typed):
        for column, text in typed[row.key].items():
            index = int(column) if column.isdecimal() else len(table.header)
            if column == "remove":
                table.is_edited |= row.is_removed != bool(text)
                row.is_removed = bool(text)
            elif column in ROLES and text:
                table.set_cell(row, column, text)
            elif index < len(table.header) and text != on_one_line(row.cell(index)):
                table.set_cell(row, index, text)


def _choose_roles(table: EditableList, data: Mapping[str, str]) -> None:
    """Give each column the role in its menu. A role that is chosen anew leaves its old column."""
    before = {index: role for role, index in table.roles.items()}
    menus = {n: data.get(f"role-{n}", before.get(n, "")) for n in range(len(table.header))}
    changed_last = sorted(menus, key=lambda index: menus[index] != before.get(index))
    table.roles = {menus[index]: index for index in changed_last if menus[index] in ROLES}
