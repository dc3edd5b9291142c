"""Puts utilities read from files into the database, without ever overriding staff."""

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
    Proposal,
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
    """What became of one of the file's schedules."""

    line: str
    published: Schedule | None
    warnings: list[Finding]


def _yields_to(kept: str, offered: str) -> bool:
    """Whether something of one origin may be replaced from another. A file outranks a bundled fixture."""
    if kept == Origin.STAFF:
        return False
    return Origin.values.index(kept) <= Origin.values.index(offered)


def _left_alone(what: object, origin: str) -> str:
    if origin == Origin.STAFF:
        reason = _("staff changed or withdrew it")
    else:
        reason = _("it was loaded from another file")
    return _("Left alone %(what)s: %(reason)s.") % {"what": what, "reason": reason}


def require_sound(schedule: tariff.Schedule) -> list[Finding]:
    """Returns the errors that do not stop a file, to be printed as warnings."""
    found = schedule_errors(schedule)
    if errors := stopping_a_file(found):
        raise Unreadable("\n".join(f"{schedule.effective_from}, {error}" for error in errors))
    return found


def warning_lines(found: list[Finding]) -> list[str]:
    lines = []
    for finding in found:
        lines.append("  " + _("Warning: %s") % f"{finding.place}: {finding.message}")
        for detail in finding.details:
            lines.append(f"    - {detail}")
    return lines


def _wrong_real_bills(utility: Utility, value: engine.Utility) -> list[str]:
    """By the rates in the database, for those of the file's schedules that have real bills."""
    days = {schedule.effective_from for schedule in value.schedules if schedule.book.real_bills}
    if not days:
        return []
    rates = published_rates(utility)
    wrong = []
    for schedule in rates.schedules:
        if schedule.effective_from in days:
            wrong += [f"{schedule.effective_from}, {error}" for error in real_bill_errors(rates, schedule)]
    return wrong


def _require_real_bills_to_match(
    utility: Utility, value: engine.Utility, outcomes: list[_Outcome], wrong_before: list[str]
) -> None:
    """One that staff had already put out of step stops nothing, unless its schedule was just loaded."""
    just_loaded = tuple(f"{each.published.effective_from}, " for each in outcomes if each.published)
    wrong = []
    for error in _wrong_real_bills(utility, value):
        if error.startswith(just_loaded) or error not in wrong_before:
            wrong.append(error)
    if wrong:
        raise Unreadable("\n".join(wrong))


def _real_bill_warnings(row: Schedule) -> list[Finding]:
    baseline, after = row.baseline(), row.to_engine()
    before = baseline.to_engine() if baseline else None
    return list(real_bill_warnings(row.surroundings(after), before, after))


def load_utility(value: engine.Utility, origin: str, who: str, why: str, *, warn: bool = False) -> list[str]:
    """Returns a line for each thing changed or left alone. The caller supplies the transaction.

    With `warn`, each schedule that is added or corrected is followed by its warnings.
    """
    utility, report = _load_details(value, origin, who, why)
    rates_before = published_rates(utility)
    wrong_before = _wrong_real_bills(utility, value)
    today = catalog.today(utility) if warn else None

    outcomes = []
    for schedule in value.schedules:
        outcome = _load_schedule(utility, schedule, origin, who, why, today)
        if outcome:
            outcomes.append(outcome)
    posted: list[str] = []
    for rate in value.posted:
        posted += _load_posted(PostedRate(utility=utility, **rate._asdict()), origin, who, why)

    # Only now is all in place that a real bill can rest on.
    _require_real_bills_to_match(utility, value, outcomes, wrong_before)
    if outcomes:
        refuse(posting_errors(rates_before, published_rates(utility)))

    for outcome in outcomes:
        report.append(outcome.line)
        if warn and outcome.published:
            report += warning_lines(outcome.warnings + _real_bill_warnings(outcome.published))
    report += posted
    report += _load_proposal(utility, value, origin, who, why, today)
    report += _load_translations(utility, value, origin, who, why)

    loaded = utility.schedules.filter(status=Status.PUBLISHED, origin=origin)
    for dropped in loaded.exclude(effective_from__in=[each.effective_from for each in value.schedules]):
        report.append(_("Left alone %s: it is not in the file.") % dropped)
    return report


def _load_details(value: engine.Utility, origin: str, who: str, why: str) -> tuple[Utility, list[str]]:
    details = {name: getattr(value, name) for name in DETAILS}
    details |= {name: "\n".join(getattr(value, name)) for name in LISTED_DETAILS}
    utility = Utility.objects.filter(slug=value.slug).first()
    if utility is None:
        utility = Utility(slug=value.slug, origin=origin, is_vouched_for=can_vouch(who))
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
        row = HelpTopic(utility=utility, **asdict(topic))
        validate(row)
        row.save()
    Event.objects.create(utility=utility, who=who, what=_("Loaded %s") % what, why=why)
    return utility, report


