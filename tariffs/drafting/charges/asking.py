"""The questions that a charge's form words. Changing those words changes the question, and adds no second."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import digits
from tariffs.engine.questions import Choice, Question, choice_named
from tariffs.engine.reading import fold
from tariffs.engine.tariff import Charge, RateBook, Schedule
from tariffs.engine.words import MONTHS, listed
from tariffs.engine.words import gettext as _
from tariffs.review.errors.questions import check_question
from tariffs.review.places import place_of

from . import stages, wording
from .choices import relabelled
from .kinds import MOST_SEASONS, Values
from .needs import Needs, identity, users_of
from .recipes import Each, Water, recipe_of
from .wording import YearlyDay

# Whom a change to a question is for, where other charges use it too.
FOR_ALL, FOR_THIS = "all", "this"


class Blame(Unreadable):
    """A mistake in one box."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


class OwnQuestions(NamedTuple):
    """A stored charge's questions, by the job that each does for it."""

    yes_or_no: Question | None = None
    counted: Question | None = None
    own_limit: Question | None = None
    average: Question | None = None
    part_of_year: Question | None = None
    seasons: Question | None = None
    stages: Question | None = None


def season_of(charge: Charge, book: RateBook) -> Question | None:
    questions = [book.question[key] for key in charge.by if key in book.question]
    return next((question for question in questions if question.seasons), None)


def _yes_or_no(charge: Charge, book: RateBook) -> Question | None:
    found = []
    for question in reversed(book.questions):
        is_yes_or_no = set(question.labels) == {"no", "yes"} and not question.is_dated
        if is_yes_or_no and charge.applies.get(question.key) == ("yes",) and question.key not in charge.by:
            found.append(question)
    # Of several, the one that was typed for this charge is the one that no other uses.
    return min(found, key=lambda each: len(users_of(each.key, book)), default=None)


def _if_of_kind(question: Question | None, kind: str) -> Question | None:
    return question if question and question.kind == kind else None


def own_questions(charge: Charge | None, book: RateBook) -> OwnQuestions:
    recipe = recipe_of(charge) if charge else None
    if charge is None or recipe is None:
        return OwnQuestions()
    count = average = part_of_year = None
    if isinstance(recipe.quantity, Each):
        is_by_dwelling = recipe.quantity == Each(wording.DWELLINGS) and not charge.pricing.has_tiers
        count = None if is_by_dwelling else book.question.get(recipe.quantity.count)
    elif isinstance(recipe.quantity, Water):
        average = book.question.get(recipe.quantity.average)
        part_of_year = book.question.get(recipe.quantity.season)
    own_limit = book.question.get(recipe.own_limit)
    if own_limit and own_limit.months:  # the limits are shares of a winter average
        average = average or own_limit
        own_limit = None
    return OwnQuestions(
        yes_or_no=_yes_or_no(charge, book),
        counted=_if_of_kind(count, "number"),
        own_limit=_if_of_kind(own_limit, "volume"),
        average=average if average and average.months else None,
        part_of_year=part_of_year,
        seasons=season_of(charge, book),
        stages=stages.question_of(charge, book),
    )


def stages_typed(labels: Sequence[str], book: RateBook, stored: Charge | None, shared: str) -> list[Choice]:
    """A drought charge's stages. `shared` is staff's answer to whom a rewording is for."""
    question = stages.drought_question(book, stored) or wording.stage_question()
    shown = stages.values_used(stored, question) if stored else []
    if stored and shared == FOR_THIS:
        for rule in users_of(question.key, book, but=stored.key):
            shown = [value for value in shown if value not in stages.values_used(rule, question)]
    return stages.typed_stages(labels, question, shown)


