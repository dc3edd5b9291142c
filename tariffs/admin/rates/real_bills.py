"""A schedule's real bills: staff type what one says, and see ours beside it."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs.admin.access import AUDITOR, EDITOR, can_edit, numbered, requires
from tariffs.admin.base import page
from tariffs.admin.editing import editing
from tariffs.admin.fields import DayInput, Typed
from tariffs.admin.merging import MergingForm
from tariffs.analysis.real_bills import TOTAL, neighbours, prove, read_total
from tariffs.engine import tariff
from tariffs.engine import utility as engine
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import amount
from tariffs.engine.questions import DAYS, Question
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.engine.units import UNITS
from tariffs.models import RealBill, Schedule
from tariffs.models.books import to_value
from tariffs.review.errors.schedule import is_priceable
from tariffs.review.real_bills import MOST_REAL_BILLS, described, verdict
from tariffs.review.typical_bills import usual_estimate
from tariffs.review.unproved import unproved_prices

DATE_LABELS = {
    "start": gettext_lazy("Previous reading date"),
    "end": gettext_lazy("Latest reading date"),
    "date": gettext_lazy("Date, if the bill prints no reading dates"),
}


def _text_field(label: Any, help_text: Any = "", widget: forms.Widget | None = None) -> forms.Field:
    box = widget or forms.TextInput({"size": 22})
    return forms.CharField(
        label=label, help_text=help_text, required=False, max_length=LONGEST_VALUE, widget=box
    )


def _answer_field(question: Question, unit: str) -> forms.Field:
    if question.is_choice:
        usual = question.labels.get(question.default)
        if question.is_dated:
            blank = _("As the dates say")
        elif usual:
            blank = _("As usual: %s") % usual
        else:
            blank = "—"
        choices = [("", blank), *question.labels.items()]
        return forms.ChoiceField(label=question.label, required=False, choices=choices)
    hints = []
    if question.kind == "volume":
        hints.append(_("In %s, unless you type another unit.") % _(UNITS[unit].plural))
    if question.is_dated:
        hints.append(_("Leave it empty to go by the reading dates."))
    elif question.default:
        hints.append(_("Empty means %s.") % question.default)
    return _text_field(question.label, " ".join(hints))


def _questions(utility: engine.Utility, schedule: tariff.Schedule) -> dict[str, Question]:
    """Those that can bear on a bill, with any that only a neighbouring schedule asks."""
    found: dict[str, Question] = {}
    for book in (each.book for each in (schedule, *neighbours(utility, schedule))):
        reach = book.reach(*(rule for rule in book.rules if rule.occasion in (tariff.BILL, "")))
        found |= {key: each for key, each in book.question.items() if key in reach and key not in found}
    return found


class RealBillForm(MergingForm, forms.Form):
    """An answer's field is named by its question, so the others have names that no question can have."""

    SOURCE = "which-bill"

    def __init__(
        self, data: Any, utility: engine.Utility, schedule: tariff.Schedule, row: RealBill | None
    ) -> None:
        self.utility, self.schedule = utility, schedule
        self.questions = _questions(utility, schedule)
        super().__init__(data, initial=self._typed_before(row) if row else {}, prefix="bill")
        for key, question in self.questions.items():
            self.fields[key] = _answer_field(question, schedule.unit)
        for key, label in DATE_LABELS.items():
            self.fields[key] = _text_field(label, widget=DayInput())
        self.fields["end"].help_text = _("With no dates, the bill is priced on these rates' first day.")
        if "unit" in self.initial:
            self.fields["unit"] = _text_field(_("Unit of the amounts of water"))
        total, source = RealBill._meta.get_field("total"), RealBill._meta.get_field("source")
        self.fields[TOTAL] = Typed(
            read_total,
            label=_("Printed total"),
            help_text=total.help_text,
            widget=forms.TextInput({"size": 14}),
        )
        self.fields[self.SOURCE] = forms.CharField(
            label=_("Which bill it is"), help_text=source.help_text, required=False, max_length=300
        )
        usual = usual_estimate(schedule).asked
        self.first = [
            key
            for key, question in self.questions.items()
            if (question.primary or key in usual) and not (question.posted or question.follows_calendar)
        ]

    def _typed_before(self, row: RealBill) -> dict[str, str]:
        typed = {**row.answers, TOTAL: row.total, self.SOURCE: row.source}
        for key, question in self.questions.items():
            if question.is_choice and typed.get(key):
                typed[key] = question.find(typed[key][:LONGEST_VALUE]) or ""
        return typed

    def asked_first(self) -> list[forms.BoundField]:
        days = [key for key, question in self.questions.items() if question.kind == DAYS]
        return [self[name] for name in (*self.first, "start", "end", *days, TOTAL, self.SOURCE)]

    def folded(self) -> list[forms.BoundField]:
        shown = [field.name for field in self.asked_first()]
        return [field for field in self if field.name not in shown]

    def is_unfolded(self) -> bool:
        return any(field.value() or field.errors for field in self.folded())

    def real_bill(self) -> tariff.RealBill:
        answers = {key: text for key, text in self.cleaned_data.items() if key not in (TOTAL, self.SOURCE)}
        return tariff.RealBill(
            {key: text for key, text in answers.items() if text},
            amount(self.cleaned_data.get(TOTAL) or 0),
            self.cleaned_data.get(self.SOURCE, ""),
        )

    def clean(self) -> None:
        """A bill that differs is kept, to be looked into. One that cannot be priced is not."""
        real = self.real_bill()
        if "date" in real.answers and real.answers.keys() & {"start", "end"}:
            self.add_error("date", _("Give this or the reading dates, not both."))
        for field, message in prove(self.utility, self.schedule, real).problems:
            self.add_error(field if field in self.fields else None, message)


