"""What the accounts page shows of a file: how it was read, and its figures."""

from typing import Any

from django.utils.translation import gettext as _

from tariffs.engine.units import BILL_UNITS, UNITS
from tariffs.formats.accounts.layout import Layout
from tariffs.repricing import Rates, Report, Unclear
from tariffs.repricing.background import Order
from tariffs.repricing.rates import headings_for
from tariffs.review.typical_bills import AmountChange
from tariffs.web.charts import percent

from .file_page import TableRead, with_menus

COLUMNS_SHOWN = 6


def _table(layout: Layout) -> TableRead:
    roles = [layout.key_at(place) for place in range(len(layout.header))]
    return TableRead(layout.sheet, layout.names, roles, enumerate(layout.sample, layout.first_row))


def _how_it_was_read(layouts: list[Layout], order: Order) -> dict[str, Any]:
    """The first rows of the sheets, with the controls that correct the columns, the sheets and the unit."""
    headings = headings_for(order.sides)
    labels = {key: question.label for key, question in headings.questions.items()} | {
        "unit": _("Unit of the amounts of water"),
        "date": _("Date of the bill"),
        "start": _("Date of the earlier reading"),
        "end": _("Date of the later reading"),
    }
    roles = {key: labels[key] for key in headings.keys}

    with_headings = [layout for layout in layouts if layout.header]
    priced = [layout for layout in with_headings if not layout.left_out]
    has_a_choice_of_sheets = len(with_headings) > 1 or not priced
    units = dict.fromkeys((order.sides[0].schedule.unit, *BILL_UNITS))
    return {
        "tables": with_menus(map(_table, priced or with_headings), roles, order.corrections.columns),
        "sheets": with_headings if has_a_choice_of_sheets else [],
        "units": [(key, _(UNITS[key].plural)) for key in units],
        "unit": order.corrections.unit,
    }


def _step(side: Rates, report: Report) -> dict[str, Any]:
    most = max((count for _label, count in report.histogram), default=0)
    return {
        "total": AmountChange(side.label, report.before, report.after),
        "revenues": [
            (_("Revenue"), [AmountChange(_("All bills"), report.before, report.after)]),
            (_("By service"), [AmountChange(*each) for each in report.by_service]),
            (_("By class"), [AmountChange(*each) for each in report.by_class]),
        ],
        "histogram": [(label, count, percent(count, most)) for label, count in report.histogram],
        "headings": report.header[:COLUMNS_SHOWN],
        "hardest_hit": [
            (rise.cells[:COLUMNS_SHOWN], AmountChange(str(rise.number), rise.before, rise.after))
            for rise in report.hardest_hit
        ],
    }


def figures(reports: list[Report], order: Order) -> dict[str, Any]:
    report = reports[0]
    context = _how_it_was_read(report.layouts, order)
    if report.rows == report.errors:
        first_error = [message for _number, message in report.first_errors[:1]]
        return context | {"errors": [_("No row could be priced."), *first_error, *report.warnings]}
    sides = order.sides[1:] if len(order.sides) > 1 else order.sides
    steps = [_step(side, each) for side, each in zip(sides, reports, strict=True)]
    return context | {"report": report, "steps": steps}


def refusal(error: Exception, order: Order | None) -> dict[str, Any]:
    """Why the file was not priced, with its first rows if a correction could help."""
    if not isinstance(error, Unclear) or order is None:
        return {"errors": str(error).splitlines()}
    context = _how_it_was_read(error.layouts, order)
    if not context["tables"]:
        return context | {"errors": [str(error)]}
    advice = _("Say below what each column holds, and price the file again.")
    return context | {"errors": [f"{error.cause} {advice}"]}
