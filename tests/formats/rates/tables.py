"""Reads a table for a draft that is a copy of a utility's latest rates."""

import io
from dataclasses import replace
from datetime import date

from tariffs.drafting.edits import PriceEdits
from tariffs.formats.rates import sources
from tariffs.formats.rates.columns import Anchor
from tariffs.formats.rates.reader import read_rates
from tests.helpers import SLUGS, county, other


def draft_of(slug, steps=2, year=2027):
    """With `steps=0` it is a schedule."""
    now = (county(slug) if slug in SLUGS else other(slug)).schedules[-1]
    days = [date(year + step, 7, 1) for step in range(steps or 1)]
    copies = [replace(now, effective_from=day, effective_to=None) for day in days]
    return PriceEdits(copies, now, is_proposal=steps > 0)


class Read:
    """`table` is a file's bytes, or text to paste with bars for tabs. Each answer is from an option."""

    def __init__(self, edits, table, *answers, into=None, said=()):
        if isinstance(table, str):
            pages = sources.from_paste(table.replace("|", "\t"))
        else:
            pages = sources.from_file(io.BytesIO(table))
        pages = sources.from_text(sources.as_text(pages))
        spots = {grid.label(spot): spot for grid in edits.grids for spot in grid.spots()}
        anchor, said = Anchor(0, spots[into]) if into else None, dict(said)
        self.asked = []
        for answer in answers:
            point = next(each for each in read_rates(pages, edits, said, anchor).points if not each.answer)
            self.asked.append(point.text)
            said[point.name] = next(key for key, words in point.options.items() if answer in words)
        self.reading = read_rates(pages, edits, said, anchor)
        self.questions = [point.text for point in self.reading.points if not point.answer]
        self.left_out = {line.label: line.reason for line in self.reading.lines if line.target is None}
        self.notes = " ".join(self.reading.notes)
        self.columns = {each.heading.text: each for table in self.reading.tables for each in table.columns}

        before = edits.figures()[0]
        self.reading.apply(edits)
        after = edits.figures()
        self.changed = {}
        for spot in dict.fromkeys(spot for figures in (before, *after) for spot in figures):
            if any(figures.get(spot) != before.get(spot) for figures in after):
                label = edits.grid_of(spot).label(spot)
                self.changed[label] = " ".join(figures.get(spot, "-") for figures in after)
        self.days = [str(day) for day in edits.days()]

    def whole(self):
        """What changed, from a table that left nothing out and nothing open."""
        assert not self.questions, self.questions
        assert not self.left_out, self.left_out
        return self.changed
