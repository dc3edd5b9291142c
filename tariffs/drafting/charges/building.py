"""From a form's answers to the charge, in its place in the book and with the questions that it needs."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from tariffs.drafting.grid import read_cell
from tariffs.drafting.rises import rekeyed
from tariffs.engine.bill import PERCENT
from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import Choice, Question
from tariffs.engine.tariff import SERVICES, STOPS_AT_ZERO, Charge, RateBook, Row, Schedule, Ticks, Tier
from tariffs.engine.words import gettext as _
from tariffs.review.places import place_of

from . import order, wording
from .asking import Blame, QuestionBuilder, stages_typed
from .kinds import LIST, SEASONS, SIZES, STAGES, Values, has_tiers, is_on_water, is_percent
from .needs import without_spare_questions
from .recipes import (
    GALLONS_IN,
    PEOPLE,
    WHOLE_BILL,
    Each,
    Indoor,
    Limit,
    Percent,
    Quantity,
    Recipe,
    Water,
    total_of,
)

# The boxes whose answers are a charge's fields, as they stand.
AS_STORED = ("label", "service", "explanation", "citation", "has_gaps", "rises", "assumption")
Tiers = list[tuple[Limit, str]]  # each with its price
Rows = Sequence[tuple[dict[str, str], Tiers]]  # each with its answer to what the price depends on


def total_names() -> dict[str, str]:
    """The totals that a percentage can be taken on, by their formulas."""
    names = {WHOLE_BILL: _("The whole bill")}
    for service, name in SERVICES.items():
        names[total_of(service)] = _("%s: every charge") % _(name)
    return names


def _figures(charge: Charge) -> dict[tuple[str, ...], list[Tier]]:
    """A charge's table as the form would store it: a price of 5 is 5.00."""
    table = {}
    for answers, tiers in charge.table.items():
        table[answers] = [Tier(tier.up_to, read_cell(tier.price, is_price=True)) for tier in tiers]
    return table


def _as_sets(applies: Ticks) -> dict[str, set[str]]:
    return {key: set(values) for key, values in applies.items()}


