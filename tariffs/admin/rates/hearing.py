"""What staff take to a hearing: a table for the notice, and the effect on real accounts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs import catalog
from tariffs.admin.access import AUDITOR, requires
from tariffs.admin.base import page
from tariffs.admin.fields import Typed
from tariffs.analysis.hearing import HearingBill, account_of, bills_for
from tariffs.engine import tariff
from tariffs.engine import utility as engine
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import Number, amount, divide, grouped, signed_percent
from tariffs.engine.reading import read_number, split_unit
from tariffs.engine.units import PERIODS, UNITS, convert, volume_text
from tariffs.engine.words import long_date
from tariffs.formats.exports import WORKBOOK, workbook_bytes
from tariffs.models import Proposal
from tariffs.repricing import Rates
from tariffs.review.typical_bills import first_year
from tariffs.web.tables import download

from .impact import accounts_page
from .proposal_base import as_proposed, rates_before

USERS: dict[str, tuple[Any, Number]] = {
    "low": (gettext_lazy("Low use"), divide(1, 2)),
    "typical": (gettext_lazy("Typical use"), 1),
    "high": (gettext_lazy("High use"), 2),
}
LOWEST_INCOME = 5000


class HearingColumn(NamedTuple):
    day: str
    status: str


class HearingRow(NamedTuple):
    name: str
    volume: str
    bills: list[HearingBill]  # the one for now, then one for each column


class HearingTable(NamedTuple):
    columns: list[HearingColumn]  # after the one for now
    users: list[HearingRow]
    notes: list[str]
    has_adopted_steps: bool


def _read_income(text: str) -> Number:
    if (income := read_number(text)) < LOWEST_INCOME:
        raise Unreadable(_("Enter a whole year's income in dollars, such as 68,000."))
    return income


class HearingForm(forms.Form):
    def __init__(self, data: Any, current: tariff.Schedule) -> None:
        def read_volume(text: str) -> Number:
            number, unit = split_unit(text)
            return convert(read_number(number), unit or current.unit, current.unit)

        usual = {key: grouped(current.typical_usage * times) for key, (_name, times) in USERS.items()}
        super().__init__(usual | data.dict())
        for key, (name, _times) in USERS.items():
            label = f"{name}, {_(UNITS[current.unit].plural)}"
            self.fields[key] = Typed(read_volume, label=label, widget=forms.TextInput({"size": 14}))
        self.fields["income"] = Typed(
            _read_income,
            label=_("Median household income"),
            required=False,
            widget=forms.TextInput({"size": 14}),
            help_text=_("Dollars a year. With it, each bill is also shown as a share of income."),
        )


def _table(utility: engine.Utility, typed: Mapping[str, Any]) -> HearingTable:
    today, income = catalog.today(utility), typed.get("income")
    current, users = utility.nearest(today), []
    for key, (name, times) in USERS.items():
        usage = typed.get(key, current.typical_usage * times)
        bills = bills_for(utility, today, usage, income)
        users.append(HearingRow(str(name), volume_text(usage, current.unit), bills))
    _low, typical, _high = users
    results = [bill.step.result for user in users for bill in user.bills]

    periods = dict.fromkeys(_(PERIODS[result.schedule.period].name) for result in results)
    notes = [_("Each figure is one bill (%s). Changes are from the bill now.") % ", ".join(periods).lower()]
    if assumed := "; ".join(account_of(typical.bills[0].step.result)):
        notes.append(f"{assumed}.")
    notes += dict.fromkeys(problem.message for result in results for problem in result.problems)
    if any(len(first_year(result.schedule)) > 1 for result in results):
        notes.append(_("Every bill is for the time of year of %s.") % long_date(today))
    if income:
        notes.append(
            _("Shares are a year of such bills, out of a household income of $%s.") % grouped(income)
        )

    steps = [bill.step for bill in typical.bills[1:]]
    columns = []
    for step in steps:
        status = _("Already adopted") if step.is_adopted else _("Proposed, not adopted")
        columns.append(HearingColumn(long_date(step.day), status))
    has_adopted_steps = any(step.is_adopted for step in steps)
    if has_adopted_steps:
        notes.insert(1, _("What the proposal adds is measured from the adopted rates in force on that day."))
    return HearingTable(columns, users, notes, has_adopted_steps)


def usual_table(proposal: Proposal, steps: Sequence[tariff.Schedule]) -> HearingTable | None:
    """`steps` are its own, on the days that are being decided."""
    try:
        utility = as_proposed(proposal)
        moved = replace(
            proposal.to_engine(), steps=tuple(sorted(steps, key=lambda step: step.effective_from))
        )
        return _table(replace(utility, proposal=moved), {})
    except Unreadable:
        return None


def _dollars(cents: int | None) -> str:
    return "" if cents is None else amount(cents)


def _figures(bill: HearingBill, table: HearingTable, has_shares: bool) -> dict[str, str]:
    """One bill's cells in the workbook, by the heading of the row that each goes in."""
    step = bill.step
    figures = {_("Bill, dollars"): _dollars(bill.cents)}
    if table.has_adopted_steps:
        figures[_("Change from now, dollars")] = _dollars(step.change)
        figures[_("The proposal adds, dollars")] = _dollars(step.adds.cents) if step.adds else ""
        figures[_("The proposal adds, percent")] = signed_percent(step.adds.percent) if step.adds else ""
    else:
        figures[_("Change, dollars")] = _dollars(step.change)
        figures[_("Change, percent")] = signed_percent(step.percent)
    if has_shares:
        figures[_("Share of income")] = bill.share
    return figures