def _save(request: HttpRequest, schedule: Schedule, row: RealBill | None, real: tariff.RealBill) -> RealBill:
    with editing(request, schedule, _("Changed a real bill") if row else _("Added a real bill")) as book:
        if not row and real in book.real_bills:
            raise Unreadable(_("This bill is already in the list."))
        if not row and len(book.real_bills) >= MOST_REAL_BILLS:
            raise Unreadable(_("A schedule can have at most %d real bills.") % MOST_REAL_BILLS)
        last = schedule.real_bills.last()
        row = row or RealBill(schedule=schedule, position=last.position if last else 0)
        row.answers, row.total, row.source = dict(real.answers), real.total, real.source
        row.save()
    return row


def _named(schedule: Schedule, number: str) -> RealBill:
    if row := numbered(schedule.real_bills.all(), number):
        return row  # type: ignore[no-any-return]
    raise Http404(_("That real bill has been removed."))


@requires(AUDITOR, to_send=EDITOR)
def real_bills(request: HttpRequest, schedule: Schedule) -> HttpResponse:
    if request.method != "POST":
        return _real_bills(request, schedule)
    # Locked from here, so that what was typed is merged with the bill as it will stand when it is saved.
    with transaction.atomic():
        schedule.lock().require_draft()
        return _real_bills(request, schedule)


def _real_bills(request: HttpRequest, schedule: Schedule) -> HttpResponse:
    here = reverse("admin:real_bills", args=[schedule.pk])
    if "remove" in request.POST:
        with editing(request, schedule, _("Removed a real bill")):
            _named(schedule, request.POST["remove"]).delete()
        messages.success(request, _("Removed the bill. Its figures are in the record of changes."))
        return redirect(here)
    value = schedule.to_engine()
    utility, can_price = schedule.surroundings(value), is_priceable(value)
    changing = _named(schedule, request.GET["bill"]) if "bill" in request.GET else None
    form = None
    if schedule.is_draft and can_price and can_edit(request, schedule.utility):
        form = RealBillForm(request.POST or None, utility, value, changing)
        form.catch_up(schedule, is_new=changing is None)
        try:
            if form.is_valid():
                return redirect(f"{here}#bill-{_save(request, schedule, changing, form.real_bill()).pk}")
        except Unreadable as error:
            form.add_error(None, str(error))
    bills: list[dict[str, Any]] = []
    for row in schedule.real_bills.all():
        real = to_value(tariff.RealBill, row)
        proof = prove(utility, value, real) if can_price else None
        said = verdict(proof, utility, value) if proof else ""
        bills.append({"row": row, "answers": described(real, value), "proof": proof, "verdict": said})
    context = {"bills": bills, "form": form, "changing": changing, "can_price": can_price}
    unproved = unproved_prices(value, [bill["proof"] for bill in bills]) if can_price else []
    return page(request, "real_bills", _("Real bills"), schedule=schedule, unproved=unproved, **context)
