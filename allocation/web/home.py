"""The home page: the main form, and what it leads to."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from allocation.options import Options
from allocation.web.forms import SettingsForm
from allocation.web.guards.access import find_job
from allocation.web.guards.password import is_locked
from allocation.web.lists.submission import submitted
from allocation.web.lists.views import new_list
from allocation.web.recent import known_books, recent_jobs


@require_http_methods(["GET", "HEAD", "POST"])
def home(request: HttpRequest) -> HttpResponse:
    """Show the main form with this browser's books and recent results, or run what it posts."""
    if request.method == "POST":
        if token := request.POST.get("sell"):  # “Go on selling”, on a page from release 3
            return redirect("open-book", find_job(token.replace("\0", "")).token)
        with submitted(request, new_list(request)) as submission:
            return submission.run()
    if is_locked(request):
        return redirect("password")
    context = {"form": SettingsForm.showing(Options()), "recent": recent_jobs(request)}
    return render(request, "home.html", context | {"books": known_books(request)})
