"""Geometry for the charts, as percentages, so that they fit any width while their text keeps its size."""

from collections.abc import Callable, Mapping, Sequence
from math import ceil
from typing import NamedTuple

from tariffs.engine.numbers import Number, divide, grouped, round_up_nicely
from tariffs.engine.tariff import SERVICES
from tariffs.engine.words import gettext as _


def percent(part: Number, whole: Number) -> str:
    return f"{float(100 * part / whole) if whole else 0:.2f}%"


class Segment(NamedTuple):
    service: str
    start: str
    size: str


def stacked(cents: Mapping[str, int], whole: Number = 0) -> list[Segment]:
    """Parts end to end. A credit cannot be drawn, so it shrinks the others to keep the total true."""
    charged = {service: part for service, part in cents.items() if part > 0}
    total, gross = max(0, sum(cents.values())), sum(charged.values())
    scale, segments, start = gross * (whole or total), [], 0
    for service, part in charged.items():
        segments.append(Segment(service, percent(start * total, scale), percent(part * total, scale)))
        start += part
    return segments


def legend(parts: Sequence[Mapping[str, int]]) -> list[tuple[str, str]]:
    return [
        (service, _(name)) for service, name in SERVICES.items() if any(service in each for each in parts)
    ]


class Axis(NamedTuple):
    top: Number
    ticks: list[tuple[str, str]]  # how far along, and the label


def axis(largest: Number, label: Callable[[Number], str], *, downward: bool = False) -> Axis:
    step = round_up_nicely(divide(largest, 4)) or 1
    count = max(1, ceil(divide(largest, step)))
    places = [percent(count - index if downward else index, count) for index in range(count + 1)]
    return Axis(step * count, [(place, label(step * index)) for index, place in enumerate(places)])


def money_axis(cents: int) -> Axis:
    return axis(max(cents, 400), lambda value: "$" + grouped(divide(value, 100)), downward=True)


class Bar(NamedTuple):
    label: str
    title: str
    cents: Mapping[str, int]
    is_faint: bool = False


class BarChart(NamedTuple):
    axis: Axis
    columns: list[tuple[Bar, str, str, list[Segment]]]  # with its left edge and its middle
    width: str
    legend: list[tuple[str, str]]


def columns(data: Sequence[Bar], most_labels: int = 5) -> BarChart:
    scale = money_axis(max(sum(bar.cents.values()) for bar in data))
    # Each bar is 68 wide in a slot of 100. Fewer than four bars stand in the middle, and grow no wider.
    slots = max(len(data), 4)
    width = 100 * slots
    margin = 50 * (slots - len(data))
    label_every = ceil(len(data) / most_labels)
    placed = []
    for index, bar in enumerate(data):
        from_last = len(data) - 1 - index  # the last bar always keeps its label
        shown = bar if from_last % label_every == 0 else bar._replace(label="")
        slot = margin + 100 * index
        placed.append(
            (shown, percent(slot + 16, width), percent(slot + 50, width), stacked(bar.cents, scale.top))
        )
    return BarChart(scale, placed, percent(68, width), legend([bar.cents for bar in data]))


class Curve(NamedTuple):
    axis: Axis
    across: Axis
    points: str
    here: tuple[str, str]
    is_here_left: bool


def curve(points: Sequence[tuple[Number, int]], across: Axis, here: tuple[Number, int]) -> Curve:
    scale = money_axis(max(cents for _usage, cents in points))

    def place(usage: Number, cents: int) -> tuple[str, str]:
        return percent(usage, across.top), percent(scale.top - max(cents, 0), scale.top)

    path = " ".join(",".join(place(*point)) for point in points).replace("%", "")
    return Curve(scale, across, path, place(*here), here[0] * 3 < across.top)
