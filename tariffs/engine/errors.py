from typing import NamedTuple


class Unreadable(ValueError):
    """A typed value, formula or file that cannot be used. The message names the cause."""


class Problem(NamedTuple):
    """Why there is no bill, and which answer to change."""

    field: str
    message: str


class Refusal(Exception):
    def __init__(self, *problems: Problem) -> None:
        super().__init__(" ".join(problem.message for problem in problems))
        self.problems = problems
