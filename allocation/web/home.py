"""The home page: the main form, and what it leads to."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from allocation.intake.lists.writing import TYPED_LIST
from allocation.options import Options
from allocation.web.errors import form_error_status
from allocation.web.forms import SettingsForm
from allocation.web.guards.password import is_locked
from allocation.web.lists.form_submission import FormSubmission
from allocation.web.recent import known_books, recent_jobs, remember
from allocation.web.results.downloads import attachment


@require_http_methods(["GET", "HEAD", "POST"])
def home(request: HttpRequest) -> HttpResponse:
    """Show the main form with this browser's books and recent results, or take its submission."""
    if request.method == "POST":
        return _submit(request)
    if is_locked(request):
        return redirect("password")
    context = {"form": SettingsForm.showing(Options()), "recent": recent_jobs(request)}
    return render(request, "home.html", context | {"books": known_books(request)})


def _submit(request: HttpRequest) -> HttpResponse:
    """Answer a posted form with a list to download, the form again, or a redirect to the job."""
    outcome = FormSubmission(request).submit()
    if isinstance(outcome, bytes):
        return attachment(TYPED_LIST, outcome)
    if isinstance(outcome, dict):
        status = form_error_status(request) if outcome["error"] else 200
        return render(request, "mend.html", outcome, status=status)
    response = redirect(outcome)
    remember(request, response, outcome)
    return response
