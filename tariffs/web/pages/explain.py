"""Why is it so high? A verdict, its causes, what to do, and why a paper bill may differ."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpResponse

from tariffs.analysis.diagnosis import diagnose
from tariffs.analysis.paper_bill import ROUNDING, Gap, explain_gap
from tariffs.analysis.usual_home import HIGH
from tariffs.analysis.what_ifs import LEAKING_TOILET_GALLONS_A_DAY, WhatIf, ladders, period_days
from tariffs.engine.estimate import Estimate
from tariffs.engine.numbers import Number, digits, divide, dollars, round_half_up, to_cents
from tariffs.engine.reading import read_number
from tariffs.engine.units import convert, volume_text
from tariffs.engine.words import gettext as _
from tariffs.web.fields import Field
from tariffs.web.form import build_form
from tariffs.web.questions import PEOPLE, household_field, read_people
from tariffs.web.statement import statement
from tariffs.web.tiers import drawn_ladder, growth
from tariffs.web.unlikely_usage import usage_remark
from tariffs.web.visit import Visit

CUT_PERCENT = 10


def _what_ifs(what_if: WhatIf, unit: str) -> list[tuple[str, str, str]]:
    days = period_days(what_if.result)
    cut = convert(divide(what_if.usage * CUT_PERCENT, 100), what_if.result.schedule.unit, unit)
    leak = _("At %(gallons)d gallons a day for %(days)d days.") % {
        "gallons": LEAKING_TOILET_GALLONS_A_DAY,
        "days": days,
    }
    less = _("That is %s less.") % volume_text(cut, unit)
    figures = [
        (
            _("The next 1,000 gallons cost"),
            what_if.cost_of(1000),
            _("Counting every charge that they affect."),
        ),
        (_("Using %d%% less saves") % CUT_PERCENT, what_if.saving(CUT_PERCENT), less),
        (_("A leaking toilet adds"), what_if.cost_of(LEAKING_TOILET_GALLONS_A_DAY * days), leak),
    ]
    return [(title, dollars(cents), note) for title, cents, note in figures if cents is not None]


def _gap_heading(gap: Gap) -> str:
    if not gap.cents:
        return _("Your paper bill matches, to the cent.")
    if abs(gap.cents) <= ROUNDING:
        return _("Your paper bill matches, apart from rounding.")
    text = _("Your paper bill is %s higher.") if gap.cents > 0 else _("Your paper bill is %s lower.")
    return text % dollars(abs(gap.cents))


def _known_to_be_low(result: Estimate) -> Iterator[str]:
    """What this estimate knows that it lacks, though not by how much."""
    bill = result.require()
    for remark in bill.remarks:
        if remark.code == "latest-on-file":
            yield remark.text
        elif remark.code == "not-included" and remark not in bill.extras:
            yield _("Not included here: %s") % remark.text


def _gap_findings(visit: Visit, result: Estimate, gap: Gap) -> Iterator[tuple[str, str]]:
    """What accounts for the gap, each with a link to the bill that it describes, if there is one."""
    values = {"known": dollars(gap.known), "rest": dollars(abs(gap.rest))}
    values["items"] = " ".join(remark.text for remark in result.require().extras)
    if gap.known and not gap.rest:
        yield _("The whole %(known)s is something that our total leaves out: %(items)s") % values, ""
    elif gap.known:
        yield _("Our total leaves out %(known)s: %(items)s") % values, ""
        if gap.rest > 0:
            yield _("With that added, your paper bill is %(rest)s higher.") % values, ""
        else:
            yield _("With that added, your paper bill is %(rest)s lower.") % values, ""
    if gap.rest > ROUNDING and not gap.unit:
        yield from ((text, "") for text in _known_to_be_low(result))
    own, unit = result.schedule.unit, result.unit
    if gap.unit:
        typed = convert(result.numbers["usage"], own, unit)
        values = {"usage": volume_text(typed, gap.unit), "total": dollars(gap.unit_cents)}
        text = _("The unit may be wrong: %(usage)s would come to %(total)s.") % values
        yield text, visit.link("explain", usage=digits(typed), unit=gap.unit)
    elif gap.usage is not None:
        usage = round_half_up(convert(gap.usage, own, unit), 0 if unit in ("gal", "cf") else 2)
        text = _("A usage of about %s would also explain it. Check the readings on your bill.")
        yield text % volume_text(usage, unit), ""


def _other_reasons(result: Estimate, is_higher: bool) -> Iterator[str]:
    bill = result.require()
    yield from (
        remark.text for remark in bill.remarks if remark.code not in ("latest-on-file", "not-included")
    )
    if not result.when.days:
        yield _("The bill may cover a different date, or span a rate change. Add its two reading dates.")
    yield _("It may show another meter size or type of account. Check them against the answers here.")
    if is_higher:
        yield _("It may carry an unpaid balance or a late fee.")
    else:
        yield _("It may carry a credit or a discount.")


def _about_paper_bill(visit: Visit, what_if: WhatIf, paper_total: Number | None) -> dict[str, Any]:
    if paper_total is None:
        return {"gap": None, "findings": [], "reasons": []}
    gap = explain_gap(what_if, to_cents(paper_total))
    reasons = []
    if abs(gap.rest) > ROUNDING:
        reasons = list(_other_reasons(what_if.result, is_higher=gap.rest > 0))
    findings = list(_gap_findings(visit, what_if.result, gap))
    return {"gap": _gap_heading(gap), "findings": findings, "reasons": reasons}


def _paper_total_field(visit: Visit) -> Field:
    return Field(
        "paper_total",
        _("Total on your paper bill"),
        visit.given.get("paper_total", ""),
        _("Optional. See how far it is from this estimate, and why."),
        is_number=True,
        prefix="$",
    )


def explain(visit: Visit) -> HttpResponse:
    result = visit.price()
    people = visit.option("household_size", read_people)
    paper_total = visit.option("paper_total", read_number)

    own_fields = []
    people_billed = [result.numbers[key] for key in PEOPLE if key in result.numbers]
    if people_billed:  # the rates ask for the household's size, so the form has its box already
        people = people_billed[0]
    elif "usage" in result.asked:
        help_text = _("Optional. We compare your usage with a home of that size.")
        own_fields.append(household_field(visit, help_text))
    own_fields.append(_paper_total_field(visit))
    form = build_form(visit, [result], own=own_fields)
    if result.bill is None:
        return visit.render(form=form)

    what_if = visit.what_if(result)
    is_metered = "usage" in result.numbers
    diagnosis = diagnose(what_if, people)
    return visit.render(
        form=form,
        bill=statement(visit.utility, result.bill, visit.today),
        usage_remark=usage_remark(visit, result),
        is_example=visit.rests_on_example("usage", [result]),
        diagnosis=diagnosis,
        knows_household=bool(people),
        kinds=[cause.kind for cause in diagnosis.causes],
        may_leak=diagnosis.usual is not None and diagnosis.usual.times >= HIGH,
        what_ifs=_what_ifs(what_if, result.unit) if is_metered else [],
        minimums=[line for line in result.bill.lines if line.is_minimum and not line.charge.stops_at_zero],
        ladders=[drawn_ladder(ladder) for ladder in ladders(result)],
        growth=growth(what_if, result.unit) if is_metered else None,
        **_about_paper_bill(visit, what_if, paper_total),
    )
