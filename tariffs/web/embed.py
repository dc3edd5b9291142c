"""The estimator inside another site's frame, and the page that writes the snippet for it."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from django.contrib.staticfiles import finders
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from tariffs.engine.errors import Unreadable

from .colours import accent_rules, read_colour
from .fields import Field
from .form import build_form
from .pages.estimate import estimate
from .visit import Visit, query_string

THEMES = ("light", "dark", "auto")
_NO = re.compile(r"no|false|off|0|", re.I)


def _read_theme(text: str) -> str:
    if text.lower() not in THEMES:
        raise Unreadable(_("The theme must be light, dark or auto."))
    return text.lower()


def read_looks(visit: Visit) -> None:
    """Keeps the frame's own parameters, so that they last through every update and change of county."""
    looks = {"accent": visit.option("accent", read_colour), "theme": visit.option("theme", _read_theme)}
    visit.options |= {name: value for name, value in looks.items() if value}
    if not _NO.fullmatch(visit.given.get("picker", "")):
        visit.options["picker"] = "yes"


def framed(response: HttpResponse, origins: tuple[str, ...] = ()) -> HttpResponse:
    """Lets these sites frame the reply, or with none, any site."""
    ancestors = ["'self'", *origins] if origins else None
    # What the two middlewares' decorators set, but those take no value that is known only now.
    vars(response).update(xframe_options_exempt=True, _csp_replace={"frame-ancestors": ancestors})
    return response


def embed(visit: Visit) -> HttpResponse:
    for problem in visit.problems:  # a web team's slip must not take the estimator from residents
        del visit.options[problem.field]
    visit.problems.clear()
    return framed(estimate(visit, has_picker="picker" in visit.options), visit.utility.embed_origins)


@cache
def _loader() -> bytes:
    return Path(str(finders.find("embed.js"))).read_bytes()


@require_safe
@cache_control(public=True, max_age=3600)
def loader(request: HttpRequest) -> HttpResponse:
    return HttpResponse(
        _loader(), "text/javascript; charset=utf-8", headers={"Access-Control-Allow-Origin": "*"}
    )


@require_safe
@cache_control(public=True, max_age=24 * 3600)
def accent(request: HttpRequest, colour: str) -> HttpResponse:
    """A stylesheet, because the content security policy allows no inline style."""
    return HttpResponse(accent_rules(colour), "text/css")


def _builder_fields(visit: Visit) -> Iterator[Field]:
    options = visit.options
    scope = (("", _("This county only")), ("yes", _("Let people pick a county")))
    yield Field("picker", _("Counties"), options.get("picker", ""), options=scope)
    themes = (("", _("Light")), ("dark", _("Dark")), ("auto", _("As the visitor's device prefers")))
    yield Field("theme", _("Theme"), options.get("theme", "").replace("light", ""), options=themes)
    help_text = _("It is darkened or lightened if text in it would be hard to read.")
    yield Field("accent", _("Accent color"), visit.given.get("accent", ""), help_text, placeholder="#0b5cad")


def builder(visit: Visit) -> HttpResponse:
    result = visit.price()
    form = build_form(visit, [result], own=_builder_fields(visit))
    opening = visit.price(**dict.fromkeys(result.account.chosen, "")).account.chosen | visit.examples
    settings = {key: text for key, text in visit.kept.items() if text != opening.get(key)} | visit.options
    site, frame = visit.request.build_absolute_uri("/"), visit.path("embed") + query_string(settings)
    data = (
        {"utility": visit.utility.slug}
        | settings
        | ({"accent": f"#{settings['accent']}"} if "accent" in settings else {})
    )
    attributes = format_html_join(
        "", ' data-{}="{}"', ((key.replace("_", "-"), text) for key, text in data.items())
    )
    iframe = '<iframe src="{}" title="{}" width="100%" height="900"></iframe>'
    return visit.render(
        form=form,
        preview=frame,
        script=format_html('<script src="{}embed.js"{} async></script>', site, attributes),
        iframe=format_html(iframe, site.rstrip("/") + frame, _("Water and sewer bill estimator")),
    )
