"""What a change to a question's choices does to the charges that have prices for them."""

from dataclasses import replace

from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import Question
from tariffs.engine.tariff import Charge, Notice, RateBook
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed, quoted
from tariffs.review.places import place_of

from . import stages


def _without_rows(charge: Charge, key: str, removed: list[str]) -> Charge:
    column, rows = charge.by.index(key), []
    for row in charge.rows:
        choices = list(row.choices)
        choices[column] = tuple(value for value in choices[column] if value not in removed)
        if choices[column]:
            rows.append(row._replace(choices=tuple(choices)))
    return replace(charge, rows=tuple(rows))


def _following(charge: Charge, was: Question, question: Question, book: RateBook) -> Charge:
    """A charge with prices by this question, after the change."""
    removed = [value for value in stages.values_used(charge, was) if value not in question.labels]
    added = [value for value in question.labels if value not in was.labels]
    if removed and added:
        message = _(
            "%(charge)s has prices for %(choices)s. To reword a choice and keep its prices, change only its "
            "line. Add or remove other choices after you have saved that."
        )
        labels = listed(quoted(was.labels[value]) for value in removed)
        raise Unreadable(message % {"charge": quoted(place_of(charge, book)), "choices": labels})
    if stages.question_of(charge, book) == was:
        ticked = [value for value in charge.applies[was.key] if value not in removed]
        # A charge for every stage, or for the highest, is for a new one too. It then needs a price there.
        if stages.stages_in(was)[-1] in charge.applies[was.key]:
            ticked += [value for value in added if value != question.default]
        if ticked:
            charge = replace(charge, applies={**charge.applies, was.key: tuple(ticked)})
    return _without_rows(charge, was.key, removed)


def _require_ticks(rule: Charge | Notice, was: Question, question: Question, book: RateBook) -> None:
    place = quoted(place_of(rule, book))
    is_used = was.key in rule.applies or (isinstance(rule, Charge) and was.key in rule.by)
    if is_used and not question.is_choice:
        raise Unreadable(_("This must stay a list, because %s uses it.") % place)
    if missing := [value for value in rule.applies.get(was.key, ()) if value not in question.labels]:
        message = _("%(rule)s is ticked for %(choices)s. Untick that before removing the choice.")
        raise Unreadable(message % {"rule": place, "choices": listed(map(was.short, missing))})


def with_question(book: RateBook, question: Question) -> RateBook:
    """A removed choice takes its prices with it. Refused if a charge or a notice is ticked for one."""
    was = book.question[question.key]
    charges = []
    for charge in book.charges:
        is_priced_by_it = question.is_choice and was.key in charge.by
        charges.append(_following(charge, was, question, book) if is_priced_by_it else charge)
    questions = (question if each.key == was.key else each for each in book.questions)
    after = replace(book, questions=tuple(questions), charges=tuple(charges))
    for rule in after.rules:
        _require_ticks(rule, was, question, book)
    return after
