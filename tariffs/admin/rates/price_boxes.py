"""The editor's boxes: their names, and how their values become a draft's edits.

"water_base.2.1" is the third row's second box in that charge's grid. A row's first boxes hold its name, and
then come price and limit for each tier. The boxes of a proposal's later steps add ".1", ".2" and so on.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from tariffs.drafting.edits import DAY, NONE, PriceEdits, StepSpot
from tariffs.drafting.grid import MOST_TIERS, read_choices, write_choices
from tariffs.drafting.spots import LIMIT, MINIMUM, Grid, Spot, one_spelling
from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.formats.exports import unguard
from tariffs.formats.tables import restore_size
from tariffs.review.steps import MOST_STEPS

_IN_A_GRID = re.compile(r"([\w-]+)\.(?:([0-9]{1,3})\.([0-9]{1,2})|minimum)(?:\.([0-9]{1,2}))?")
_OF_A_STEP = re.compile(r"[0-9]{1,2}\.(day|rise-\w+)")
LONGEST_NAME = 2000


def is_a_box(name: str) -> bool:
    return bool(_IN_A_GRID.fullmatch(name) or _OF_A_STEP.fullmatch(name))


def day_box(step: int) -> str:
    return f"{step}.day"


def rise_box(step: int, service: str) -> str:
    return f"{step}.rise-{service}"


def name_box(grid: Grid, row: int, column: int) -> str:
    return f"{grid.name}.{row}.{column}"


def figure_box(grid: Grid, row: int, spot: Spot, step: int) -> str:
    if spot.kind == MINIMUM:
        name = f"{grid.name}.minimum"
    else:
        column = len(spot.by) + 2 * (spot.tier - 1) + (1 if spot.kind == LIMIT else 0)
        name = name_box(grid, row, column)
    return f"{name}.{step}" if step else name


def with_commas(figure: str) -> str:
    return re.sub(r"^[1-9][0-9]{3,11}(?=$|\.[0-9]*$)", lambda whole: f"{int(whole[0]):,}", figure)


def row_names(grid: Grid, row: Spot) -> list[str]:
    questions = [grid.book.question[key] for key in row.by]
    return [
        write_choices(question, values).strip()
        for question, values in zip(questions, row.choices, strict=True)
    ]


def box_values(grids: list[Grid], values: Mapping[StepSpot, str]) -> dict[str, str]:
    """What a page of these grids holds for these values, and what its rows go by."""
    boxes, places = {}, {}
    for grid in grids:
        boxes[f"by.{grid.name}"] = " ".join(grid.charge.by)
        places[grid.minimum.row] = (grid, 0)
        for number, row in enumerate(grid.tiers):
            places[row] = (grid, number)
            for column, name in enumerate(row_names(grid, row)):
                boxes[name_box(grid, number, column)] = name
    for (step, spot), text in values.items():
        if spot == DAY:
            boxes[day_box(step)] = text
        elif spot.row in places:
            boxes[figure_box(*places[spot.row], spot, step)] = with_commas(text)
    return boxes


@dataclass
class BoxesRead:
    values: dict[StepSpot, str] = field(default_factory=dict)
    grids: list[Grid] = field(default_factory=list)  # those that were on the page
    spots: dict[str, StepSpot] = field(default_factory=dict)  # of each box of figures
    strays: list[str] = field(default_factory=list)  # boxes of a charge that has gone, or been rearranged


def _row_named(grid: Grid, names: list[str]) -> Spot:
    """A name that cannot be read is kept as it was typed, and refused when the draft is saved."""
    choices = []
    for key, name in zip(grid.charge.by, names, strict=True):
        question, text = grid.book.question[key], unguard(name.strip())[:LONGEST_NAME]
        try:
            choices.append(read_choices(question, restore_size(question, text)))
        except Unreadable:
            choices.append((text[: LONGEST_VALUE // 2],))
    return grid.row(tuple(choices))


class _RowBox(NamedTuple):
    name: str
    column: int  # the row's own names come first, then each tier's price and limit
    step: int


def _grids_sent(boxes: Mapping[str, str], edits: PriceEdits) -> dict[str, Grid]:
    """By the name that their boxes start with. Each has a hidden box that says what its rows go by."""
    grids = {}
    for name, by in boxes.items():
        if name.startswith("by."):
            grid_name = name.removeprefix("by.")
            charge = grid_name.partition("-")[0]
            if grid := edits.grid_of(Spot(charge, tuple(by.split()))):
                grids[grid_name] = grid
    return grids


def _set_apart(row: Spot, grid: Grid, taken: set[Spot]) -> Spot:
    """A row that is typed twice gets a space after its name, so that saving can refuse it."""
    while row in taken and grid.charge.by:
        first, *others = row.choices
        row = grid.row(((", ".join(first) + " ",), *others))
    return row


def read_boxes(boxes: Mapping[str, str], edits: PriceEdits, steps: int = MOST_STEPS) -> BoxesRead:
    read = BoxesRead()
    for step in range(steps):
        if day_box(step) in boxes:
            read.values[step, DAY] = boxes[day_box(step)]
    grids = _grids_sent(boxes, edits)
    read.grids = list(grids.values())

    # Sort the boxes into their rows.
    rows: dict[tuple[str, int], list[_RowBox]] = defaultdict(list)
    for name in boxes:
        parts = _IN_A_GRID.fullmatch(name)
        if parts is None:
            continue
        grid_name, row_number, column, step_number = parts.groups()
        step = int(step_number or 0)
        if step >= steps:
            continue
        if grid_name not in grids:
            read.strays.append(name)
        elif row_number is None:
            read.spots[name] = (step, grids[grid_name].minimum)
        else:
            rows[grid_name, int(row_number)].append(_RowBox(name, int(column), step))

    # A row is known by the names typed in it, not by its number, since a colleague may have moved it.
    taken: set[Spot] = set()
    for (grid_name, number), row_boxes in sorted(rows.items()):
        grid = grids[grid_name]
        names = len(grid.charge.by)
        row = _row_named(grid, [boxes.get(f"{grid_name}.{number}.{column}", "") for column in range(names)])
        figures = [box for box in row_boxes if names <= box.column < names + 2 * MOST_TIERS]
        keeps_figures = edits.is_proposal and row in edits.now and row not in taken
        if keeps_figures or any(boxes[box.name] for box in figures):
            row = _set_apart(row, grid, taken)
            taken.add(row)
        for box in figures:
            tier, is_limit = divmod(box.column - names, 2)
            read.spots[box.name] = (box.step, row.limit(tier + 1) if is_limit else row.price(tier + 1))

    for name, (step, spot) in read.spots.items():
        if boxes[name].casefold() == NONE:
            read.values[step, spot] = NONE
        elif boxes[name]:
            figure, its_grid = one_spelling(unguard(boxes[name]), spot), edits.grid_of(spot)
            read.values[step, spot] = its_grid.signed(figure, spot) if its_grid else figure
    return read
