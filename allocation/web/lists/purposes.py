"""What a list is for: a new result, or requests to a book. Each reads its own settings."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect

from allocation.books.actions.list_reading import list_options, read_list
from allocation.books.asking import LIST_OPTIONS
from allocation.books.settings import Settings
from allocation.findings import Finding, InputError
from allocation.jobs import proposals, submission
from allocation.models import Book, Job, Status, StoredList, StoredUpload
from allocation.options import Options
from allocation.web.forms import SettingsForm
from allocation.web.guards.access import find_job
from allocation.web.languages import writes_decimal_commas
from allocation.web.lists.samples import sample_settings
from allocation.web.recent import remember
from allocation.web.results.publish_choices import PublishChoices

Values = dict[str, Any]

_NO_BACKGROUND = "The background picture is missing. Choose one, or pick a size."


class Checked(NamedTuple):
    """A list that can be run."""

    options: Options
    notices: list[Finding]
    skipped: list[Finding]


class ForResult:
    """A list from which a banner, a calendar or a wall is made."""

    action = "Make my banner"

    def values(self, request: HttpRequest, earlier: Values, answers: Mapping[str, str]) -> Values:
        """Return the posted settings, with the table's answers and any remedy applied."""
        data = request.POST
        preset = sample_settings(data.get("sample", ""), data.get("time_zone", ""))
        values = SettingsForm.posted(data, answers, preset).values
        if not data.get("upload"):
            values["decimal_comma"] = writes_decimal_commas(request)
        known = {*SettingsForm.showing(Options()).values, "previous"}
        return {name: value for name, value in values.items() if name in known}

    def options(self, values: Values) -> Options:
        """Return the options that these settings give, with the default for each bad one."""
        return Options.read_what_is_good(SettingsForm(values).option_values())[0]

    def check(self, draft: submission.Draft, values: Values) -> Checked:
        """Check the files with these settings. Raises `InputError`."""
        form = SettingsForm(values)
        if not form.uses_background:
            draft.files.pop("background", None)
        elif "background" not in draft.files:
            raise InputError([Finding("background", None, "missing_file", _NO_BACKGROUND)])
        if questions := Options.doubtful_amounts(form.option_values()):
            raise InputError(questions[:1])
        order = draft.check(form.option_values())
        if form.has_automatic_density and order.can_be_sharper:
            order = draft.check(form.option_values() | {"density": 2})
        return Checked(order.options, [*order.notices, *order.requests.notices], order.skipped)

    def start(
        self,
        request: HttpRequest,
        stored: StoredList,
        upload: StoredUpload,
        values: Values,
        options: Options,
    ) -> HttpResponse:
        """Queue the job, and lead to its page. Its pictures are hosted where the last ones were."""
        publishing, origin = {}, None
        with suppress(Http404):
            previous = find_job(values.get("previous", "").replace("\0", ""), status=Status.DONE)
            publishing = PublishChoices.of_job(previous).for_the_next_run()
            origin = previous.origin or previous.pk
        response = redirect(job := submission.enqueue(upload, options, publishing))
        Job.objects.filter(pk=job.pk).update(origin=origin)
        StoredList.objects.filter(family=stored.family).update(result=job, was_run=True)
        remember(request, response, job)
        return response


class ForBook:
    """A list of requests to a book, whose calendar and rate card it is read by."""

    action = "See what fits"

    def __init__(self, book: Book) -> None:
        self.settings = Settings(book)

    def values(self, request: HttpRequest, earlier: Values, answers: Mapping[str, str]) -> Values:
        """Return the answers on how to read the list, with the posted ones and any remedy."""
        remedy = QueryDict(request.POST.get("remedy")).dict()
        posted = {**earlier, **request.POST.dict(), **answers, **remedy}
        return {name: posted.get(name, "") for name in LIST_OPTIONS}

    def options(self, values: Values) -> Options:
        """Return the options by which the book reads the list, without any bad answer."""
        with suppress(InputError):
            return list_options(self.settings, values)
        return list_options(self.settings, {})

    def check(self, draft: submission.Draft, values: Values) -> Checked:
        """Check the files with these answers. Raises `InputError`."""
        options = list_options(self.settings, values)
        draft.do_without_pictures()
        read = read_list(self.settings, draft.inventory(options.answers), options)
        return Checked(options, read.notices, [])

    def start(
        self,
        request: HttpRequest,
        stored: StoredList,
        upload: StoredUpload,
        values: Values,
        options: Options,
    ) -> HttpResponse:
        """Propose to book the list, and lead to that proposal."""
        fields = values | {"action": "book"}
        proposal = proposals.propose_list(self.settings.book, fields, {}, upload)
        proposals.wait_for(proposal.job)
        return redirect(proposal)


def purpose_of(stored: StoredList) -> ForResult | ForBook:
    """Return what a list is for."""
    return ForBook(stored.book) if stored.book else ForResult()
