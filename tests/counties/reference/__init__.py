"""A second way to every bill: tables parsed from the counties' documents, and one small calculator each.

Nothing here imports the product or reads its fixtures. A calculator has a method for each occasion, which
yields (service, exact dollars) for each line, and `cases`, the accounts that reach every cell it parsed.
"""