class QuestionBuilder(Needs):
    """Each method gives the question that one part of the form describes."""

    def __init__(self, schedule: Schedule, stored: Charge | None, answers: Values) -> None:
        super().__init__(schedule.book, stored.key if stored else "")
        self.schedule, self.stored, self.answers = schedule, stored, answers
        self.was = own_questions(stored, self.book)

    def text(self, name: str) -> Any:
        return self.answers.get(name) or ""

    def _is_for_all(self, question: Question) -> bool:
        """Whether to change the question itself. Where others use it too, staff must have said."""
        others = self.other_users(question.key)
        if others and not self.text("shared"):
            message = _("You changed “%(question)s”, which is also used by: %(others)s. Say what to do.")
            names = listed(place_of(rule, self.book) for rule in others)
            raise Blame("shared", message % {"question": question.label, "others": names})
        return not others or self.text("shared") == FOR_ALL

    def _revise(self, was: Question, revised: Question, wanted: Question) -> Question:
        """`revised` is `was` as the form now has it. `wanted` is what a new charge would ask."""
        if identity(revised) == identity(was):
            return self.keep(revised)
        found = self.find(wanted)
        is_another = found is not None and found.key != was.key
        if not is_another and self._is_for_all(was):
            return self.keep(revised)
        return self.need(wanted)

    def yes_or_no(self) -> Question:
        wanted = wording.yes_no_question(self.text("label"), self.text("asks"))
        if was := self.was.yes_or_no:
            return self._revise(was, replace(was, label=wanted.label), wanted)
        return self.need(wanted)

    def _figure(self, box: str, kind: str, was: Question | None) -> Question:
        """A number that each resident gives."""
        label, example = self.text(f"{box}_label"), self.text(f"{box}_example")
        wanted = Question(label, label, kind, example=example, primary=True)
        if was:
            question = self._revise(was, replace(was, label=label, example=example or was.example), wanted)
        else:
            question = self.need(wanted)
        if not (question.example or question.default):
            raise Blame(f"{box}_example", _("Give a typical figure, for the estimator to open with."))
        return question

    def count(self) -> Question:
        return self._figure("count", "number", self.was.counted)

    def own_limit(self) -> Question:
        return self._figure("own", "volume", self.was.own_limit)

    def _wanted_average(self, is_optional: bool) -> Question:
        first, last = int(self.text("first_month")), int(self.text("last_month"))
        months = [(first + step - 1) % 12 + 1 for step in range((last - first) % 12 + 1)]
        takes_over = self.text("takes_over")
        is_second = any(each.months for each in self.questions.values())
        wanted = Question(
            "winter_average",
            wording.average_label(months if is_second else ()),
            "volume",
            wording.average_help(months, is_optional=is_optional),
            example=self.text("average_example"),
            primary=True,
            average_months=", ".join(map(str, months)),
            average_drop_highest=self.text("drop_highest"),
            average_drop_lowest=self.text("drop_lowest"),
            average_applies_from=MONTHS[int(takes_over) - 1] if takes_over else "",
        )
        try:
            check_question(wanted, self.schedule.unit)
        except Unreadable as error:
            raise Blame("drop_highest", str(error)) from None
        return wanted

    def _revised_average(self, was: Question, wanted: Question, is_optional: bool) -> Question:
        """Words that staff gave the question stay. The product's own follow the months."""
        revised = replace(was, example=wanted.example or was.example)
        was_optional = bool(self.stored and "given(" in self.stored.quantity)
        if is_optional == was_optional and identity(wanted) == identity(was):
            return revised
        if identity(wanted) != identity(was):
            revised = replace(
                revised,
                average_months=wanted.average_months,
                average_drop_highest=wanted.average_drop_highest,
                average_drop_lowest=wanted.average_drop_lowest,
                average_applies_from=wanted.average_applies_from,
            )
        if self.other_users(was.key):
            is_optional = was.help == wording.average_help(was.months, is_optional=True)
        elif is_optional:
            revised = replace(revised, example="")
        if was.help in [wording.average_help(was.months, is_optional=each) for each in (True, False)]:
            revised = replace(revised, help=wording.average_help(wanted.months, is_optional=is_optional))
        if was.label == wording.average_label(was.months):
            revised = replace(revised, label=wording.average_label(wanted.months))
        return revised

    def average(self, *, is_optional: bool) -> Question:
        wanted = self._wanted_average(is_optional)
        if was := self.was.average:
            question = self._revise(was, self._revised_average(was, wanted, is_optional), wanted)
        else:
            question = self.need(wanted)
        if not (is_optional or question.example or question.default):
            return self.keep(replace(question, example=digits(self.schedule.typical_usage)))
        return question

    def _calendar(self, names: dict[YearlyDay, str], was: Question | None) -> Question:
        service = self.text("service")
        key = "season" if service == "water" else f"{service}_season"
        wanted = wording.season_question(key, wording.season_label(service), names)
        if was and identity(was) == identity(wanted):
            return self.questions[was.key]
        if was and not self.find(wanted) and not self.other_users(was.key):
            return self.keep(replace(was, choices=wanted.choices, default=""))
        return self.need(wanted)

    def part_of_year(self) -> tuple[str, str]:
        """The question and the choice for the days on which an average counts. Blank if it always does."""
        first, last = self.text("first_day"), self.text("last_day")
        if not (first or last):
            return "", ""
        if not (first and last):
            raise Blame("last_day" if first else "first_day", _("Give both days, or neither."))
        after = wording.days_later(last, 1)
        if after == first:
            return "", ""
        names = {first: wording.part_of_year(first, after), after: wording.part_of_year(after, first)}
        # Where the prices go by the same seasons, those keep their days.
        was = None if self.was.part_of_year == self.was.seasons else self.was.part_of_year
        question = self._calendar(names, was)
        return question.key, question.seasons[first]

    def seasons(self) -> Question:
        names: dict[YearlyDay, str] = {}
        for slot in range(MOST_SEASONS):
            name, start = self.text(f"season_name_{slot}"), self.text(f"season_start_{slot}")
            if bool(name) != bool(start) or (slot < 2 and not name):
                box = f"season_start_{slot}" if name else f"season_name_{slot}"
                raise Blame(box, _("A season needs a name, and a first day such as May 16."))
            if not name:
                continue
            taken = [choice_named(each).value for each in names.values()]
            if start in names or choice_named(name).value in taken:
                raise Blame(f"season_start_{slot}", _("Each season needs its own name and first day."))
            names[start] = name

        was = None if self.was.part_of_year == self.was.seasons else self.was.seasons
        question = self._calendar(names, was)
        labels = {question.seasons[start]: name for start, name in names.items()}
        choices = []
        for choice in question.choices:
            is_renamed = question.labels[choice.value] != labels[choice.value]
            choices.append(replace(choice, label=labels[choice.value]) if is_renamed else choice)
        return self.keep(replace(question, choices=tuple(choices)))

    def own_list(self) -> Question:
        """Something else that the price depends on, such as the type of account."""
        label, choices = self.text("list_label"), tuple(self.text("list_choices"))
        key = "class" if label == wording.phrase("class") else label
        wanted = Question(key, label, default=choices[0].value, primary=True, choices=choices)
        for question in self.book.choice_questions:
            if fold(question.label) != fold(label):
                continue
            if set(map(fold, question.labels.values())) == set(map(fold, wanted.labels.values())):
                return question
            message = _(
                "Residents are already asked “%(question)s”, with these choices: %(choices)s. "
                "Tick that question above. To add a choice, open the question from the draft's page."
            )
            values = {"question": question.label, "choices": listed(question.labels.values())}
            raise Blame("list_label", message % values)
        return self.add(wanted)

    def drought(self, typed: Sequence[Choice]) -> Question:
        """The one drought question, with this charge's stages beside those of the others."""
        question = stages.drought_question(self.book, self.stored) or self.add(wording.stage_question())
        used_elsewhere: set[str] = set()
        for rule in self.other_users(question.key):
            # A formula can name any stage.
            used_elsewhere.update(stages.values_used(rule, question) or question.labels)
        for stage in typed:
            if stage.value in used_elsewhere and stage not in question.choices:
                self._is_for_all(question)

        had = stages.values_used(self.stored, question) if self.stored else []
        kept = {question.default, *used_elsewhere, *(stage.value for stage in typed)}
        question = stages.with_stages(question, typed, dropped=[value for value in had if value not in kept])
        for label in self.text("stages"):
            if stages.is_no_stage(label, question):
                none = relabelled(question, question.default, label)
                choices = [none if each.value == none.value else each for each in question.choices]
                question = replace(question, choices=tuple(choices))
        return self.keep(question)
