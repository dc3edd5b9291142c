"""What a usage file's column holds, judged by its heading and its first cells."""

from .. import tables
from ..labels import read_label
from ..tables.evidence import mostly
from ..vocabulary import Idea
from .amounts import split_figure
from .series import READINGS, USAGE
from .stamps import is_stamp, is_written_date

_DATES_TRIED = 20


def heading_says(column: tables.Column) -> str:
    """Whether the heading calls the figures READINGS or USAGE. Blank if it does not tell."""
    label = column.label
    if label.has(Idea.READING):
        return READINGS
    if label.has(Idea.USAGE, Idea.FLOW) or label.is_measured:
        return USAGE
    if label.subject is Idea.METER:
        return READINGS
    return ""


def has_dates(column: tables.Column) -> bool:
    """A bare number can be a date, but only under a heading that is about time."""
    cells = column.filled[:_DATES_TRIED]
    is_start_or_end = column.label.has(Idea.START, Idea.END) and not heading_says(column)
    if column.label.is_about_time or is_start_or_end:
        return mostly(is_stamp(cell) for cell in cells)
    return mostly(is_written_date(cell) for cell in cells)


def has_figures(column: tables.Column) -> bool:
    return any(split_figure(cell) for cell in column.sample)


def holds_units(column: tables.Column) -> bool:
    """Whether it gives each row's unit."""
    is_headed_unit = column.label.has(Idea.UNIT)
    if has_figures(column):
        if not is_headed_unit:
            return False  # "100 GAL" is a unit only under such a heading. Elsewhere it is an amount.
    elif is_headed_unit and column.label.subject is not Idea.ID:  # a "Unit number" is an apartment's
        return True

    labels = [read_label(cell) for cell in set(column.filled) if len(cell) > 1]  # a "G" could be gas
    return any(label.unit and label.is_plain for label in labels)


def names_meters(column: tables.Column) -> bool:
    """Whether it tells one meter or account from another, as "Meter ID" does and "Meter size" does not."""
    label = column.label
    if not label.has(Idea.METER, Idea.ACCOUNT):
        return False
    if label.is_measured or label.has(Idea.ASIDE, Idea.REMARK):
        return False
    if label.subject is Idea.METER:
        # A column headed only "Meter" may hold readings, and not names.
        return column.repeats or not all(split_figure(cell) for cell in column.filled)
    return label.subject in (Idea.ACCOUNT, Idea.ID)


def unit_column(columns: list[tables.Column], values: tables.Column) -> tables.Column | None:
    """Of "Read Unit" and "Flow Unit", the one that belongs to the chosen figures."""

    def nearness(column: tables.Column) -> tuple[int, bool, bool]:
        shared_words = set(column.label.words) & set(values.label.words)
        return len(shared_words), column.label.has(Idea.UNIT), column.place == values.place + 1

    candidates = [column for column in columns if column is not values and holds_units(column)]
    return max(candidates, key=nearness, default=None)
