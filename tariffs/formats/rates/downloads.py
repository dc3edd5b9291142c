"""A draft's rates as rows for a spreadsheet, in the words that the editor uses."""

from collections import Counter
from collections.abc import Sequence

from django.utils.translation import gettext as _

from tariffs.drafting.edits import NONE, PriceEdits
from tariffs.drafting.grid import write_choices
from tariffs.drafting.rises import has_figures
from tariffs.drafting.spots import Grid
from tariffs.engine.tariff import RateBook
from tariffs.formats.tables import Row

from .versions import closing_rows


def rows_of(edits: PriceEdits, version: int, draft: str = "") -> list[Row]:
    rows = _years_across(edits) if edits.is_proposal else _tiers_across(edits)
    return rows + closing_rows(edits, version, draft)


def _questions(book: RateBook, grids: Sequence[Grid]) -> dict[str, str]:
    """A heading for each question that some rows go by. Two with the same label go by their keys."""
    keys = {key for grid in grids for key in grid.charge.by}
    labels = {question.key: question.label for question in book.questions if question.key in keys}
    counts = Counter(labels.values())
    return {key: label if counts[label] == 1 else key for key, label in labels.items()}


def _tiers_across(edits: PriceEdits) -> list[Row]:
    figures, book = edits.saved[0], edits.steps[0].book
    grids = [grid for grid in edits.grids if has_figures(grid.charge)]
    questions = _questions(book, grids)
    most_tiers = max((count for grid in grids for count in grid.tiers.values()), default=0)
    tiers = range(1, most_tiers + 2)  # with room for one more

    header = [_("Charge"), *questions.values()]
    for tier in tiers:
        header += [f"Price {tier}", f"Up to {tier}"]
    rows = [header]
    for grid in grids:
        for row in grid.tiers:
            answers = dict(zip(row.by, row.choices, strict=True))
            cells = [grid.title]
            for key in questions:
                cells.append(write_choices(book.question[key], answers[key]) if key in answers else "")
            for tier in tiers:
                cells += [figures.get(row.price(tier), ""), figures.get(row.limit(tier), "")]
            rows.append(cells)
    return rows


def _years_across(edits: PriceEdits) -> list[Row]:
    rows = [[_("Charge"), _("Line"), "Now", *(str(step.effective_from) for step in edits.steps)]]
    for grid in edits.grids:
        for spot in grid.spots() if has_figures(grid.charge) else ():
            cells = [edits.now.get(spot, "")]
            for figures in edits.saved:
                cells.append(figures.get(spot, NONE if any(cells) else ""))
            if any(cells):
                rows.append([grid.title, grid.part(spot), *cells])
    return rows
