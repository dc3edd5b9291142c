"""Prices every row of an accounts file under any number of sets of rates.

Each set of rates is a "side" of the comparison, and a `rates.Rates`. `batch.reprice_all` runs the steps:

1. `tariffs.formats.accounts` finds the sheets and columns to read. All reading of the file is there.
2. `batch` cuts the rows into batches, and shares them among `processes` if there are many.
3. `job` prices one batch. `outcomes` turns each row's cells into a bill on every side, and `biller` gets
   those bills from the engine without asking it the same thing twice.
4. `report` adds up the revenue, `histogram` sorts the changes into bins, and `notes` words what was assumed.

`background` runs all this for the admin, away from the web server's own process.
"""

from tariffs.formats.accounts.layout import Corrections, Unclear

from .batch import MEGABYTES, reprice, reprice_all
from .rates import Rates
from .report import Report

__all__ = ["MEGABYTES", "Corrections", "Rates", "Report", "Unclear", "reprice", "reprice_all"]
