"""The views of a list. Each button has its own, and all but the download redirect."""

import json
from collections.abc import Callable
from functools import wraps
from urllib.parse import urlencode

from django.db import transaction
from django.db.models.functions import Now
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from allocation.intake.lists.writing import TYPED_LIST
from allocation.jobs.submission import draft_of
from allocation.jobs.thumbnails import sheet_of
from allocation.models import Job, StoredList, StoredUpload
from allocation.web.errors import form_error_status
from allocation.web.guards import password
from allocation.web.guards.access import find_list
from allocation.web.lists import edits
from allocation.web.lists.page import page_context
from allocation.web.lists.purposes import purpose_of
from allocation.web.lists.state import ListState
from allocation.web.lists.submission import submitted
from allocation.web.results.downloads import attachment

_MOST_TYPED = 2_000_000  # characters between two presses of a button


def new_list(request: HttpRequest) -> StoredList:
    """Return an unsaved list with the files that a result's form has kept, if any."""
    upload, job = (request.POST.get(name, "").replace("\0", "") for name in ("upload", "previous"))
    return StoredList(
        upload=StoredUpload.objects.filter(token=upload, deleted=False).first(),
        result=Job.objects.filter(token=job).first() if job else None,
    )


def _button(view: Callable[[HttpRequest, StoredList], HttpResponse]) -> Callable[..., HttpResponse]:
    """Give a view its list, unless the page that was posted shows an older revision of it."""

    @require_POST
    @wraps(view)
    def checked(request: HttpRequest, token: str) -> HttpResponse:
        stored = find_list(token)
        if not stored.book and (refusal := password.refusal(request)):
            return refusal
        if request.POST.get("revision") != str(stored.revision):
            return redirect(f"{stored.get_absolute_url()}?outdated")
        return view(request, stored)

    return checked


@require_POST
def open_list(request: HttpRequest) -> HttpResponse:
    """Take the main form as running it would, but lead to its list's page in any case."""
    with submitted(request, new_list(request)) as submission:
        return redirect(submission.store())


@require_safe
@never_cache  # or Back would show an older revision
def page(request: HttpRequest, token: str) -> HttpResponse:
    """Show how a list was read, with what is unclear or wrong, as a table that can be edited."""
    stored = find_list(token)
    state = ListState.model_validate_json(stored.state)
    status = form_error_status(request) if state.reading.is_refused else 200
    return render(request, "lists/page.html", page_context(request, stored, state), status=status)


@_button
def run(request: HttpRequest, stored: StoredList) -> HttpResponse:
    """Take the edits, and start the job if the list is then ready."""
    with submitted(request, stored) as submission:
        return submission.run()


@_button
def check(request: HttpRequest, stored: StoredList) -> HttpResponse:
    """Take the edits, read the list again, and show the rows that the button asks for."""
    with submitted(request, stored) as submission:
        address = submission.store().get_absolute_url()
    query = {"find": request.POST.get("find", "")} | request.GET.dict()
    return redirect(f"{address}?{urlencode({k: v for k, v in query.items() if v})}".rstrip("?"))


@_button
def download(request: HttpRequest, stored: StoredList) -> HttpResponse:
    """Send the list as the page shows it. Nothing is stored, so that the page stays current."""
    state = ListState.model_validate_json(stored.state)
    with draft_of(stored.upload) as draft:
        edits.apply(request, stored, state, draft)
    if not state.table:
        raise Http404
    return attachment(TYPED_LIST, state.written(purpose_of(stored).options(state.values).answers))


@require_POST
def keep_typed(request: HttpRequest, token: str) -> HttpResponse:
    """Keep what has been typed since the last button, so that leaving the page loses none of it.

    From a page with an older revision, only the cells of rows still mean the same.
    """
    fields = request.POST.dict()
    with transaction.atomic():
        rows = StoredList.objects.filter(token=token)
        stored = get_object_or_404(rows.select_for_update().defer("state"))
        if not stored.book_id and (refusal := password.refusal(request)):
            return refusal
        if fields.pop("revision", "") != str(stored.revision):
            cells = filter(None, map(edits.CELL_FIELD.fullmatch, fields))
            fields = {cell[0]: fields[cell[0]] for cell in cells if int(cell[1]) != edits.NEW_ROW}
        fields.pop("csrfmiddlewaretoken", None)
        if len(typed := json.dumps(json.loads(stored.typed) | fields)) > _MOST_TYPED:
            return HttpResponse(status=413)
        rows.update(typed=typed, touched_at=Now())
    return HttpResponse(status=204)


@require_safe
def thumbnails(request: HttpRequest, token: str, index: int) -> HttpResponse:
    """Serve one sheet of the thumbnails of a list's rows."""
    stored = find_list(token)
    checked = ListState.model_validate_json(stored.state).reading.check_folder
    if not (stored.upload and checked):
        raise Http404
    return HttpResponse(sheet_of(stored.upload, checked, index), content_type="image/png")
