"""Reads the Open Water Rate Specification (OWRS). docs/owrs.md says how a file becomes a schedule.

A file lists customer classes. Each class is a set of named fields, and its field `bill` is a formula over the
others, such as `service_charge + commodity_charge`. A name that no field gives, such as `usage_ccf`, is an
input: something to be known about the account.

`reader.py` runs these steps in order, and leaves out any class that fails one:

1. `metadata.py` reads the utility's name, the date, the period, the unit and any fees outside the classes.
2. `classes.py` reads each class, and finds the field that each name in a formula means.
   `tables.py` reads one field's value, whether it is a number, a formula, a list or a map.
3. `inputs.py` makes a question of each input.
   `counts.py` handles an input that is both a number and the key of a map.
4. `charges.py` splits each class's `bill` formula into charges.
   `tiers.py` turns the starts of tiers into limits, and `zeros.py` keeps prices of zero off the bill.
5. `notices.py` writes what the bills cannot know.

Two files serve every step. `algebra.py` takes formulas apart, and `wording.py` has the labels that residents
see for the format's names.
"""

from .reader import MEGABYTES, OwrsFile, read_owrs

__all__ = ["MEGABYTES", "OwrsFile", "read_owrs"]
