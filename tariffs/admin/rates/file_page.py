"""What the pages that read a table share: the report under the file, and the columns' roles in it.

static/file-page.js keeps the file chosen, so a correction sends it again and nothing waits on the server.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from tariffs.admin.base import page
from tariffs.formats.tables.first_rows import Heading, Offer, first_rows

TABLES_SHOWN = 10
_SLOT = "<!-- report -->"
_AS_GUESSED = "*"


class TableRead(NamedTuple):
    sheet: str
    names: Sequence[str]
    roles: Sequence[str]  # blank for a column that is not used
    rows: Iterable[tuple[int, Sequence[str]]]


def around_report(request: HttpRequest, template: str, title: str, **context: Any) -> tuple[str, str]:
    """The page before its report, and after it. The script asks for the report alone."""
    if "HX-Request" in request.headers:
        return "", ""
    whole = page(request, template, title, slot=mark_safe(_SLOT), **context)
    before, _slot, after = whole.rendered_content.partition(_SLOT)
    return before, after


def roles_said(request: HttpRequest) -> dict[str, str]:
    """The role that was chosen for each column, by its name, where it is not our own guess."""
    chosen = zip(request.POST.getlist("column"), request.POST.getlist("role"), strict=False)
    return {name: role for name, role in chosen if role != _AS_GUESSED}


def with_menus(
    tables: Iterable[TableRead], labels: Mapping[str, str], said: Mapping[str, str]
) -> list[SafeString]:
    """Each table's first rows. A name has one menu, which speaks for every sheet that has such a column."""
    shown: list[SafeString] = []
    named: set[str] = set()
    for table in tables:
        if len(shown) == TABLES_SHOWN:
            break
        if named.issuperset(table.names):
            continue
        headings = []
        for name, role in zip(table.names, table.roles, strict=True):
            menu = () if name in named else _menu(labels, role, is_guess=name not in said)
            headings.append(Heading(name, labels.get(role, ""), menu=menu))
        rows = first_rows(table.sheet, headings, table.rows)
        html = render_to_string("components/first_rows.html", {"first_rows": rows, "form_id": "file"})
        shown.append(mark_safe(html))
        named.update(table.names)
    return shown


def _menu(labels: Mapping[str, str], chosen: str, *, is_guess: bool) -> tuple[Offer, ...]:
    """Our own guess is sent back as such, so that leaving it alone does not count as a correction."""
    offers = []
    for role, label in {"": _("Not used"), **labels}.items():
        value = _AS_GUESSED if role == chosen and is_guess else role
        offers.append(Offer("role", value, label, role == chosen))
    return tuple(offers)
