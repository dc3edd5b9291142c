"""Two people edit the same thing at once. This is the one place that settles whose value stands."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


@dataclass
class Merged(Generic[Key, Value]):
    """In `theirs` and `clashes`, None stands for a value that the colleague removed."""

    values: dict[Key, Value] = field(default_factory=dict)
    theirs: dict[Key, Value | None] = field(default_factory=dict)  # what only the colleague changed
    clashes: dict[Key, Value | None] = field(default_factory=dict)  # their value, where `values` has mine
    has_my_changes: bool = False

    @property
    def needs_a_look(self) -> bool:
        """Whether both changed something, so that the result is one that neither has seen."""
        return self.has_my_changes and bool(self.theirs or self.clashes)


def merge(
    opened: Mapping[Key, Value], stored: Mapping[Key, Value], typed: Mapping[Key, Value]
) -> Merged[Key, Value]:
    """`opened` is what my page showed, `typed` is what I sent, and `stored` is what is saved now.

    A missing key is a value too: a row that one of us removed stays removed.
    """
    merged: Merged[Key, Value] = Merged()
    for key in {**typed, **stored, **opened}:
        was, theirs, mine = opened.get(key), stored.get(key), typed.get(key)
        if mine == theirs:
            value = mine
        elif mine == was:
            value = theirs
            merged.theirs[key] = theirs
        else:
            value = mine
            merged.has_my_changes = True
            if theirs != was:
                merged.clashes[key] = theirs
        if value is not None:
            merged.values[key] = value
    return merged