class Builder:
    def __init__(self, schedule: Schedule, stored: Charge | None, answers: Values, applies: Ticks) -> None:
        self.schedule, self.book, self.stored, self.answers = schedule, schedule.book, stored, answers
        self.asking = QuestionBuilder(schedule, stored, answers)
        self.text = self.asking.text
        self.kind = self.text("kind")
        self.applies = dict(applies)

    def build(self, axes: Iterable[str], rows: Rows) -> tuple[Charge, RateBook]:
        """`axes` are what the price depends on."""
        quantity, per = self._quantity()
        limits = [limit for _answers, tiers in rows for limit, _price in tiers]
        recipe = self._recipe(quantity, limits)
        by, table = self._table(axes, rows, recipe)
        if not table:
            raise Unreadable(_("Enter at least one price."))
        self._who(by, table)
        charge = Charge(
            self.asking.key or self.asking.free_name(f"{self.text('service')} {self.text('label')}"),
            **{name: self.answers[name] for name in (*AS_STORED, "occasion")},
            applies=self.applies,
            per=per,
            method=self.text("method") if has_tiers(self.answers) else "fixed",
            minimum=self._minimum(),
            by=by,
            rows=table,
            entered_as=self.kind,
        )
        charge = recipe.written_into(charge)
        if self.stored:
            charge = self._keeping_spellings(charge, self.stored)

        basis = self._basis(charge)
        try:
            book = order.with_charge(self.book, charge, basis, self.text("before"))
        except Unreadable as error:
            raise Blame("of", str(error)) from None
        book = replace(book, questions=tuple(self.asking.questions.values()))
        return book.charge[charge.key], without_spare_questions(self.book, book)

    # What it is charged on.

    def _quantity(self) -> tuple[Quantity, str]:
        """With what a price is per."""
        if is_on_water(self.answers):
            return self._water(), self.text("per")
        if is_percent(self.answers):
            return Percent(tuple(self.text("of"))), PERCENT
        if self.kind == "daily":
            return Each(self._days()), wording.phrase("day")
        if self.kind == "dwelling":
            return Each(self._dwellings()), wording.phrase("dwelling")
        if self.kind == "area":
            size = "" if self.text("count_size") == "1" else self.text("count_size")
            return Each(self.asking.count().key, size, self.text("count_rounding")), self.text("count_word")
        return Each(), ""

    def _days(self) -> str:
        return self.asking.need(wording.days_question()).key

    def _dwellings(self) -> str:
        return self.asking.named(wording.dwellings_question()).key

    def _water(self) -> Water:
        self.asking.named(wording.usage_question())
        water = Water(share=self.text("share"), most=self.text("most"))
        if self.kind != "sewer":
            return water
        is_optional = self.text("no_average") == "usage"
        season, during = self.asking.part_of_year()
        average, use = self.asking.average(is_optional=is_optional).key, self.text("average_use")
        return replace(water, average=average, use=use, season=season, during=during, is_optional=is_optional)

    def _basis(self, charge: Charge) -> order.Basis | None:
        if not is_percent(self.answers):
            return None
        terms, left_out = tuple(self.text("of")), tuple(self.text("left_out"))
        totals, group = total_names(), order.group_of(charge, self.book)
        for term in terms:
            if other := self.book.charge.get(term):
                is_of_earlier_group = order.group_of(other, self.book) < group
                is_counted_twice = is_of_earlier_group and order.is_within(terms, charge, other)
                part = place_of(other, self.book)
                whole = WHOLE_BILL if WHOLE_BILL in terms else total_of(other.service)
            else:
                is_counted_twice = term != WHOLE_BILL and WHOLE_BILL in terms
                part, whole = totals[term], WHOLE_BILL
            if is_counted_twice:
                message = _("“%(part)s” is part of “%(whole)s”, so it would count twice. Untick one of them.")
                raise Blame("of", message % {"part": part, "whole": totals[whole]})
            if term in left_out:
                raise Blame("left_out", _("“%s” is ticked both to count and to be left out.") % part)
        within = (key for key in left_out if order.is_within(terms, charge, self.book.charge[key]))
        return order.Basis(terms, tuple(within))

    def _minimum(self) -> str:
        if self.kind == "discount":
            return "" if self.text("is_credit") else STOPS_AT_ZERO
        return str(self.text("minimum"))

    # Where its tiers end.

    def _recipe(self, quantity: Quantity, limits: Sequence[Limit]) -> Recipe:
        times = []
        if self.text("limits") in ("dwelling", "both"):
            times.append(self._dwellings())
        if self.text("limits") in ("day", "both"):
            times.append(self._days())
        above, up_to = self.text("above"), self.text("up_to")
        if above and up_to and float(above) >= float(up_to):
            raise Blame("up_to", _("No bill can be over the first figure and at most this one."))
        if above or up_to:
            self.asking.named(wording.usage_question())
        own = self._own_figure(quantity, limits) if self.text("limits") == "own" else ""
        indoor = self._indoor() if any(limit.indoor for limit in limits) else Indoor()
        return Recipe(quantity, tuple(times), own, above, up_to, indoor)

    def _own_figure(self, quantity: Quantity, limits: Sequence[Limit]) -> str:
        is_used = any(limit.percent for limit in limits)
        if self.text("own_figure") == "none":
            if is_used:
                raise Blame("own_figure", _("A limit is a percentage. Say what it is a percentage of."))
            return ""
        if not is_used:
            raise Blame("own_figure", _("No limit uses this figure. For the figure itself, type 100%."))
        if self.text("own_figure") != "average":
            return self.asking.own_limit().key
        if isinstance(quantity, Water) and quantity.average:
            return quantity.average
        return self.asking.average(is_optional=False).key

    def _indoor(self) -> Indoor:
        people = self.asking.named(wording.people_question())
        if people.key != PEOPLE:
            message = _("The name “people” is taken by something that is not a number. Rename that.")
            raise Blame("people", message)
        self.asking.keep(replace(people, default=self.text("people")))
        return Indoor(self._days(), GALLONS_IN[self.schedule.unit], self.text("indoor_rounding"))

    # Its prices.

    def _stages(self) -> list[Choice]:
        try:
            return stages_typed(self.text("stages"), self.book, self.stored, self.text("shared"))
        except Unreadable as error:
            raise Blame("stages", str(error)) from None

    def _axis(self, axis: str) -> Question:
        if axis == SEASONS:
            return self.asking.seasons()
        if axis == SIZES:
            return self.asking.need(wording.size_question(self.text("sizes")))
        if axis == LIST:
            return self.asking.own_list()
        if axis == STAGES:
            stages = self._stages()
            question = self.asking.drought(stages)
            self.applies[question.key] = tuple(stage.value for stage in stages)
            return question
        return self.book.question[axis]

    def _choice(self, axis: str, question: Question, answer: str) -> str:
        """The question's value for one of the form's rows."""
        if axis == SEASONS:
            return question.seasons[self.text(f"season_start_{answer}")]
        if axis == LIST:
            labels = {choice.value: choice.label for choice in self.text("list_choices")}
            return question.read_choice(labels[answer])
        return answer if answer in question.labels else question.read_choice(answer)

    def _table(
        self, axes: Iterable[str], rows: Rows, recipe: Recipe
    ) -> tuple[tuple[str, ...], tuple[Row, ...]]:
        """The keys of the questions that the price depends on, and the rows."""
        questions = {axis: self._axis(axis) for axis in axes}
        keys = [question.key for question in questions.values()]
        if len(set(keys)) < len(keys):
            raise Blame("depends_on", _("Two of these are the same question. Untick one of them."))
        stored_order = self.stored.by if self.stored else ()
        usual_order = [*stored_order, *keys]
        in_order = sorted(questions, key=lambda axis: usual_order.index(questions[axis].key))
        table = []
        for answers, tiers in rows:
            choices = tuple((self._choice(axis, questions[axis], answers[axis]),) for axis in in_order)
            table.append(Row(choices, tuple(Tier(recipe.limit(limit), price) for limit, price in tiers)))
        return tuple(questions[axis].key for axis in in_order), tuple(table)

    # Who pays it.

    def _who(self, by: tuple[str, ...], rows: Sequence[Row]) -> None:
        if self.text("asks"):
            self.applies[self.asking.yes_or_no().key] = ("yes",)
        is_limited = self.applies or self.text("up_to") or self.text("above")
        was_for_everyone = self.stored and not (self.stored.applies or self.stored.condition)
        if self.kind == "discount" and not (is_limited or was_for_everyone):
            raise Blame("asks", _("Say who gets it: type a question, or tick the accounts."))

        self._limit_to_its_service(by, rows)

    def _limit_to_its_service(self, by: tuple[str, ...], rows: Sequence[Row]) -> None:
        """An account without sewer must not pay a sewer charge because no one thought to say so."""
        usual = self._usual_services(self.text("service"), self.text("of"))
        if "service" in by and any(row.choices[by.index("service")][0] not in usual for row in rows):
            return  # staff gave those accounts a price
        usual_before: tuple[str, ...] = ()
        if self.stored:
            basis = order.basis_of(self.stored, self.book)
            usual_before = self._usual_services(self.stored.service, basis.terms if basis else ())
        if usual != usual_before and set(self.applies.get("service", ())) == set(usual_before):
            self.applies.pop("service", None)
            if usual:
                self.applies["service"] = usual

    def _usual_services(self, service: str, counted: Iterable[str]) -> tuple[str, ...]:
        """The answers to "Services" that bring a charge of this service. None if any answer does."""
        question = self.book.question.get("service")
        if question is None or "both" not in question.labels or service not in ("water", "sewer"):
            return ()
        # A tax on the whole bill is for every account, whichever heading it is printed under.
        for term in counted:
            total = total_of(self.book.charge[term].service) if term in self.book.charge else term
            if total != total_of(service):
                return ()
        return tuple(each for each in ("both", service) if each in question.labels)

    def _keeping_spellings(self, charge: Charge, stored: Charge) -> Charge:
        """What means the same is left as it was written, so that saving changes only what was changed."""
        stages = self.asking.was.stages
        if self.kind == "drought" and stages and stages.key not in stored.by:
            by = tuple(key for key in charge.by if key != stages.key)
            with suppress(Unreadable):  # the stages now have different prices
                charge = rekeyed(charge, by, self.asking.questions)
        if charge.by == stored.by and _figures(charge) == _figures(stored):
            charge = replace(charge, rows=stored.rows)
        if charge.minimum == read_cell(stored.minimum, is_price=True):
            charge = replace(charge, minimum=stored.minimum)
        is_same_word = charge.quantity == stored.quantity and self.kind in ("daily", "dwelling")
        if is_same_word or (charge.measure and charge.measure == stored.measure):
            charge = replace(charge, per=stored.per)
        if _as_sets(charge.applies) == _as_sets(stored.applies):
            charge = replace(charge, applies=stored.applies)
        return charge
