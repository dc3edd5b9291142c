"""The Jinja2 environment of the residents' templates. The admin's are Django's own."""

import re
from collections.abc import Callable, MutableMapping
from functools import cache, lru_cache
from typing import Any

from django.templatetags.static import static
from django.urls import reverse
from django.utils import html, text, translation
from jinja2 import Environment, FileSystemLoader, TemplateNotFound
from markupsafe import Markup, escape

from tariffs.engine import numbers, words
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.engine.utility import Utility

from . import languages
from .phones import phone_link

_static = cache(static)


class Loader(FileSystemLoader):
    def get_source(self, environment: Environment, template: str) -> tuple[str, str, Callable[[], bool]]:
        if template.startswith("admin/"):
            raise TemplateNotFound(template)  # so that Django's own engine is asked next
        source, path, is_current = super().get_source(environment, template)
        return re.sub(r"(?m)^ +", "", source), path, is_current  # indentation is for us, not for browsers


class Templates(Environment):
    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        return {**self.globals, **(d or {})}  # Jinja's own ChainMap is slow, and every import walks it


@lru_cache(maxsize=1024)
def url(name: str, *arguments: str) -> str:
    return reverse(name, args=arguments)


def with_breaks(written: str) -> Markup:
    """Staff's text, with the line breaks that they typed."""
    if "\n" not in written.strip():
        return escape(written)
    return Markup('<span class="paragraphs">{}</span>').format(written.strip())


@lru_cache(maxsize=1024)
def urlize(plain: str) -> Markup:
    pieces = re.split(f"([{''.join(words.UNTRANSLATED)}])", plain)  # a mark is no part of an address
    linked = "".join(html.urlize(piece, nofollow=True, autoescape=True) for piece in pieces)
    return with_breaks(Markup(linked))


def logo_address(utility: Utility) -> str:
    return url("logo", utility.logo) if utility.logo else _static("icon.svg")


def environment(loader: FileSystemLoader, **options: Any) -> Environment:
    jinja = Templates(loader=Loader(loader.searchpath), extensions=["jinja2.ext.i18n"], **options)
    jinja.policies["ext.i18n.trimmed"] = True
    jinja.globals.update(
        _=words.gettext,
        gettext=words.gettext,
        ngettext=translation.ngettext,
        language=words.language,
        home=lambda: languages.root(words.language()),
        static=_static,
        url=url,
        logo_address=logo_address,
        LONGEST_VALUE=LONGEST_VALUE,
    )
    jinja.filters.update(
        capfirst=text.capfirst,
        dollars=numbers.dollars,
        long_date=words.long_date,
        signed_dollars=numbers.signed_dollars,
        phone_link=phone_link,
        signed_percent=numbers.signed_percent,
        slugify=text.slugify,
        urlize=urlize,
        with_breaks=with_breaks,
    )
    return jinja
