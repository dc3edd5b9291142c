"""For a web team: writes the snippet that puts the estimator on their site."""

from collections.abc import Iterator
from dataclasses import replace

from django.http import HttpResponse
from django.utils.translation import gettext as _
from markupsafe import Markup

from tariffs.engine.words import language
from tariffs.web.fields import Field
from tariffs.web.form import build_form
from tariffs.web.framing import read_looks
from tariffs.web.visit import Visit, query_string


def _fields(visit: Visit) -> Iterator[Field]:
    options = visit.options
    if not visit.catalog.is_one_utilitys:
        scope = (("", _("This utility only")), ("yes", _("Let people pick a utility")))
        yield Field("picker", _("Utilities"), options.get("picker", ""), options=scope)
    if visit.utility.proposal:
        views = (("", _("The bill")), ("proposal", _("The proposed rates")))
        yield Field("view", _("Opens on"), options.get("view", ""), options=views)
    themes = (("", _("Light")), ("dark", _("Dark")), ("auto", _("As the visitor's device prefers")))
    yield Field("theme", _("Theme"), options.get("theme", "").replace("light", ""), options=themes)
    help_text = _("It is darkened or lightened if text in it would be hard to read.")
    yield Field(
        "accent",
        _("Accent color"),
        visit.given.get("accent", ""),
        help_text,
        placeholder=f"#{visit.accent or '0b5cad'}",
    )


def widget(visit: Visit) -> HttpResponse:
    result = visit.price()
    visit.options |= read_looks(visit.given, visit.problems)
    if visit.given.get("view") == "proposal" and visit.utility.proposal:
        visit.options["view"] = "proposal"
    form = build_form(visit, [result], own=_fields(visit))
    opening = visit.price(**dict.fromkeys(result.account.chosen, "")).account.chosen | visit.examples
    settings = {key: text for key, text in visit.kept.items() if text != opening.get(key)} | visit.options
    site = visit.request.build_absolute_uri("/")
    frame = replace(visit, is_embedded=True).path(settings.get("view", "estimate")) + query_string(settings)
    data = {"utility": visit.utility.slug} | settings
    if visit.root != "/":
        data["lang"] = language()
    if "accent" in data:
        data["accent"] = f"#{data['accent']}"
    attribute = Markup(' data-{}="{}"')
    attributes = Markup().join(attribute.format(key.replace("_", "-"), text) for key, text in data.items())
    script = Markup('<script src="{}embed.js"{} async></script>')
    iframe = Markup('<iframe src="{}" title="{}" width="100%" height="900"></iframe>')
    return visit.render(
        form=form,
        preview=frame,
        script=script.format(site, attributes),
        iframe=iframe.format(site.rstrip("/") + frame, _("Water and sewer bill estimator")),
    )
