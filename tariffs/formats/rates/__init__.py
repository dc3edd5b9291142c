"""Rate tables in and out: our downloads, and whatever a clerk or a consultant has made.

    pages = sources.from_file(file)                  # or from_paste(text), or any list of `Page`s
    reading = reader.read_rates(pages, edits, said)   # what each row and column was taken for
    reading.apply(edits)                              # once staff have seen it, and it has no open question

`read_rates` takes these steps, and starts again from the first whenever staff answer or correct something:

1. `layout` finds each page's tables, with their headings, titles and footnotes.
2. `column_roles` says what each column holds, from its `contents`. `steps` gives each year its step.
3. `rows` turns the rows into `lines`: one price each, through the years.
4. `meanings` asks if the words around a line make its figures percentages, or give it another date.
5. `matching` finds what each line is for. `tiers` numbers its tier, `ranking` picks the charge and
   `placing` the figure in it. `corrections` then applies what staff chose.
6. `unusable_cells` leaves out the lines with a cell that cannot be used.
7. `bases` asks about cents, units, periods, signs and current prices, and `limits` about tiers and rows.
8. `changes` collects the new figures. `versions` keeps those saved since one of our `downloads` was made.

`cells`, `headings` and `wording` each read one piece of text. `names` holds the draft's own names, and
`asking` the questions. Where a step is unsure, it asks, or leaves the line out with a reason.
"""
