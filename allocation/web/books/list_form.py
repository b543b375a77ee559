"""The form for a list of requests, which keeps its files while the user answers or mends."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpRequest, QueryDict

from allocation.books.actions.lists import list_options
from allocation.books.asking import LIST_OPTIONS
from allocation.books.settings import Settings
from allocation.findings import InputError, Remedy
from allocation.jobs.submission import draft_of
from allocation.models import StoredUpload
from allocation.web.books.terms_form import fields_in
from allocation.web.guards.receiving import uploaded_files
from allocation.web.question import answered_options, question_context

_SKIP = Remedy("Skip the bad rows", {"skip_bad_rows": "1"})


class PostedList:
    """One POST of the form: its new or kept files, and the answers on how to read them."""

    def __init__(self, request: HttpRequest) -> None:
        data, files = request.POST, uploaded_files(request)
        self._files = {role: file for role, file in files.items() if role in ("prices", "images")}
        token = fields_in(data, ["upload"]).get("upload")
        self.upload = StoredUpload.objects.filter(token=token, deleted=False).first()
        if "prices" in self._files:  # any other answer was about the list that this one replaces
            answers = fields_in(data, ["price_per"])
        else:
            answers = fields_in(data, LIST_OPTIONS) | answered_options(data)
            answers |= fields_in(QueryDict(data.get("remedy", "")), LIST_OPTIONS)
        self.fields = answers | {"action": "book"}

    def check_and_store(self, settings: Settings) -> None:
        """Read the files, and store them as `upload` even if that raises `InputError`."""
        with draft_of(self.upload) as draft:
            try:
                draft.add(self._files)
                draft.do_without_pictures()
                inventory = draft.inventory(list_options(settings, self.fields).answers)
            finally:
                self.upload = draft.store()
        # A program is only told that 4.000 was taken for four, but a person can be asked.
        if assumed := [n for n in inventory.notices if n.kind == "decimal_dot" and n.remedies]:
            raise InputError(assumed)


def form_context(
    settings: Settings,
    fields: Mapping[str, str],
    upload: StoredUpload | None,
    error: InputError | None = None,
) -> dict[str, Any]:
    """Return the form's template context, with any errors and the remedies that a book can take."""
    problems, question = (error.problems, error.question) if error else ([], None)
    usable = (
        [remedy for remedy in problem.remedies if remedy.options.keys() <= {*LIST_OPTIONS}]
        for problem in problems
    )
    remedies = next(filter(None, usable), [])
    if question:  # it stands in for these errors
        problems = [each for each in problems if not (each.remedies or each.kind == "which_price")]
    elif error and error.skippable:
        remedies.append(_SKIP)
    return {
        "book": settings.book,
        "noun": settings.slot_noun,
        "has_dates": bool(settings.periods),
        "has_slots": bool(settings.periods) or len(settings.turns) > 1,
        "upload": upload,
        "price_per": fields.get("price_per", ""),
        "answers": {n: fields[n] for n in LIST_OPTIONS if fields.get(n) and n != "price_per"},
        "problems": problems,
        "remedies": [] if question else remedies,
        # The rate card is the book's, so a list is not asked what its tiers pay.
        "question": question and question_context(question._replace(tiers=()), ""),
    }
