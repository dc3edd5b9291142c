from collections.abc import Hashable, Iterable
from functools import lru_cache
from html import escape

from django import template
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import SafeString

from tariffs.engine import numbers, words
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.web import fields
from tariffs.web.visit import Links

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


@lru_cache(maxsize=1024)
def _rendered(name: str, value: Hashable) -> SafeString:
    return render_to_string(f"parts/{name}.html", {name: value})


@register.simple_tag
def part(name: str, value: Hashable = None) -> SafeString:
    """An include that sees one frozen value, and so is rendered once for it."""
    return _rendered(name, value)


@register.simple_tag
def parts(name: str, values: Iterable[Hashable]) -> SafeString:
    return SafeString("".join([part(name, value) for value in values]))


@register.simple_tag
def link(links: Links, page: str, text: str) -> SafeString:
    """A link to another page, with the same answers."""
    target = " target=_blank" if links.page == "embed" else ""  # only the estimator can be framed
    current = " aria-current=page" if page == links.page else ""
    return format_html('<a href="{}"{}{}>{}</a>', links.to(page), target, current, text)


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
