"""Rate tables in and out: our downloads, and whatever a clerk or a consultant has made.

    pages = sources.from_file(file)                  # or from_paste(text), or any list of `Page`s
    reading = reader.read_rates(pages, edits, said)   # what each row and column was taken for
    reading.apply(edits)                              # once staff have seen it, and it has no open question

`layout` finds the tables, `columns` says what each column holds, `matching` finds the charge that each row is
for, and `disagreements` asks about whatever differs from the draft.
"""
