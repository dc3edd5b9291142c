"""Tags for the residents' pages. Those on every keystroke's path are plain Python, for speed."""

from collections.abc import Hashable
from functools import lru_cache
from html import escape

from django import template
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from tariffs.engine import numbers, words
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.web import fields
from tariffs.web.visit import Visit

MENU = {
    "estimate": words.gettext_noop("Estimate"),
    "history": words.gettext_noop("History"),
    "rates": words.gettext_noop("Rates"),
    "fees": words.gettext_noop("Fees"),
    "compare": words.gettext_noop("Compare"),
}

register = template.Library()
register.simple_tag(fields.unit_options, name="unit_options")
register.filter("grouped", numbers.grouped)
register.filter("long_date", words.long_date)
register.filter("signed_percent", numbers.signed_percent)


@register.filter
def dollars(cents: int | None) -> str:
    return numbers.dollars(cents) if isinstance(cents, int) else "—"


@register.filter
def signed_dollars(cents: int | None) -> str:
    return numbers.signed_dollars(cents) if isinstance(cents, int) else "—"


@lru_cache(maxsize=2048)
def _rendered(name: str, value: Hashable) -> SafeString:
    return render_to_string(f"parts/{name}.html", {name: value})


@register.simple_tag
def part(name: str, value: Hashable = None) -> SafeString:
    """An include that sees one frozen value, and so is rendered once for it.

    Between two keystrokes most of a page stays the same: the other fields, the fixed charges, the notices.
    """
    return _rendered(name, value)


def _anchor(visit: Visit, page: str, text: str, attributes: str = "") -> str:
    address = visit.compare_link if page == "compare" else visit.path(page) + visit.query
    if visit.page == "embed":
        attributes += ' target="_blank"'  # only the estimator can be framed
    return f'<a href="{escape(address)}"{attributes}>{escape(text)}</a>'


@register.simple_tag
def link(visit: Visit, page: str, text: str) -> SafeString:
    """A link to another page, with the same answers."""
    return SafeString(_anchor(visit, page, text))


@register.simple_tag
def header(visit: Visit) -> SafeString:
    menu = "".join(
        [
            _anchor(visit, page, words.gettext(text), ' aria-current="page"' * (page == visit.page))
            for page, text in MENU.items()
        ]
    )
    return SafeString(f"<header>{_rendered('brand', visit.root)}<nav>{menu}</nav></header>")


@register.filter
def control(field: fields.Field) -> SafeString:
    """The attributes of a field's input or select."""
    notes = (f"{kind}-{field.name}" for kind, text in (("error", field.error), ("help", field.help)) if text)
    attributes = {
        "id": f"id_{field.name}",
        "name": field.name,
        "aria-describedby": " ".join(notes),
        "aria-invalid": "true" if field.error else "",
    }
    if not field.options:
        attributes |= {
            "value": field.value,
            "maxlength": str(LONGEST_VALUE),
            "inputmode": "decimal" if field.is_number else "",
            "placeholder": field.placeholder,
            "readonly": "readonly" if field.is_readonly else "",
        }
    return SafeString(" ".join([f'{name}="{escape(value)}"' for name, value in attributes.items() if value]))
