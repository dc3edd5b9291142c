"""What the django-tables2 tables share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import django_tables2 as tables
from django.http import HttpResponse

from tariffs.engine.numbers import dollars

from .visit import Visit

Columns = Sequence[tuple[str, "FigureColumn"]]


class FigureColumn(tables.Column):
    """Sorts by its value, and shows it through `write`."""

    def __init__(self, heading: str, write: Callable[[Any], str] = dollars, css: str = "figure"):
        super().__init__(verbose_name=heading)  # type: ignore[no-untyped-call]
        self.write, self.css = write, css

    def render(self, value: Any) -> str:
        return "—" if value is None or value == "" else self.write(value)


class TextColumn(FigureColumn):
    def __init__(self, heading: str, write: Callable[[Any], str] = lambda text: text):
        super().__init__(heading, write, "text")


class ColumnHeading(NamedTuple):
    text: str
    css: str
    order: str  # for aria-sort
    sort_link: str


class BodyRow(NamedTuple):
    heading: str
    cells: list[tuple[str, str, str]]  # the text, its class, and its column's heading
    note: str
    link: str
    css: str


class PageTable(tables.Table):
    """components/table.html draws it. The first column heads its row, which may have a note, link and css."""

    class Meta:
        orderable = False

    def __init__(self, caption: str, columns: Columns, rows: Iterable[Mapping[str, Any]], **more: Any):
        super().__init__(list(rows), extra_columns=list(columns), **more)  # type: ignore[no-untyped-call]
        self.caption, self.figures = caption, columns
        self.subtitle = self.sort_link = ""

    @cached_property
    def headings(self) -> list[ColumnHeading]:
        headings = []
        for name, figure in self.figures:
            order = link = ""
            if self.sort_link:
                column = self.columns[name]
                link = self.sort_link + column.order_by_alias.next
                if column.is_ordered:
                    order = "ascending" if column.order_by_alias.is_ascending else "descending"
            headings.append(ColumnHeading(figure.verbose_name, figure.css, order, link))
        return headings

    @cached_property
    def body(self) -> list[BodyRow]:
        """The sorted records as text. The library's own rows inspect a signature for every cell."""

        def row(record: Mapping[str, Any]) -> BodyRow:
            first, *cells = [
                (figure.render(record.get(name)), figure.css, figure.verbose_name)
                for name, figure in self.figures
            ]
            return BodyRow(
                first[0], cells, record.get("note", ""), record.get("link", ""), record.get("css", "")
            )

        return [row(record) for record in self.data]


def sortable(
    visit: Visit, caption: str, columns: Columns, rows: Iterable[Mapping[str, Any]], order: str
) -> PageTable:
    table = PageTable(caption, columns, rows, orderable=True)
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
