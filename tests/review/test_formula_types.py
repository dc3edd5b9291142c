import pytest

from tariffs.engine.errors import Unreadable
from tariffs.review.errors.formulas import check_formula
from tests.helpers import other


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        ("OR(month < 4, month > 9)", "Did you mean month < 4 or month > 9?"),
        ("AND(month < 4 or month > 9, usage > 1)", "Did you mean (month < 4 or month > 9) and usage > 1?"),
        ("min(usage, winter average)", "Did you mean winter_average?"),
        ("Water used * 2", "Did you mean usage?"),
        ("winter_avg", "Did you mean winter_average?"),
        ("mni(usage, 4)", "Did you mean min()?"),
        ("ROUNDUP(usage)", "Did you mean ceil()?"),
        ('subtotal("watter")', "Did you mean water?"),
        ("season = peak", 'Did you mean "peak"?'),
        ('season = "Summer"', 'Did you mean "peak"?'),
        ("4 <= month <= 9", "Did you mean 4 <= month and month <= 9?"),
        ("month == 4", "Write = in place of =="),
        ("month != 4", "Write <> in place of !="),
        ("month => 4", "Write >= in place of =>"),
        ("usage x 2", "Write * in place of x"),
        ("usage - 3000 gallons", "no unit"),
    ],
)
def test_a_near_miss_gets_a_suggestion(source, advice):
    with pytest.raises(Unreadable) as error:
        check_formula(source, other("seattle").schedules[0].book)
    assert advice in str(error.value)


def test_nothing_is_suggested_for_a_name_that_is_like_none():
    with pytest.raises(Unreadable, match=r"^“lot size” is not known here"):
        check_formula("lot size", other("seattle").schedules[0].book)
