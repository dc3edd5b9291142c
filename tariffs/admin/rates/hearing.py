"""What staff take to a hearing: a table for the notice, and the effect on real accounts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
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


class Column(NamedTuple):
    day: str
    status: str


class Table(NamedTuple):
    columns: list[Column]  # after the one for now
    users: list[tuple[str, str, list[HearingBill]]]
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


def _table(utility: engine.Utility, typed: Mapping[str, Any]) -> Table:
    today, income = catalog.today(utility), typed.get("income")
    current, users = utility.nearest(today), []
    for key, (name, times) in USERS.items():
        usage = typed.get(key, current.typical_usage * times)
        users.append((str(name), volume_text(usage, current.unit), bills_for(utility, today, usage, income)))
    results = [bill.step.result for *_user, bills in users for bill in bills]
    periods = dict.fromkeys(_(PERIODS[result.schedule.period].name) for result in results)
    notes = [_("Each figure is one bill (%s). Changes are from the bill now.") % ", ".join(periods).lower()]
    if assumed := "; ".join(account_of(users[1][2][0].step.result)):
        notes.append(f"{assumed}.")
    notes += dict.fromkeys(problem.message for result in results for problem in result.problems)
    if any(len(first_year(result.schedule)) > 1 for result in results):
        notes.append(_("Every bill is for the time of year of %s.") % long_date(today))
    if income:
        notes.append(
            _("Shares are a year of such bills, out of a household income of $%s.") % grouped(income)
        )
    steps = [bill.step for bill in users[0][2][1:]]
    columns = []
    for step in steps:
        status = _("Already adopted") if step.is_adopted else _("Proposed, not adopted")
        columns.append(Column(long_date(step.day), status))
    has_adopted_steps = any(step.is_adopted for step in steps)
    if has_adopted_steps:
        notes.insert(1, _("What the proposal adds is measured from the adopted rates in force on that day."))
    return Table(columns, users, notes, has_adopted_steps)


def usual_table(proposal: Proposal, steps: Sequence[tariff.Schedule]) -> Table | None:
    """`steps` are its own, on the days that are being decided."""
    try:
        utility = as_proposed(proposal)
        moved = replace(
            proposal.to_engine(), steps=tuple(sorted(steps, key=lambda step: step.effective_from))
        )
        return _table(replace(utility, proposal=moved), {})
    except Unreadable:
        return None


def _dollars(amounts: Iterable[int | None]) -> list[str]:
    return ["" if cents is None else amount(cents) for cents in amounts]


def _sheet(proposal: Proposal, table: Table) -> Iterator[list[str]]:
    yield [_("Proposed, not adopted"), "", "", _("Now"), *(column.day for column in table.columns)]
    if table.has_adopted_steps:
        yield ["", "", "", _("Current rates"), *(column.status for column in table.columns)]
    for name, volume, bills in table.users:
        steps = [bill.step for bill in bills]
        rows = {_("Bill, dollars"): _dollars(bill.cents for bill in bills)}
        if table.has_adopted_steps:
            added = [step.adds for step in steps]
            rows[_("Change from now, dollars")] = _dollars(step.change for step in steps)
            rows[_("The proposal adds, dollars")] = _dollars(adds.cents if adds else None for adds in added)
            rows[_("The proposal adds, percent")] = [
                signed_percent(adds.percent) if adds else "" for adds in added
            ]
        else:
            rows[_("Change, dollars")] = _dollars(step.change for step in steps)
            rows[_("Change, percent")] = [signed_percent(step.percent) for step in steps]
        if any(bill.share for bill in bills):
            rows[_("Share of income")] = [bill.share for bill in bills]
        for heading, cells in rows.items():
            yield [name, volume, heading, *cells]
    yield from ([text] for text in ("", f"{proposal.utility}: {proposal}", *table.notes))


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
