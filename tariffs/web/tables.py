"""What the django-tables2 tables share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import django_tables2 as tables
from django.http import HttpResponse

from tariffs.engine.numbers import dollars

from .visit import Visit

Columns = Sequence[tuple[str, tables.Column]]


class Figure(tables.Column):
    """Sorts by its value, and shows it through `write`."""

    def __init__(self, heading: str, write: Callable[[Any], str] = dollars, css: str = "figure", **more: Any):
        super().__init__(verbose_name=heading, attrs={"cell": {"class": css}}, **more)  # type: ignore[no-untyped-call]
        self.write = write

    def render(self, value: Any) -> str:
        return self.write(value)


class Text(Figure):
    def __init__(self, heading: str, write: Callable[[Any], str] = lambda text: text, **more: Any):
        super().__init__(heading, write, "text", **more)


class Table(tables.Table):
    """The first column heads its row. A row's "note" goes under that heading."""

    class Meta:
        template_name = "parts/table.html"
        orderable = False

    def __init__(self, caption: str, columns: Columns, rows: Iterable[Mapping[str, Any]], **more: Any):
        super().__init__(list(rows), extra_columns=list(columns), **more)  # type: ignore[no-untyped-call]
        self.caption = caption
        self.subtitle = self.sort_link = ""


def sortable(
    visit: Visit, caption: str, columns: Columns, rows: Iterable[Mapping[str, Any]], order: str
) -> Table:
    table = Table(caption, columns, rows, orderable=True)
    sort = visit.given.get("sort", "")
    if sort.removeprefix("-") in dict(columns):
        visit.options["sort"] = order = sort
    table.order_by = order
    table.sort_link = visit.address_with(sort="")
    return table


def download(name: str, content: str | bytes, content_type: str = "text/csv; charset=utf-8") -> HttpResponse:
    # The byte-order mark is how Excel knows that a CSV file is UTF-8.
    body = content.encode("utf-8-sig") if isinstance(content, str) else content
    return HttpResponse(body, content_type, headers={"Content-Disposition": f'attachment; filename="{name}"'})
