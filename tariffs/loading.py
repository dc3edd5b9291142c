"""Puts utilities read from files into the database, without ever overriding staff."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from . import catalog
from .engine import tariff
from .engine import utility as engine
from .engine.errors import Unreadable
from .models import (
    Event,
    HelpTopic,
    Origin,
    PostedRate,
    ProposalStatus,
    Revision,
    Schedule,
    Status,
    Translation,
    Utility,
)
from .models.books import to_value, validate
from .models.draft import refuse
from .models.proposal import WORDING, draft_proposal
from .models.schedule import create_draft, published_rates
from .models.utility import DETAILS, LISTED_DETAILS, can_vouch
from .review.errors.schedule import errors as schedule_errors
from .review.findings import Finding, stopping_a_file
from .review.postings import posting_errors
from .review.real_bills import real_bill_errors, real_bill_warnings


class _Outcome(NamedTuple):
    line: str
    published: Schedule | None
    warnings: list[Finding]


def _yields_to(kept: str, offered: str) -> bool:
    return Origin.values.index(kept) <= Origin.values.index(offered) and kept != Origin.STAFF


def _left_alone(what: object, origin: str) -> str:
    reason = (
        _("staff changed or withdrew it") if origin == Origin.STAFF else _("it was loaded from another file")
    )
    return _("Left alone %(what)s: %(reason)s.") % {"what": what, "reason": reason}


def require_sound(schedule: tariff.Schedule) -> list[Finding]:
    """Returns the errors that do not stop a file, to be printed as warnings."""
    found = schedule_errors(schedule)
    if errors := stopping_a_file(found):
        raise Unreadable("\n".join(f"{schedule.effective_from}, {error}" for error in errors))
    return found


def warning_lines(found: list[Finding]) -> list[str]:
    return [
        line
        for finding in found
        for line in (
            "  " + _("Warning: %s") % f"{finding.place}: {finding.message}",
            *(f"    - {detail}" for detail in finding.details),
        )
    ]


def _wrong_real_bills(utility: Utility, value: engine.Utility) -> list[str]:
    """By the rates in the database, for those of the file's schedules that have real bills."""
    days = {schedule.effective_from for schedule in value.schedules if schedule.book.real_bills}
    if not days:
        return []
    rates = published_rates(utility)
    return [
        f"{schedule.effective_from}, {error}"
        for schedule in rates.schedules
        if schedule.effective_from in days
        for error in real_bill_errors(rates, schedule)
    ]


def _real_bill_warnings(row: Schedule) -> list[Finding]:
    baseline, after = row.baseline(), row.to_engine()
    before = baseline.to_engine() if baseline else None
    return list(real_bill_warnings(row.surroundings(after), before, after))


def load_utility(value: engine.Utility, origin: str, who: str, why: str, *, warn: bool = False) -> list[str]:
    """Returns a line for each thing changed or left alone. The caller supplies the transaction.

    With `warn`, each schedule that is added or corrected is followed by what a publisher would have to tick.
    """
    utility, report = _load_details(value, origin, who, why)
    rates_before = published_rates(utility)
    wrong_before = _wrong_real_bills(utility, value)
    today = catalog.today(utility) if warn else None
    outcomes = [
        each
        for schedule in value.schedules
        for each in _load_schedule(utility, schedule, origin, who, why, today)
    ]
    posted = [
        line
        for rate in value.posted
        for line in _load_posted(PostedRate(utility=utility, **rate._asdict()), origin, who, why)
    ]
    # Only now is all in place that a real bill can rest on. One that staff put out of step stops nothing.
    fresh = tuple(f"{each.published.effective_from}, " for each in outcomes if each.published)
    wrong = _wrong_real_bills(utility, value)
    if wrong := [error for error in wrong if error.startswith(fresh) or error not in wrong_before]:
        raise Unreadable("\n".join(wrong))
    if outcomes:
        refuse(posting_errors(rates_before, published_rates(utility)))
    for line, row, found in outcomes:
        report += [line, *warning_lines([*found, *_real_bill_warnings(row)] if row and warn else [])]
    report += posted
    report += _load_proposal(utility, value, origin, who, why, today)
    report += _load_translations(utility, value, origin, who, why)
    loaded = utility.schedules.filter(status=Status.PUBLISHED, origin=origin)
    dropped = loaded.exclude(effective_from__in=[schedule.effective_from for schedule in value.schedules])
    return report + [_("Left alone %s: it is not in the file.") % schedule for schedule in dropped]


def _load_details(value: engine.Utility, origin: str, who: str, why: str) -> tuple[Utility, list[str]]:
    details = {name: getattr(value, name) for name in DETAILS}
    details |= {name: "\n".join(getattr(value, name)) for name in LISTED_DETAILS}
    utility = Utility.objects.filter(slug=value.slug).first() or Utility(
        slug=value.slug, origin=origin, is_vouched_for=can_vouch(who)
    )
    topics = tuple(to_value(engine.HelpTopic, row) for row in utility.help.all()) if utility.pk else ()
    if topics == value.help and all(getattr(utility, name) == detail for name, detail in details.items()):
        return utility, []
    what = _("the details of %s") % (utility.name or value.name)
    if not _yields_to(utility.origin, origin):
        return utility, [_left_alone(what, utility.origin)]
    report = [_("Updated %s.") % what] if utility.pk else []
    vars(utility).update(details, origin=origin)
    validate(utility)
    utility.save()
    utility.help.all().delete()
    for topic in value.help:
        validate(row := HelpTopic(utility=utility, **asdict(topic)))
        row.save()
    Event.objects.create(utility=utility, who=who, what=_("Loaded %s") % what, why=why)
    return utility, report


