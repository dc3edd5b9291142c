"""What holds for every account that the form can describe, in every bundled county."""

from datetime import timedelta
from fractions import Fraction

from hypothesis import assume, given
from hypothesis import strategies as st

from tariffs.analysis.bill_change import line_changes, summed
from tariffs.analysis.what_ifs import exactly
from tariffs.engine.estimate import estimate
from tariffs.engine.units import BILL_UNITS, convert
from tests.helpers import SLUGS, TODAY, county

GALLONS = st.integers(0, 40_000) | st.integers(0, 100_000_000)


@st.composite
def accounts(draw, occasion="bill"):
    """Fills in the form from the top, taking only what it offers."""
    utility = county(
        draw(
            st.sampled_from([slug for slug in SLUGS if occasion in county(slug).schedules[-1].book.occasions])
        )
    )
    schedule = draw(st.sampled_from([each for each in utility.schedules if occasion in each.book.occasions]))
    answers = {question.key: question.example for question in schedule.book.questions}
    answers["date"] = str(schedule.effective_from + timedelta(draw(st.integers(0, 180))))
    for question in schedule.book.choice_questions:
        result = estimate(utility, answers, TODAY, occasion)
        if question.key in result.asked:
            answers[question.key] = draw(st.sampled_from(result.account.offered(question)))
    return utility, answers


def is_unbilled(result):
    """“No service” is offered for accounts that go on to choose an irrigation meter or a fire line."""
    return result.account.chosen.get("service") == "none" and any(
        "Nothing is billed" in problem.message for problem in result.problems
    )


def bill(account, **more):
    """Any other refusal fails the test, and so does a run in which every account is unbilled."""
    utility, answers = account
    result = estimate(utility, answers | more, TODAY)
    assume(not is_unbilled(result))
    return result.require()


@given(
    st.sampled_from(["bill", "start", "connection", "late"]).flatmap(
        lambda each: st.tuples(st.just(each), accounts(each))
    )
)
def test_every_choice_offered_can_be_priced(case):
    occasion, (utility, answers) = case
    result = estimate(utility, answers, TODAY, occasion)
    assert result.bill or is_unbilled(result)


@given(accounts(), GALLONS)
def test_lines_and_subtotals_sum_to_the_total(account, gallons):
    priced = bill(account, usage=f"{gallons} gal")
    assert sum(line.cents for line in priced.lines) == sum(priced.by_service.values()) == priced.cents
    assert all(abs(line.quantity * line.price * 100 - line.cents) <= Fraction(1, 2) for line in priced.lines)


@given(accounts(), GALLONS, GALLONS)
def test_more_water_never_costs_less(account, one, other):
    less, more = (bill(account, usage=f"{gallons} gal") for gallons in sorted((one, other)))
    assert less.cents <= more.cents


@given(accounts(), GALLONS, st.sampled_from(BILL_UNITS))
def test_one_volume_gives_one_bill_in_any_unit(account, gallons, unit):
    typed = exactly(convert(gallons, "gal", unit), unit)
    assert bill(account, usage=f"{gallons} gal").cents == bill(account, usage=typed).cents


@given(accounts(), GALLONS, GALLONS)
def test_rates_and_usage_explain_a_change_exactly(account, one, other):
    before = bill(account, usage=str(one))
    repriced, after = (bill(account, usage=str(gallons), date="2025-01-15") for gallons in (one, other))
    change = summed(line_changes(before, repriced, after))
    assert change.from_rates + change.from_usage == after.cents - before.cents
    assert change.from_rates == repriced.cents - before.cents
