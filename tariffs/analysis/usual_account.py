"""The usual account: the one that the estimator opens with, and that staff's checks price."""

from tariffs.engine.tariff import Charge, Schedule

from .what_ifs import exactly


def usual_answers(
    schedule: Schedule, *, paying: Charge | None = None, without_postings: bool = False
) -> dict[str, str]:
    """Each question's typical answer. One that has none is left to its default.

    An amount of water names its unit, so it means the same beside any other answers. With `paying`, this is
    the usual account among those that the charge applies to. `without_postings` is for a schedule that is
    priced apart from its utility: a posted rate's typical figure then stands in for it.
    """
    answers, unit = {}, schedule.unit
    for question in schedule.book.questions:
        if not question.example:
            continue
        # An answer to a dated question would override the calendar, or what staff have posted.
        stands_in = without_postings and question.posted and not question.is_choice
        if question.kind == "volume":
            answers[question.key] = exactly(question.read_number(question.example, unit, unit), unit)
        elif stands_in or not question.is_dated:
            answers[question.key] = question.example

    if paying:
        for key, values in paying.applies.items():
            usual = answers.get(key) or schedule.book.question[key].default
            if values:
                answers[key] = usual if usual in values else values[0]
    return answers
