"""Reads an accounts file, which has one row for each of many bills. `tariffs.repricing` prices the rows.

Before any row is priced, the first rows of every sheet are looked at:

1. `survey` finds the table on each sheet, and chooses the sheets that hold accounts.
2. `columns` decides which column gives which answer. It goes by a person's corrections, then by the names
   that `headings` knows, then by the `evidence` of the cells. The result is a `layout.Layout`.

Then every row is looked at, a batch at a time:

3. `rows` says which rows cannot be priced, and runs three checks: `totals` finds the rows that are sums,
   `multipliers` finds usage that may still need multiplying, and `periods` finds rows that cover
   another period than the rates do.

At the end, `warnings` words whatever suggests that a sheet was not read as it was meant.
"""
