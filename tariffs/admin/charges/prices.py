"""The price boxes of a charge's form: a row for each kind of account, and a line for each tier."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import Any, NamedTuple
from urllib.parse import quote

from django import forms
from django.utils.translation import gettext as _

from tariffs.admin.fields import Typed
from tariffs.drafting.charges.building import Tiers
from tariffs.drafting.charges.kinds import Values
from tariffs.drafting.charges.recipes import Limit
from tariffs.drafting.grid import MOST_TIERS
from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import read_number

MOST_ROWS = 60  # larger tables are quicker to paste into the rates page
SPARE_TIERS = 2
# By what the price depends on: each answer, and its label.
Axes = dict[str, dict[str, str]]


def row_id(answers: Iterable[tuple[str, str]]) -> str:
    return "".join(f":{quote(axis, '')}={quote(value, '')}" for axis, value in sorted(answers))


def is_cell(name: str) -> bool:
    return name.startswith(("price", "limit")) and name[5:6].isdecimal()


def cell_names(row: str, tiers: int = MOST_TIERS) -> list[tuple[str, str]]:
    return [(f"price{tier}{row}", f"limit{tier}{row}") for tier in range(1, tiers + 1)]


class PriceRow(NamedTuple):
    answers: dict[str, str]
    title: str
    cells: list[tuple[str, str]]


def _typed_row(row: str, sources: Iterable[Values]) -> dict[str, str]:
    """A row's figures. One that is new to the page starts as the row that it was split from."""
    answers = set(row.split(":"))
    for source in sources:
        known = [name.removeprefix("price1") for name in source if name.partition(":")[0] == "price1"]
        wider = [each for each in known if set(each.split(":")) <= answers]
        if not wider:
            continue
        nearest = max(wider, key=len)
        figures = {}
        for (price, limit), (old_price, old_limit) in zip(cell_names(row), cell_names(nearest), strict=True):
            figures[price] = source.get(old_price, "")
            figures[limit] = source.get(old_limit, "")
        return figures
    return {}


def _tiers_shown(row: str, typed: dict[str, str]) -> int:
    """Those that are in use, and some spare ones."""
    used = 1
    for number, (price, limit) in enumerate(cell_names(row), 1):
        if typed.get(price) or typed.get(limit):
            used = number
    return min(used + SPARE_TIERS, MOST_TIERS)


def _read_tiers(form: forms.Form, names: list[str], figures: list[Any]) -> Tiers:
    """`figures` are prices and limits by turns, from the boxes that have these names."""
    prices, limits = figures[::2], figures[1::2]
    previous = Limit()
    for name, limit in zip(names[1::2], limits, strict=False):
        if not limit.can_exceed(previous):
            form.add_error(name, _("Each limit must be higher than the one before."))
        previous = limit
    if len(limits) < len(prices):
        limits.append(Limit())  # the last tier has no end
    return list(zip(limits, prices, strict=True))


class PriceTable:
    def __init__(self, axes: Axes, has_tiers: bool, *sources: Values) -> None:
        self.has_tiers = has_tiers
        self.values: dict[str, str] = {}
        self.rows: list[PriceRow] = []
        self.is_too_large = False
        for values in product(*axes.values()):
            if len(self.rows) == MOST_ROWS:
                self.is_too_large, self.rows = True, []
                return
            answers = dict(zip(axes, values, strict=True))
            row = row_id(answers.items())
            typed = _typed_row(row, sources)
            self.values |= typed
            tiers = _tiers_shown(row, typed) if has_tiers else 1
            title = ", ".join(axes[axis][value] for axis, value in answers.items())
            self.rows.append(PriceRow(answers, title, cell_names(row, tiers)))

    def fields(
        self, price: Callable[[str], str], limit: Callable[[str], Limit], is_worded: bool
    ) -> dict[str, forms.Field]:
        def box(read: Callable[[str], Any], *words: str) -> Typed:
            label = ", ".join(filter(None, words))
            shape = {"size": 24} if is_worded and read is limit else {"size": 10, "inputmode": "decimal"}
            widget = forms.TextInput({"aria-label": label, **shape})
            return Typed(read, label=label, required=False, max_length=80, widget=widget)

        fields: dict[str, forms.Field] = {}
        for row in self.rows:
            for number, (price_name, limit_name) in enumerate(row.cells, 1):
                tier = _("Tier %d") % number if self.has_tiers else ""
                fields[price_name] = box(price, row.title, tier, _("Price"))
                if self.has_tiers:
                    fields[limit_name] = box(limit, row.title, tier, _("Up to"))
        return fields

    def read(self, form: forms.Form, may_skip: bool) -> Iterator[tuple[dict[str, str], Tiers]]:
        """Each filled row's tiers. What is wrong with one is added to the form's errors."""
        for row in self.rows:
            names = [name for pair in row.cells for name in pair]
            if any(name in form.errors for name in names):
                continue
            figures: list[Any] = [form.cleaned_data.get(name) or "" for name in names]
            while figures and not figures[-1]:
                figures.pop()
            if not figures:
                if not may_skip:
                    form.add_error(names[0], _("Enter a price, or 0 for no charge."))
            elif "" in figures:
                blank = names[figures.index("")]
                if blank.startswith("limit"):
                    form.add_error(blank, _("Say where this tier ends."))
                else:
                    form.add_error(blank, _("Enter a price, or 0 for no charge."))
            else:
                yield row.answers, _read_tiers(form, names, figures)

    def drawn(self, form: forms.Form) -> list[tuple[str, list[list[Any]]]]:
        return [
            (row.title, [[form[name] for name in pair if name in form.fields] for pair in row.cells])
            for row in self.rows
        ]


def read_discount(read: Callable[[str], str], text: str) -> str:
    """A discount is stored below zero, whichever way it is typed."""
    figure = read(text.lstrip("-−–"))
    return f"-{figure}" if read_number(figure) else figure


def read_rate(text: str, read: Callable[[str], str]) -> str:
    if "%" in text:
        raise Unreadable(_("This box takes dollars. For a percentage, choose that kind of charge above."))
    return read(text)