def _load_translations(utility: Utility, value: engine.Utility, origin: str, who: str, why: str) -> list[str]:
    """Text by text, so that one that staff reworded does not hold back the rest."""
    stored = {(row.language, row.english): row for row in utility.translations.all()}
    fresh = [
        Translation(utility=utility, language=language, english=english, text=text, origin=origin)
        for language, texts in value.translations.items()
        for english, text in texts.items()
        if not (row := stored.get((language, english)))
        or (row.text != text and _yields_to(row.origin, origin))
    ]
    if not fresh:
        return []
    with Revision.advancing():
        for row in fresh:
            validate(row)
            if older := stored.get((row.language, row.english)):
                older.delete()
        Translation.objects.bulk_create(fresh)
    what = _("Loaded translations for %(utility)s: %(count)d") % {"utility": utility, "count": len(fresh)}
    Event.objects.create(utility=utility, who=who, what=what, why=why)
    return [f"{what}."]


def _load_schedule(
    utility: Utility, value: tariff.Schedule, origin: str, who: str, why: str, warn_on: date | None
) -> Iterator[_Outcome]:
    same_day = utility.schedules.filter(effective_from=value.effective_from, proposal=None)
    known = same_day.exclude(status=Status.DRAFT)
    live = known.filter(status=Status.PUBLISHED).first()
    if live and live.to_engine().same_as(value):
        return
    passed_over = require_sound(value)
    dates = (value.effective_from, value.effective_to or value.effective_from)
    in_the_way = [*known, *utility.schedules.filter(status=Status.PUBLISHED, effective_from__range=dates)]
    if kept := next((schedule for schedule in in_the_way if not _yields_to(schedule.origin, origin)), None):
        yield _Outcome(_left_alone(kept, kept.origin), None, [])
        return
    draft = create_draft(utility, value, origin=origin, replaces=live)
    found = [*passed_over, *draft.warnings(warn_on, alone=False)] if warn_on else []
    draft.publish(who, why, detail="\n".join(warning_lines(found)), alone=False)
    yield _Outcome((_("Corrected %s.") if live else _("Added %s.")) % draft, draft, found)


def _is_same(one: engine.Proposal, other: engine.Proposal) -> bool:
    return (
        all(getattr(one, name) == getattr(other, name) for name in WORDING)
        and len(one.steps) == len(other.steps)
        and all(map(tariff.Schedule.same_as, one.steps, other.steps))
    )


def _load_proposal(
    utility: Utility, value: engine.Utility, origin: str, who: str, why: str, warn_on: date | None
) -> list[str]:
    offered, named = value.proposal, _("the proposal “%s”")
    live = utility.proposals.filter(status=ProposalStatus.PUBLIC).first()
    if offered is None:
        if live is None or live.origin != origin:
            return []
        days = {schedule.effective_from for schedule in value.schedules}
        if not days.issuperset(live.steps.values_list("effective_from", flat=True)):
            return [_("Left alone %s: it is not in the file.") % (named % live)]
        live.note_adoption(who, why)
        return [_("Closed %s: the file gives its steps as adopted rates.") % (named % live)]
    if live and _is_same(live.to_engine(), offered):
        return []
    # One with the same title or a step on the same day is this one, as staff corrected or decided it.
    days = {step.effective_from for step in offered.steps}
    for known in utility.proposals.exclude(status=ProposalStatus.DRAFT):
        is_this = known == live or known.title == offered.title or known.steps.filter(effective_from__in=days)
        if is_this and not _yields_to(known.origin, origin):
            return [_left_alone(named % known, known.origin)]
    passed_over = dict.fromkeys(error for step in offered.steps for error in require_sound(step))
    draft = draft_proposal(utility, offered, origin=origin, replaces=live)
    found = warning_lines([*passed_over, *draft.warnings(warn_on)]) if warn_on else []
    draft.make_public(who, why, detail="\n".join(found))
    return [(_("Corrected %s.") if live else _("Added %s.")) % (named % draft), *found]


def _load_posted(rate: PostedRate, origin: str, who: str, why: str) -> Iterator[str]:
    validate(rate)
    others = list(rate.overlapping())
    if any(other.is_live and other.to_engine() == rate.to_engine() for other in others):
        return
    if kept := next((other for other in others if not _yields_to(other.origin, origin)), None):
        yield _left_alone(kept, kept.origin)
        return
    for other in others:
        if other.is_live:
            other.set_live(False, who, why, origin)
    rate.set_live(True, who, why, origin)
    yield _("Posted %s.") % rate


def import_schedule(value: engine.Utility, origin: str, who: str, why: str) -> tuple[Schedule, bool]:
    """One schedule from another format, as a draft. If the site has it already: that one, and False."""
    (schedule,) = value.schedules
    require_sound(schedule)
    utility = (
        Utility.objects.filter(slug=value.slug).first() or _load_details(value, Origin.FILE, who, why)[0]
    )
    same_day = utility.schedules.filter(effective_from=schedule.effective_from, proposal=None)
    for known in same_day.exclude(status=Status.REPLACED):
        if known.to_engine().same_as(schedule):
            return known, False
    draft = create_draft(
        utility, schedule, origin=origin, replaces=same_day.filter(status=Status.PUBLISHED).first()
    )
    draft.record(who, _("Imported a draft"), why)
    return draft, True
