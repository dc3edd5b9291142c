from tariffs.review.errors.schedule import errors as schedule_errors

from .edits import edited, said


def test_a_missing_row_is_an_error():
    _last, draft = edited("harford-md", "3     | 225.41", "")
    assert 'No rate is published for “Base charge” with 3"' in said(schedule_errors(draft))


def test_tiers_out_of_order_are_an_error():
    _last, draft = edited("caroline-va", "| 8,000", "| 3,000")
    assert "out of order" in said(schedule_errors(draft))
