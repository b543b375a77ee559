"""The site's routes and error pages. /health is answered by the `Admission` middleware."""

from django.urls import include, path, re_path

from allocation.web import errors, home
from allocation.web.api import api, docs
from allocation.web.guards import password
from allocation.web.results import downloads, publish_card, quotes, views

urlpatterns = [
    path("", home.home, name="home"),
    re_path(
        r"^sample/(?P<name>(?:ads|sponsors)\.(?:csv|zip)|calendar\.csv)$",
        downloads.sample,
        name="sample",
    ),
    # These come first, or results/ID/book would be taken for a file of that result.
    path("", include("allocation.web.books.urls")),
    path("", include("allocation.web.lists.urls")),
    path("results/<slug:token>", views.result, name="result"),
    path("results/<slug:token>/status", views.status, name="status"),
    path("results/<slug:token>/table", views.table, name="table"),
    path("results/<slug:token>/stop", views.stop, name="stop"),
    path("results/<slug:token>/delete", views.delete, name="delete"),
    path("results/<slug:token>/publish", publish_card.card, name="publish-card"),
    path("results/<slug:token>/publish/save", publish_card.save, name="publish"),
    path("results/<slug:token>/quotes/<int:id>", quotes.page, name="quote"),
    path("results/<slug:token>/<str:name>", downloads.result_file, name="file"),
    re_path(r"^results/(?P<token>[\w-]+)/(?P<name>logos/\w+\.png)$", downloads.result_file),
    path("uploads/<slug:token>/background.png", downloads.background, name="background"),
    path("password", password.ask, name="password"),
    path("api/docs", docs.docs, name="api-docs"),
    path("api/", api.urls),
]

handler400 = errors.bad_request
handler404 = errors.not_found
handler500 = errors.server_error