def _load_translations(utility: Utility, value: engine.Utility, origin: str, who: str, why: str) -> list[str]:
    """Text by text, so that one that staff reworded does not hold back the rest."""
    stored = {(row.language, row.english): row for row in utility.translations.all()}
    fresh = []
    for language, texts in value.translations.items():
        for english, text in texts.items():
            older = stored.get((language, english))
            if older and (older.text == text or not _yields_to(older.origin, origin)):
                continue
            fresh.append(
                Translation(utility=utility, language=language, english=english, text=text, origin=origin)
            )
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
) -> _Outcome | None:
    """None if the site has these very rates already. With `warn_on`, warnings are sought as of that day."""
    same_day = utility.schedules.filter(effective_from=value.effective_from, proposal=None)
    known = same_day.exclude(status=Status.DRAFT)
    live = known.filter(status=Status.PUBLISHED).first()
    if live and live.to_engine().same_as(value):
        return None
    passed_over = require_sound(value)
    dates = (value.effective_from, value.effective_to or value.effective_from)
    in_the_way = [*known, *utility.schedules.filter(status=Status.PUBLISHED, effective_from__range=dates)]
    for schedule in in_the_way:
        if not _yields_to(schedule.origin, origin):
            return _Outcome(_left_alone(schedule, schedule.origin), None, [])
    draft = create_draft(utility, value, origin=origin, replaces=live)
    found = [*passed_over, *draft.warnings(warn_on, alone=False)] if warn_on else []
    draft.publish(who, why, detail="\n".join(warning_lines(found)), alone=False)
    message = _("Corrected %s.") if live else _("Added %s.")
    return _Outcome(message % draft, draft, found)


def _is_same(one: engine.Proposal, other: engine.Proposal) -> bool:
    return (
        all(getattr(one, name) == getattr(other, name) for name in WORDING)
        and len(one.steps) == len(other.steps)
        and all(map(tariff.Schedule.same_as, one.steps, other.steps))
    )


def _proposal_name(proposal: Proposal) -> str:
    return _("the proposal “%s”") % proposal


def _close_if_adopted(live: Proposal, value: engine.Utility, who: str, why: str) -> str:
    """For a public proposal that came from a file, and that the file no longer has."""
    days = {schedule.effective_from for schedule in value.schedules}
    if not days.issuperset(live.steps.values_list("effective_from", flat=True)):
        return _("Left alone %s: it is not in the file.") % _proposal_name(live)
    live.note_adoption(who, why)
    return _("Closed %s: the file gives its steps as adopted rates.") % _proposal_name(live)


def _load_proposal(
    utility: Utility, value: engine.Utility, origin: str, who: str, why: str, warn_on: date | None
) -> list[str]:
    offered = value.proposal
    live = utility.proposals.filter(status=ProposalStatus.PUBLIC).first()
    if offered is None:
        if live and live.origin == origin:
            return [_close_if_adopted(live, value, who, why)]
        return []
    if live and _is_same(live.to_engine(), offered):
        return []

    # One with the same title or a step on the same day is this one, as staff corrected or decided it.
    days = {step.effective_from for step in offered.steps}
    for known in utility.proposals.exclude(status=ProposalStatus.DRAFT):
        if _yields_to(known.origin, origin):
            continue
        if known == live or known.title == offered.title or known.steps.filter(effective_from__in=days):
            return [_left_alone(_proposal_name(known), known.origin)]

    passed_over = []
    for step in offered.steps:
        passed_over += require_sound(step)
    draft = draft_proposal(utility, offered, origin=origin, replaces=live)
    warnings = []
    if warn_on:
        warnings = warning_lines([*dict.fromkeys(passed_over), *draft.warnings(warn_on)])
    draft.make_public(who, why, detail="\n".join(warnings))
    message = _("Corrected %s.") if live else _("Added %s.")
    return [message % _proposal_name(draft), *warnings]


def _load_posted(rate: PostedRate, origin: str, who: str, why: str) -> list[str]:
    validate(rate)
    others = list(rate.overlapping())
    if any(other.is_live and other.to_engine() == rate.to_engine() for other in others):
        return []
    for other in others:
        if not _yields_to(other.origin, origin):
            return [_left_alone(other, other.origin)]
    for other in others:
        if other.is_live:
            other.set_live(False, who, why, origin)
    rate.set_live(True, who, why, origin)
    return [_("Posted %s.") % rate]


def import_schedule(value: engine.Utility, origin: str, who: str, why: str) -> tuple[Schedule, bool]:
    """One schedule from another format, as a draft. If the site has it already: that one, and False."""
    (schedule,) = value.schedules
    require_sound(schedule)
    utility = Utility.objects.filter(slug=value.slug).first()
    if utility is None:
        utility, _report = _load_details(value, Origin.FILE, who, why)
    same_day = utility.schedules.filter(effective_from=schedule.effective_from, proposal=None)
    for known in same_day.exclude(status=Status.REPLACED):
        if known.to_engine().same_as(schedule):
            return known, False
    live = same_day.filter(status=Status.PUBLISHED).first()
    draft = create_draft(utility, schedule, origin=origin, replaces=live)
    draft.record(who, _("Imported a draft"), why)
    return draft, True
