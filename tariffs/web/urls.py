from django.urls import path, re_path

from . import embed, views
from .compare import compare
from .pages import PAGES

_VIEWS = {
    name: views.serve(name, page, ("GET", "HEAD", "POST") if name == "usage" else ("GET", "HEAD"))
    for name, page in (PAGES | {"embed": embed.embed, "widget": embed.builder}).items()
}

urlpatterns = [
    *(path(f"{name}/<slug:slug>/", view, name=name) for name, view in _VIEWS.items()),
    *(path(f"{name}/", view) for name, view in _VIEWS.items()),
    path("", _VIEWS["estimate"], name="home"),
    path("compare/", views.serve("compare", compare), name="compare"),
    path("counties/", views.counties, name="counties"),
    path("about/", views.about, name="about"),
    path("embed.js", embed.loader, name="loader"),
    re_path(r"^accent/(?P<colour>[0-9a-f]{6})\.css$", embed.accent, name="accent"),
]
