"""The routes of lists."""

from django.urls import path

from allocation.web.lists import views

urlpatterns = [
    path("lists", views.open_list, name="open-list"),
    path("lists/<slug:token>", views.page, name="list"),
    path("lists/<slug:token>/run", views.run, name="list-run"),
    path("lists/<slug:token>/check", views.check, name="list-check"),
    path("lists/<slug:token>/download", views.download, name="list-download"),
    path("lists/<slug:token>/typed", views.keep_typed, name="list-typed"),
    path("lists/<slug:token>/thumbnails-<int:index>.png", views.thumbnails, name="list-thumbnails"),
]
