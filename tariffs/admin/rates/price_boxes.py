"""The editor's boxes: their names, and how their values become a draft's edits.

"water_base.2.1" is the third row's second box in that charge's grid. A row's first boxes hold its name, and
then come price and limit for each tier. The boxes of a proposal's later steps add ".1", ".2" and so on.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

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


def read_boxes(boxes: Mapping[str, str], edits: PriceEdits, steps: int = MOST_STEPS) -> BoxesRead:
    read = BoxesRead()
    for step in range(steps):
        if day_box(step) in boxes:
            read.values[step, DAY] = boxes[day_box(step)]

    grids = {}
    for name, by in boxes.items():
        if name.startswith("by."):
            key = name.removeprefix("by.").partition("-")[0]
            if grid := edits.grid_of(Spot(key, tuple(by.split()))):
                grids[name.removeprefix("by.")] = grid
    read.grids = list(grids.values())

    rows: dict[tuple[str, int], list[tuple[str, int, int]]] = defaultdict(list)
    for name in boxes:
        parts = _IN_A_GRID.fullmatch(name)
        if parts is None or int(parts[4] or 0) >= steps:
            continue
        if parts[1] not in grids:
            read.strays.append(name)
        elif parts[2] is None:
            read.spots[name] = (int(parts[4] or 0), grids[parts[1]].minimum)
        else:
            rows[parts[1], int(parts[2])].append((name, int(parts[3]), int(parts[4] or 0)))

    taken: set[Spot] = set()
    for (grid_name, number), cells in sorted(rows.items()):
        grid = grids[grid_name]
        keys = len(grid.charge.by)
        row = _row_named(grid, [boxes.get(f"{grid_name}.{number}.{column}", "") for column in range(keys)])
        figures = [
            (name, column - keys, step)
            for name, column, step in cells
            if keys <= column < keys + 2 * MOST_TIERS
        ]
        keeps_figures = edits.is_proposal and row in edits.now and row not in taken
        if keeps_figures or any(boxes[name] for name, _place, _step in figures):
            # A row that is typed twice stays apart, so that saving can refuse it.
            while row in taken and keys:
                row = grid.row(((", ".join(row.choices[0]) + " ",), *row.choices[1:]))
            taken.add(row)
        for name, place, step in figures:
            tier, is_limit = divmod(place, 2)
            read.spots[name] = (step, row.limit(tier + 1) if is_limit else row.price(tier + 1))

    for name, (step, spot) in read.spots.items():
        if boxes[name].casefold() == NONE:
            read.values[step, spot] = NONE
        elif boxes[name]:
            figure, grid = one_spelling(unguard(boxes[name]), spot), edits.grid_of(spot)
            read.values[step, spot] = grid.signed(figure, spot) if grid else figure
    return read
