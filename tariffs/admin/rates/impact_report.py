"""What the accounts page shows of a file: how it was read, and its figures."""

from typing import Any

from django.utils.translation import gettext as _

from tariffs.engine.units import BILL_UNITS, UNITS
from tariffs.repricing import Rates, Report, Unclear
from tariffs.repricing.background import Order
from tariffs.repricing.layout import Layout
from tariffs.repricing.survey import headings_for
from tariffs.review.typical_bills import Change
from tariffs.web.charts import percent

from .file_page import TableRead, with_menus

COLUMNS_SHOWN = 6


def _table(layout: Layout) -> TableRead:
    keys = {column.place: key for key, column in layout.columns.items()}
    roles = [keys.get(place, "") for place in range(len(layout.names))]
    return TableRead(layout.sheet, layout.names, roles, enumerate(layout.sample, layout.first_row))


def _reading(layouts: list[Layout], order: Order) -> dict[str, Any]:
    headings, tables = headings_for(order.sides), [layout for layout in layouts if layout.header]
    labels = {key: question.label for key, question in headings.questions.items()} | {
        "unit": _("Unit of the amounts of water"),
        "date": _("Date of the bill"),
        "start": _("Date of the earlier reading"),
        "end": _("Date of the later reading"),
    }
    used = map(_table, [each for each in tables if not each.left_out] or tables)
    return {
        "tables": with_menus(used, {key: labels[key] for key in headings.keys}, order.corrections.columns),
        "sheets": tables if len(tables) > 1 or any(each.left_out for each in tables) else [],
        "units": [
            (key, _(UNITS[key].plural)) for key in dict.fromkeys((order.sides[0].schedule.unit, *BILL_UNITS))
        ],
        "unit": order.corrections.unit,
    }


def _step(side: Rates, report: Report) -> dict[str, Any]:
    most = max((count for _label, count in report.histogram), default=0)
    return {
        "total": Change(side.label, report.before, report.after),
        "revenues": [
            (_("Revenue"), [Change(_("All bills"), report.before, report.after)]),
            (_("By service"), [Change(*each) for each in report.by_service]),
            (_("By class"), [Change(*each) for each in report.by_class]),
        ],
        "histogram": [(label, count, percent(count, most)) for label, count in report.histogram],
        "headings": report.header[:COLUMNS_SHOWN],
        "hardest_hit": [
            (rise.cells[:COLUMNS_SHOWN], Change(str(rise.number), rise.before, rise.after))
            for rise in report.hardest_hit
        ],
    }


def figures(reports: list[Report], order: Order) -> dict[str, Any]:
    report = reports[0]
    reading = _reading(report.layouts, order)
    if report.rows == report.errors:
        first = [message for _number, message in report.first_errors[:1]]
        return reading | {"errors": [_("No row could be priced."), *first, *report.warnings]}
    steps = list(map(_step, order.sides[1:] or order.sides, reports))
    return reading | {"report": report, "steps": steps}


def failure(error: Exception, order: Order | None) -> dict[str, Any]:
    if isinstance(error, Unclear) and order:
        reading = _reading(error.layouts, order)
        advice = _("Say below what each column holds, and price the file again.")
        return reading | {"errors": [f"{error.cause} {advice}" if reading["tables"] else str(error)]}
    return {"errors": str(error).splitlines()}
