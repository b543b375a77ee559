"""A posted form: new files, files kept from an earlier attempt or result, or the sample."""

import io
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.http import Http404, HttpRequest, QueryDict

from allocation.findings import Finding, InputError
from allocation.intake import Inventory, NamedFile, Upload
from allocation.intake.lists.writing import TYPED_LIST
from allocation.intake.loose_files import blank_list, headings, with_picture
from allocation.jobs import submission
from allocation.models import Job, Status, StoredUpload
from allocation.options import Options
from allocation.order import Order
from allocation.web.forms import SettingsForm, with_labels
from allocation.web.guards.access import find_job
from allocation.web.guards.receiving import named_files, uploaded_files
from allocation.web.languages import writes_decimal_commas
from allocation.web.lists.list_editor import ListEditor, picture_line
from allocation.web.lists.samples import sample_files, sample_settings
from allocation.web.question import answered_options, question_context
from allocation.web.results.publish_choices import PublishChoices

_OF_TERMS = "bad_booking", "changed_sale", "unclear_sale"  # errors in rows that were read well
_NO_BACKGROUND = "The background picture is missing. Choose one, or pick a size."
_GONE = "The earlier files are no longer stored. Choose them again."


class FormSubmission:
    """The handling of one POST of the main form."""

    def __init__(self, request: HttpRequest) -> None:
        self.request = request
        preset = sample_settings(request.POST.get("sample", ""), request.POST.get("time_zone", ""))
        self.form = SettingsForm.posted(request.POST, answered_options(request.POST), preset)
        self._editor = ListEditor(request.POST)
        token = request.POST.get("upload", "").replace("\0", "")
        self.upload = StoredUpload.objects.filter(token=token, deleted=False).first()

    def submit(self) -> Job | bytes | dict[str, Any]:
        """Act on the form, and return one of three outcomes.

        These are the queued job, the bytes of a price list to download, or the template context for
        showing the form again with what is left to do.
        """
        with submission.draft_of(self.upload) as draft:
            outcome: Order | bytes | InputError | None
            try:
                outcome = self._process(draft)
            except InputError as error:
                outcome = error
            if isinstance(outcome, bytes):
                return outcome
            self.upload = draft.store()
            if not isinstance(outcome, Order):
                return self._form_context(outcome, draft.last_inventory)
        assert self.upload
        try:
            return submission.enqueue(self.upload, outcome.options, self._earlier_addresses())
        except StoredUpload.DoesNotExist:
            self.upload = None
            return self._form_context(InputError([Finding("", None, "missing_file", _GONE)]), None)

    def _earlier_addresses(self) -> dict[str, Any]:
        """Return where the pictures are hosted of the result that this form was opened from."""
        with suppress(Http404):
            token = self.request.POST.get("previous", "").replace("\0", "")
            return PublishChoices.of_job(find_job(token, status=Status.DONE)).for_the_next_run()
        return {}

    def _process(self, draft: submission.Draft) -> Order | bytes | None:
        """Apply the request's files and edits to the draft, and check it.

        Returns the order to run, the list to download, or None if the list editor is to be shown.
        Raises `InputError` if the user has something to correct or to answer.
        """
        files, editor = uploaded_files(self.request) | self._sample(), self._editor
        if "forget" in self.request.POST:
            draft.files.pop("keep", None)
        self._add_rows_pictures(draft)
        if "prices" in files:
            editor.forget()
            editor.shows_all = editor.only_navigates = False
            self._forget_answers()
        elif "download" in self.request.POST:
            return editor.written_list(self._inventory(draft), even_if_same=True)
        elif editor.is_in_use and not editor.only_navigates:
            self._apply_edits(draft)
        self._add(draft, files)
        if "images" in draft.files and "prices" not in draft.files:
            draft.add({"prices": blank_list(draft.files["images"], settings.LIMITS)})
            self._set_columns("")
            editor.shows_all = editor.only_navigates = True
        if editor.only_navigates or "add" in self.request.POST:
            _ask_about_decimals(self._inventory(draft))
            return None
        if self.form.uses_background and "background" not in draft.files:
            raise InputError([Finding("background", None, "missing_file", _NO_BACKGROUND)])
        if questions := Options.doubtful_amounts(self._option_values()):
            raise InputError(questions[:1])  # the page has buttons for one answer
        try:
            order = draft.check(self._option_values())
        finally:
            # This question comes before any bad row, as the editor would write the assumed prices.
            _ask_about_decimals(draft.last_inventory)
        if self.form.has_automatic_density and order.can_be_sharper:
            order = draft.check(self._option_values() | {"density": 2})
        return order

    def _add_rows_pictures(self, draft: submission.Draft) -> None:
        """Add the pictures that were chosen in the editor's rows, and name each in its row."""
        for field in self.request.FILES if {"prices", "images"} <= draft.files.keys() else ():
            if (line := picture_line(field)) is not None:
                picture = named_files(self.request, field)[-1]
                name, added = with_picture(picture, Upload(**draft.files), settings.LIMITS)
                draft.add({"added": added})
                self._editor.set_filename(line, name)

    def _inventory(self, draft: submission.Draft) -> Inventory:
        """Return the draft's inventory, read with the form's columns, decimals and sizing."""
        answers = {name: self.form.values[name] for name in ("columns", "decimal_mark", "sizing")}
        return draft.inventory(Options.read(answers).answers)

    def _apply_edits(self, draft: submission.Draft) -> None:
        """Replace the draft's price list with one that holds the edits, if there are any."""
        with suppress(InputError):  # the draft's check reports a damaged result
            # A new row must not take the id of a sold ad whose row was removed.
            sold = draft.earlier.sold if draft.earlier else []
            self._editor.highest_id = max((each.sale.id for each in sold), default=0)
        if written := self._editor.written_list(self._inventory(draft)):
            draft.add({"prices": NamedFile.of(TYPED_LIST, io.BytesIO(written))})
            self._set_columns("")
        self._editor.forget()

    def _add(self, draft: submission.Draft, files: dict[str, NamedFile]) -> None:
        """Add the files to the draft, and drop the background if the form does not use it.

        An earlier answer about the columns holds for a new list only if that has the same header.
        """
        before, columns = draft.files.get("prices"), self.form.values["columns"]
        draft.add(files)
        if not self.form.uses_background:
            draft.files.pop("background", None)
        is_old_answer = columns and columns == self.request.POST.get("answered")
        if before and is_old_answer and (after := draft.files["prices"]) is not before:
            old, new = (headings(each, settings.LIMITS) for each in (before, after))
            self._set_columns(columns if old == new else "")

    def _forget_answers(self) -> None:
        """Clear the answers on the last list's dates and prices, as a new list may differ."""
        given_now = QueryDict(self.request.POST.get("remedy", ""))
        stale = (name for name in ("date_order", "decimal_mark") if name not in given_now)
        self.form = SettingsForm(self.form.values | dict.fromkeys(stale, ""))

    def _set_columns(self, columns: str) -> None:
        self.form = SettingsForm(self.form.values | {"columns": columns})

    def _form_context(
        self, error: InputError | None, inventory: Inventory | None
    ) -> dict[str, Any]:
        """Return the context for the form shown again, with errors and a question or editor."""
        context: dict[str, Any] = {"form": self.form, "upload": self.upload, "error": error}
        problems = error.problems if error else []
        if error and error.question:
            context["question"] = question_context(error.question, self.form.values["tiers"])
            context["is_about_dates"] = any(each.kind == "which_dates" for each in problems)
            # The question on the page stands in for these errors.
            problems = [p for p in problems if not (p.remedies or p.kind == "which_price")]
        elif inventory:
            bad_terms = [problem for problem in problems if problem.kind in _OF_TERMS]
            has_rows_to_show = inventory.bad_rows or bad_terms or self._editor.shows_all
            if has_rows_to_show and not _assumed_decimals(inventory):
                context["editor"] = self._editor.context(inventory, bad_terms)
        context["remedies"] = next((each.remedies for each in problems if each.remedies), ())
        rows = _filenames_by_line(inventory)
        placed = [
            (rows.get(p.line) or self.form.place_of(p), with_labels(p.text)) for p in problems
        ]
        return context | {"problems": placed}

    def _sample(self) -> dict[str, NamedFile]:
        """Return the files, by role, of the sample that was asked for, if any."""
        if "sample" not in self.request.POST:
            return {}
        return sample_files(self.request.POST.get("sample", ""), self.form.values["start"])

    def _option_values(self) -> dict[str, object]:
        """Return the form's option values, corrected by what else the request says."""
        values = self.form.option_values()
        if "skip" in self.request.POST:
            values["skip_bad_rows"] = True
        elif "prices" in self.request.FILES:
            values["skip_bad_rows"] = False  # that consent was for the list it replaces
        if not self.request.POST.get("upload"):
            values["decimal_comma"] = writes_decimal_commas(self.request)
        return values


def _assumed_decimals(inventory: Inventory | None) -> list[Finding]:
    """Return the notice that a price such as 4.000 was taken for four, if there is one."""
    notices = inventory.notices if inventory else []
    return [each for each in notices if each.kind == "decimal_dot" and each.remedies]


def _ask_about_decimals(inventory: Inventory | None) -> None:
    """Raise the notice of assumed decimals, if there is one, as an `InputError`.

    A program only gets the notice, but a person at the form can answer it.
    """
    if assumed := _assumed_decimals(inventory):
        raise InputError(assumed)


def _filenames_by_line(inventory: Inventory | None) -> dict[int | None, str]:
    """Return the picture's name for each bad line of a list that was typed in the editor.

    Whoever typed the list has never seen its line numbers, so errors name the picture instead.
    """
    if not inventory or inventory.list_name != TYPED_LIST:
        return {}
    return {row.line: row.cells.get("filename", "") for row in inventory.bad_rows}
