"""Which sheets of a file to read. Sheets with the same headings are read as one."""

from typing import IO

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable

from ..tables import Table
from .amounts import NotWater
from .dating import dated_places
from .decisions import Decisions
from .figures import figure_columns
from .layout import sheets_of, usage_table

ALL_SHEETS = "all"


def choose_sheets(file: IO[bytes], decisions: Decisions) -> list[int]:
    """Their places in the file. Empty while the resident has yet to choose."""
    names: dict[int, str] = {}  # of the sheets that hold dates and water
    headings: dict[int, tuple[str, ...]] = {}
    visible = []
    refusals = []
    for place, found in enumerate(sheets_of(file)):
        try:
            table = usage_table(found)
            figure_columns(table.columns, dated_places(table), table.context)
        except Unreadable as error:
            refusals.append((found.name, error))
            continue
        names[place] = table.name or "1"
        headings[place] = tuple(column.words for column in table.columns)
        if not found.is_hidden:
            visible.append(place)

    if not names:
        raise _best_reason([error for _name, error in refusals])
    for name, reason in refusals[:10]:
        first_sentence = str(reason).partition(". ")[0].rstrip(".") + "."
        text = _("The sheet “%(sheet)s” was left out. %(reason)s")
        decisions.notes.append(text % {"sheet": name, "reason": first_sentence})

    likely = visible or list(names)
    if len(names) == 1 and not decisions.given("sheet"):
        return likely
    are_alike = len({headings[place] for place in likely}) == 1
    return _settle_sheets(names, likely, are_alike, decisions)


def _best_reason(errors: list[Unreadable]) -> Unreadable:
    """That a file is for gas says more than that its cover sheet has no dates."""
    if not errors:
        return Unreadable(_("The file has no table in it."))
    for error in errors:
        if isinstance(error, NotWater):
            return error
    return errors[-1]


def _settle_sheets(
    names: dict[int, str], likely: list[int], are_alike: bool, decisions: Decisions
) -> list[int]:
    choices = [(name, name) for name in names.values()]
    if not are_alike:
        guess = ""
    elif len(likely) == 1:
        guess = names[likely[0]]
    else:
        guess = ALL_SHEETS
        choices.append((ALL_SHEETS, _("Each in turn")))
    answer = decisions.settle("sheet", choices, guess, _which_sheet())
    if not answer:
        return []

    named = [place for place, name in names.items() if name == answer]
    chosen = named[:1] or likely  # A sheet may itself be called "all".
    for place, name in names.items():
        if place not in chosen:
            decisions.notes.append(_("The sheet “%s” was not chosen, and was left out.") % name)
    return chosen


def ask_for_one_sheet(decisions: Decisions) -> None:
    """For sheets that cannot be read in turn after all, because their dates overlap."""
    single_sheets = decisions.settings["sheet"].choices[:-1]
    decisions.settle("sheet", single_sheets, "", _which_sheet())


def _which_sheet() -> str:
    return _("More than one sheet holds dates and figures. Which one is this bill for?")


def top_of_sheet(file: IO[bytes], place: int) -> Table:
    """Its columns and first rows. The other rows are dropped, since they would keep the workbook open."""
    for at, found in enumerate(sheets_of(file)):
        if at == place:
            return usage_table(found)._replace(rows=iter(()), body=None)
    raise IndexError(place)