def _sheet(proposal: Proposal, table: HearingTable) -> Iterator[list[str]]:
    yield [_("Proposed, not adopted"), "", "", _("Now"), *(column.day for column in table.columns)]
    if table.has_adopted_steps:
        yield ["", "", "", _("Current rates"), *(column.status for column in table.columns)]
    for user in table.users:
        has_shares = any(bill.share for bill in user.bills)
        columns = [_figures(bill, table, has_shares) for bill in user.bills]
        for heading in columns[0]:
            yield [user.name, user.volume, heading, *(column[heading] for column in columns)]
    for text in ("", f"{proposal.utility}: {proposal}", *table.notes):
        yield [text]


@requires(AUDITOR)
def hearing(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    utility = as_proposed(proposal)
    form = HearingForm(request.GET, utility.nearest(catalog.today(utility)))
    table = _table(utility, form.cleaned_data) if form.is_valid() else None
    if table and "download" in request.GET:
        book = workbook_bytes(list(_sheet(proposal, table)), _("Proposed, not adopted"))
        return download(f"{utility.slug}-proposed-bills.xlsx", book, WORKBOOK)
    return page(
        request, "proposals/hearing", _("Bills for the notice"), proposal=proposal, form=form, table=table
    )


def _sides(proposal: Proposal) -> list[Rates]:
    """All on the first step's day, so that the season is the same and only the rates differ."""
    utility = as_proposed(proposal)
    steps = utility.proposal.steps if utility.proposal else ()
    day = steps[0].effective_from

    def side(schedule: tariff.Schedule, name: str) -> Rates:
        moved = replace(schedule, effective_from=day, effective_to=None)
        return Rates(replace(utility, schedules=(moved,)), day, name)

    proposed = (side(step, _("Proposed for %s") % long_date(step.effective_from)) for step in steps)
    return [side(rates_before(proposal, steps), _("Before")), *proposed]


@requires(AUDITOR)
def impact(request: HttpRequest, proposal: Proposal) -> HttpResponseBase:
    purpose = _("Every row is priced under the rates before the first step, and under each proposed step.")
    return accounts_page(request, lambda: _sides(proposal), purpose, proposal=proposal)
