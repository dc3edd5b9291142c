from dataclasses import replace

from tariffs.review.findings import Finding
from tariffs.review.remembering import remembered
from tests.helpers import county, fixture_text, from_yaml


def test_a_check_runs_again_only_when_the_schedule_says_something_else():
    checked = []

    @remembered
    def check(schedule):
        checked.append(schedule)
        yield Finding("Source", schedule.source)

    text = fixture_text("harford-md")
    first = county("harford-md").schedules[-1]
    check(first).clear()
    assert check(from_yaml(text).schedules[-1]) == [Finding("Source", first.source)]
    assert len(checked) == 1
    assert check(replace(first, source="Another")) == [Finding("Source", "Another")]
    check(from_yaml(text.replace("23.57", "23.58")).schedules[-1])
    assert len(checked) == 3
