"""The engine's values as JSON. Money and quantities are strings of digits, so no reader rounds them."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import date
from typing import Any

from tariffs.analysis.history import HistoryBill
from tariffs.analysis.proposed_bills import FutureBill, Outlook
from tariffs.analysis.usage_bills import PeriodBill, UsageBills
from tariffs.engine.bill import Bill, Line
from tariffs.engine.errors import Problem
from tariffs.engine.estimate import Estimate, estimate
from tariffs.engine.numbers import Number, amount, digits
from tariffs.engine.questions import Question
from tariffs.engine.tariff import QUOTES, Schedule
from tariffs.engine.utility import Proposal, Utility
from tariffs.formats.usage import UsageFile

Json = dict[str, Any]


def _money(cents: int | None) -> str | None:
    return None if cents is None else amount(cents)


def errors(problems: Iterable[Problem]) -> Json:
    return {"errors": [problem._asdict() for problem in problems]}


def summary(utility: Utility, today: date) -> Json:
    schedule = utility.nearest(today)
    return {
        "slug": utility.slug,
        "name": utility.name,
        "period": schedule.period,
        "unit": schedule.unit,
        **{name: getattr(utility, name) for name in ("rates_url", "kind", "phone", "website", "pay_url")},
    }


def _schedule(utility: Utility, schedule: Schedule) -> Json:
    last_day = utility.last_day(schedule)
    return {
        "effective_from": schedule.effective_from.isoformat(),
        "effective_to": last_day and last_day.isoformat(),
        "source": schedule.source,
        "source_url": schedule.source_url,
        "notes": schedule.notes,
    }


def _question(question: Question, default: str) -> Json:
    return {
        "key": question.key,
        "label": question.label,
        "kind": question.kind,
        "help": question.help,
        "default": default or None,
        "example": question.example or None,
        "from_dates": question.is_dated,
        "choices": [
            {
                "value": choice.value,
                "label": question.labels[choice.value],
                "each": choice.each or None,
                "starts": choice.starts or None,
            }
            for choice in question.choices
        ],
    }


def details(utility: Utility, day: date) -> Json:
    schedule = utility.nearest(day)
    book, chosen = schedule.book, estimate(utility, {}, max(day, schedule.effective_from)).account.chosen
    return summary(utility, day) | {
        "questions": [_question(each, chosen.get(each.key, each.default)) for each in book.questions],
        "schedules": [_schedule(utility, each) for each in utility.schedules],
        "has_proposal": utility.proposal is not None,
        "occasions": [occasion for occasion in book.occasions if occasion in QUOTES],
        "fees": list(map(asdict, book.fees)),
        "help": list(map(asdict, utility.help)),
    }


def _line(line: Line) -> Json:
    return {
        "service": line.charge.service,
        "label": line.label,
        "quantity": digits(line.quantity),
        "unit": line.unit,
        "price": digits(line.price, 10, 2),
        "amount": amount(line.cents),
        "explanation": line.explanation,
        "citation": line.citation,
        "effective_from": line.schedule.effective_from.isoformat(),
        "share": line.share and line.share._asdict(),
    }


def _notices(priced: Bill) -> list[Json]:
    return [
        {"code": each.code, "text": each.text, "amount": _money(priced.extras.get(each))}
        for each in priced.remarks
    ]


def _priced(priced: Bill) -> Json:
    return {
        "period": priced.period,
        "subtotals": {service: amount(cents) for service, cents in priced.by_service.items()},
        "total": amount(priced.cents),
        "total_with_extras": amount(priced.cents_with_extras),
        "notices": _notices(priced),
    }


def bill(utility: Utility, priced: Bill) -> Json:
    return {
        "utility": utility.slug,
        "occasion": priced.occasion,
        "schedules": [_schedule(utility, schedule) for schedule in priced.schedules],
        "lines": list(map(_line, priced.lines)),
        "monthly": _money(priced.monthly_cents),
        **_priced(priced),
    }


def history_entry(utility: Utility, entry: HistoryBill, today: date) -> Json:
    return {
        **_schedule(utility, entry.schedule),
        **_priced(entry.bill),
        "upcoming": entry.schedule.effective_from > today,
        "change": _money(entry.change),
        "change_percent": _percent(entry.percent),
    }


def _percent(percent: Number | None) -> str | None:
    return None if percent is None else digits(percent, 1, 1)


def _step(utility: Utility, step: FutureBill) -> Json:
    priced = step.result.require()
    return {
        **bill(utility, priced),
        "effective_from": step.day.isoformat(),
        "change": _money(step.change),
        "monthly_change": _money(step.monthly_change),
        "change_percent": _percent(step.percent),
        "adopted": step.is_adopted,
    }


def _adds(step: FutureBill, current: Estimate) -> Json | None:
    if step.adds is None:
        return None
    return {
        "to_rates_of": (step.adopted or current).schedule.effective_from.isoformat(),
        "change": amount(step.adds.cents),
        "monthly_change": amount(step.adds.monthly_cents),
        "change_percent": _percent(step.adds.percent),
    }


def proposal(utility: Utility, proposed: Proposal, found: Outlook) -> Json:
    return {
        "title": proposed.title,
        "summary": proposed.summary,
        "hearing": proposed.hearing and proposed.hearing.isoformat(),
        "url": proposed.url,
        "current": bill(utility, found.current.require()),
        "steps": [_step(utility, step) | {"adds": _adds(step, found.current)} for step in found.steps],
        "adopted_steps": [_step(utility, step) for step in found.adopted if step.result.bill],
    }


def _period(period: PeriodBill) -> Json:
    return {
        "start": period.start.isoformat(),
        "end": period.end.isoformat(),
        "usage": digits(period.usage),
        "unit": period.unit,
        "partial": period.partial,
        "covered_days": period.covered_days,
        "estimated": period.estimated,
        "averages": {key: digits(volume) for key, volume in period.averages.items()},
        "total": period.bill and amount(period.bill.cents),
        "notices": _notices(period.bill) if period.bill else [],
        **errors(period.problems),
    }


def usage_bills(read: UsageFile, priced: UsageBills) -> Json:
    leak = priced.leak
    return {
        "periods": list(map(_period, priced.periods)),
        "read_as": {setting.key: setting.value for setting in read.settings},
        "notes": [*read.notes, *priced.notes],
        "leak": leak
        and {"text": leak.text, "gallons_a_day": digits(leak.gallons_a_day, 1), "cost": _money(leak.cents)},
    }
