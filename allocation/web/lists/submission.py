"""One posted form: its edits and files are taken, checked, and stored for the list's page."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from allocation.findings import Finding, Findings, InputError, Question
from allocation.intake import NamedFile, loose_files
from allocation.intake.added_pictures import without_a_row
from allocation.intake.lists.editing import EditableList
from allocation.intake.lists.table import Table
from allocation.intake.lists.tier_columns import listed_tiers
from allocation.intake.lists.writing import TYPED_LIST
from allocation.jobs.lists import save_list
from allocation.jobs.submission import Draft, draft_of
from allocation.models import StoredList, StoredUpload
from allocation.options.notation import listed_ids
from allocation.order.marks import Marks
from allocation.web.errors import refuse
from allocation.web.guards.receiving import named_files, uploaded_files
from allocation.web.lists import edits
from allocation.web.lists.marked_rows import marked_lines, marked_rows
from allocation.web.lists.purposes import Checked, purpose_of
from allocation.web.lists.samples import sample_files
from allocation.web.lists.state import ListState, Reading

_GONE = "The files were deleted with their result. Start again, and choose them anew."
_MISALIGNED = (
    "The row had more cells than the header, so they may stand in the wrong columns. "
    "Put them right, and empty the column without a heading."
)


@contextmanager
def submitted(request: HttpRequest, stored: StoredList) -> Iterator["Submission"]:
    """Yield a list with all that the request has posted, checked."""
    with draft_of(stored.upload) as draft:
        yield Submission(request, stored, draft)


class Submission:
    """A list and its settings, as a request has left them."""

    def __init__(self, request: HttpRequest, stored: StoredList, draft: Draft) -> None:
        self._request, self._stored, self._draft = request, stored, draft
        self._purpose, self._has_new_rows = purpose_of(stored), False
        self._checked: Checked | None = None
        self._error: InputError | None = None
        self._state = ListState.model_validate_json(stored.state)
        lists = self._state.values.get("lists")
        marked = marked_rows(self._state)
        edits.apply(request, stored, self._state, draft)
        self._name_marked_rows()
        try:
            self._take_files(has_other_lists=lists not in (None, self._state.values["lists"]))
            self._write_list()
            for rows in (each for each in marked if each.are_edited_in(self._state)):
                answers = self._purpose.options(self._state.values).answers
                rows.mark_anew(self._state, draft.inventory(answers).ads)
            if self._has_new_rows:  # they are yet to be filled in
                draft.inventory(self._purpose.options(self._state.values).answers)
            else:
                self._checked = self._purpose.check(draft, self._state.values)
        except InputError as error:
            self._error = error
        self._refuse_misaligned_rows()
        # A program is only told that 4.000 was taken for four, but a person can be asked.
        notices = draft.last_inventory.notices if draft.last_inventory else []
        if assumed := [each for each in notices if each.kind == "decimal_dot" and each.remedies]:
            self._checked, self._error = None, InputError(assumed)

    def run(self) -> HttpResponse:
        """Start the job if nothing is unclear or wrong, and else lead to the list's page."""
        if not self._checked:
            return redirect(self.store(was_run=True))
        upload = self.store().upload if self._stored.pk else self._draft.store()
        assert upload
        with suppress(StoredUpload.DoesNotExist):
            values, options = self._state.values, self._checked.options
            return self._purpose.start(self._request, self._stored, upload, values, options)
        return refuse(self._request, 410, "not_found", _GONE)

    def store(self, was_run: bool = False) -> StoredList:
        """Store the list with all that its page shows."""
        state, question = self._state, self._question()
        if not (state.table and state.table.is_edited):
            self._read_table(question)
        elif question:
            state.table.take_roles(question.guess)
        upload, inventory = self._draft.store(), self._draft.last_inventory
        earlier, state.reading = state.reading, Reading.of(inventory, self._error, self._checked)
        state.reading.is_unanswered = was_run and state.reading.asks_again(earlier)
        if inventory:
            state.reading.marked = marked_lines(state, inventory.ads)
        state.reading.check_folder = upload.checked if upload else ""
        asked = [*question.guess, *question.asked] if question else []
        state.reading.asked = [*self._purpose.options(state.values).answers.columns, *asked]
        return save_list(self._stored, upload, state.model_dump_json())

    def _name_marked_rows(self) -> None:
        """Replace the numbers in `require` and `exclude` by marks that outlast a change of list."""
        values = self._state.values
        numbered = [
            option
            for option in ("require", "exclude")
            if any(map(str.isdecimal, listed_ids(values.get(option, ""))))
        ]
        if not (numbered and self._stored.upload):
            return
        with suppress(InputError):  # the list was not read, so the numbers mean no rows yet
            ads = self._draft.inventory(self._purpose.options(values).answers).ads
            marks = Marks(ads)
            lasting = {str(ad.id): marks.of(ad) for ad in ads if not ad.has_id}
            for option in numbered:
                values[option] = ",".join(lasting.get(e, e) for e in listed_ids(values[option]))

    def _refuse_misaligned_rows(self) -> None:
        """Keep refusing the rows that had too many cells, which a written list no longer shows."""
        table, inventory = self._state.table, self._draft.last_inventory
        if not (table and inventory):
            return
        lines = {row.line for row in table.misaligned_rows()}
        errors = [
            Finding(inventory.list_name, ad.line, "bad_row", _MISALIGNED)
            for ad in inventory.ads
            if ad.line in lines
        ]
        if errors:
            others = self._error.problems if self._error else []
            self._checked, self._error = None, InputError([*others, *errors])

    def _take_files(self, has_other_lists: bool) -> None:
        """Add the posted files to those that the list has. Loose pictures join the others."""
        request, draft, before = self._request, self._draft, self._draft.files.get("prices")
        old_table = self._table_of_file() if before and request.FILES else None
        files, loose = uploaded_files(request), named_files(request, "images")
        if "sample" in request.POST:
            files |= sample_files(request.POST.get("sample", ""), self._state.values["start"])
        elif loose and "images" in draft.files and loose_files.are_pictures(loose):
            self._has_new_rows = "prices" not in files and self._add_rows_for(loose)
            draft.add_pictures(loose)
            del files["images"]
        if "forget" in request.POST:
            draft.files.pop("keep", None)
        if has_other_lists and "source" in draft.files:
            files.setdefault("prices", draft.files["source"])
        draft.add(files)
        if "images" in draft.files and "prices" not in draft.files:
            draft.add({"prices": loose_files.blank_list(draft.files["images"], settings.LIMITS)})
            self._has_new_rows = True
        if draft.files.get("prices") is not before or has_other_lists:
            # The old list keeps its address and its edits, so that Back still leads to them.
            self._stored = self._stored.successor()
            draft.files.pop("source", None)
            new_table = self._table_of_file() if before else None
            self._state = self._state.for_another_list(old_table, new_table, bool(before))

    def _add_rows_for(self, pictures: list[NamedFile]) -> bool:
        """Give each new picture a row, unless the list names it. Say whether any got one."""
        answers = self._purpose.options(self._state.values).answers
        if not self._state.table:
            with suppress(InputError):
                self._read_table(self._draft.inventory(answers).columns)
        if not (table := self._state.table) or "filename" not in table.roles:
            return False
        listed = [table.text(row, "filename") for row in table.rows]
        images = self._draft.files["images"]
        names = without_a_row(pictures, listed, images, settings.LIMITS)
        for name in names:
            table.set_cell(table.add_row(self._draft.highest_sold_id), "filename", name)
        self._state.values["columns"] = table.answer(answers.columns)
        return bool(names)

    def _write_list(self) -> None:
        """Replace the list's file with the edited table, if that differs from it."""
        state, files = self._state, self._draft.files
        if not (state.table and state.table.is_edited):
            return
        content = state.written(self._purpose.options(state.values).answers)
        if content != files["prices"].read():
            if state.lists:  # others can be chosen only from the file as it was uploaded
                files.setdefault("source", files["prices"])
            files["prices"] = NamedFile.of(TYPED_LIST, io.BytesIO(content))

    def _question(self) -> Question | None:
        """Return the columns' roles as the check has chosen them, or as it would suggest."""
        inventory = self._draft.last_inventory
        return (self._error and self._error.question) or (inventory.columns if inventory else None)

    def _read_table(self, question: Question | None) -> None:
        """Fill the table from the list's file."""
        state, table = self._state, self._table_of_file()
        state.table, state.lists = None, [*table.lists] if table else []
        if not table:
            return
        if not state.values["columns"]:
            state.values["columns"] = ";".join(map("=".join, table.columns.items()))
        roles, options = question.guess if question else {}, self._purpose.options(state.values)
        state.table = EditableList.of(table, roles, options.answers.columns)
        if table.tier_cells and not state.values.get("tiers"):
            findings = Findings("")
            listed = listed_tiers(table, roles.get("tier"), findings, options.answers.decimal_mark)
            is_clear = not (findings.errors or any(each.remedies for each in findings.notices))
            if listed and is_clear and not self._stored.book:
                state.values["tiers"] = listed
            else:
                state.table.add_tier_columns(table)

    def _table_of_file(self) -> Table | None:
        lists = self._state.values.get("lists", "")
        return loose_files.table_of(self._draft.files, lists, settings.LIMITS)
