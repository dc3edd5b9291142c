"""What an imported bill does not know."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from django.utils.translation import gettext as _

from tariffs.engine.questions import Question
from tariffs.engine.tariff import REFUSAL, Notice
from tariffs.engine.words import listed

from ..documents import Located
from .algebra import renamed
from .charges import ClassCharges
from .inputs import answer_key, choice_value, is_season
from .wording import label, plain

MOST_LISTED = 8


def notices(
    questions: tuple[Question, ...], priced: Iterable[ClassCharges], refused: Mapping[str, Located]
) -> tuple[Notice, ...]:
    """Classes that have the same thing to say share one notice."""
    found = [(name, _refusal(name, error)) for name, error in refused.items()]
    for part in priced:
        found += [(part.customer.name, notice) for notice in _notices(part, questions)]
    shared: dict[str, Notice] = {}
    for name, notice in found:
        classes = shared.get(notice.text, notice).applies.get("class", ())
        shared[notice.text] = replace(notice, applies={"class": (*classes, choice_value(name))})
    return tuple(shared.values())


def _refusal(name: str, error: Located) -> Notice:
    text = _("“%(class)s” cannot be priced here, so please ask the utility. The reason: %(cause)s")
    return Notice(REFUSAL, text % {"class": label(name), "cause": plain(error.cause)[:800]}, question="class")


def _notices(part: ClassCharges, questions: tuple[Question, ...]) -> Iterator[Notice]:
    customer = part.customer
    for name, test, keys in part.inputs.counts.gaps(customer):
        text = _("The rates for “%(class)s” are published only where “%(question)s” is one of: %(keys)s.")
        text %= {"class": label(customer.name), "question": label(name), "keys": plain(listed(keys))}
        condition = renamed(test, answer_key).write()
        yield Notice(REFUSAL, text, condition=condition, question=answer_key(name))
    if unbilled := [label(customer.spelled[name]) for name in customer.off_the_bill()]:
        text = _("The published rates list these, but leave them off the bill: %s.")
        if len(unbilled) > MOST_LISTED:
            unbilled = [*unbilled[:MOST_LISTED], "…"]
        yield Notice("not-included", text % listed(unbilled))
    if {line.service for line in part.lines} == {"water"}:
        yield Notice("not-included", _("This is for water only. Sewer service may be billed on top of it."))
    for question in questions:
        if question.key not in part.reach:
            continue
        if is_season(question):
            # Once its choices have first days the calendar answers it, which silences this.
            text = _(
                "We do not know which days each season covers, "
                "so this bill takes “%(question)s” to be: {%(key)s}."
            )
            text %= {"question": question.label, "key": question.key}
            yield Notice("assumption", text, condition=f"not given({question.key})", prominent=True)
        elif len(question.choices) > 1:
            text = _("“%(question)s” was not answered, so this bill takes it to be: {%(key)s}.")
            text %= {"question": question.label, "key": question.key}
            yield Notice("assumption", text, condition=f"not given({question.key})")
        elif question.kind == "money":
            text = _("The published rates do not give “%s”. This bill uses the amount entered for it.")
            yield Notice("assumption", text % question.label, prominent=True)
