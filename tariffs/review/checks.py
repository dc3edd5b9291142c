"""Every check that staff can meet, by its code.

An error stops publishing. A warning does not, once a publisher accepts it. A code is never renamed or given
another meaning. docs/checks.md prints this table, and hiding.py says which finding hides which.
"""

from typing import NamedTuple

ERROR, WARNING = "error", "warning"


class Check(NamedTuple):
    level: str
    looks_for: str
    # False for an error that is newer than some rate files. Those loaded once, and must go on loading.
    stops_a_file: bool = True


# Dates, and what else is published.
DATES = {
    "ends-before-start": Check(ERROR, "A last day that is before the first day"),
    "date-clash": Check(ERROR, "Dates that take in the first day of other published rates"),
    "corrected-replaced": Check(ERROR, "A correction to a schedule that has since been replaced"),
    "posting-stranded": Check(ERROR, "A live posting that would no longer be priced"),
    "correction-date-differs": Check(WARNING, "A correction that starts on another day than its original"),
    "not-newest": Check(WARNING, "Rates that start before others that are already published"),
    "baseline-changed": Check(WARNING, "Earlier rates that changed after this draft was made"),
    "later-rates-uncorrected": Check(WARNING, "A correction that later published rates do not have"),
    "proposal-overtaken": Check(WARNING, "A change to the rates that a public proposal follows"),
    "far-ahead": Check(WARNING, "A first day more than three years from now"),
    "cuts-short": Check(WARNING, "A first day before the earlier rates were due to end"),
    "not-a-year-apart": Check(WARNING, "A first day that is not a year after the last one"),
    "ends-soon": Check(WARNING, "Rates that last under six months"),
    "ends-late": Check(WARNING, "Rates that last over ten years"),
    "dates": Check(WARNING, "Several warnings about dates, accepted together"),
    "posting-cut-short": Check(WARNING, "A live posting that the new rates would leave out"),
    "posting-unlikely": Check(WARNING, "A posted rate whose figure or dates look mistyped"),
}

# Proposals.
PROPOSALS = {
    "step-count": Check(ERROR, "A proposal with no steps, or too many"),
    "steps-out-of-order": Check(ERROR, "A step that does not start after the one before"),
    "no-current-rates": Check(ERROR, "A proposal with no published rates to compare it with"),
    "corrected-not-public": Check(ERROR, "A correction to a proposal that is no longer public"),
    "another-proposal-public": Check(ERROR, "A second proposal while one is public"),
    "correction-pending": Check(ERROR, "Adopting a proposal that has a correction in draft"),
    "first-step-passed": Check(WARNING, "A first step that starts in the past"),
    "hearing-after-first-step": Check(WARNING, "A hearing that is held after the first step starts"),
}

# Whether the rates can be priced.
PRICING = {
    "source-missing": Check(ERROR, "No ordinance or document named as the source"),
    "schedule-invalid": Check(ERROR, "A billing period, unit or other setting that cannot be read"),
    "schedule-too-large": Check(ERROR, "More questions, charges or notices than a schedule can have"),
    "no-charges": Check(ERROR, "No charge that is on every bill"),
    "name-repeated": Check(ERROR, "Two questions or charges with one name"),
    "question-invalid": Check(ERROR, "A question whose settings do not fit together"),
    "charge-invalid": Check(ERROR, "A charge with no prices, or with settings that do not fit together"),
    "notice-invalid": Check(ERROR, "A notice whose settings do not fit together"),
    "formula-invalid": Check(ERROR, "A formula or figure that cannot be read"),
    "chain-too-deep": Check(ERROR, "Too many charges that each build on the next"),
    "charges-in-circle": Check(ERROR, "Charges that depend on each other"),
    "too-many-combinations": Check(ERROR, "A charge or notice that depends on too many choices"),
    "charge-never-applies": Check(ERROR, "A charge, or part of one, that no account can pay"),
    "price-never-paid": Check(
        ERROR, "A price for a choice that its own charge leaves out", stops_a_file=False
    ),
    "unit-mismatch": Check(ERROR, "A price per amount of water on something else, or the reverse"),
    "tiers-out-of-order": Check(ERROR, "A tier's limit that is not above the one before"),
    "rate-missing": Check(ERROR, "A choice that has no row in a table"),
    "charge-fails": Check(ERROR, "A charge that cannot be worked out for some account"),
    "choice-unbilled": Check(ERROR, "A choice that no charge applies to"),
}

# One charge, by itself.
ONE_CHARGE = {
    "price-too-low": Check(WARNING, "A price under $0.03 for 1,000 gallons"),
    "price-too-high": Check(WARNING, "A price over $100 for 1,000 gallons"),
    "percent-too-small": Check(WARNING, "A percentage typed as a fraction, such as 0.05 for 5%"),
    "price-out-of-line": Check(WARNING, "A price 8 times its neighbor's, or lower for a larger meter"),
    "unit-missing": Check(WARNING, "A price on water that does not say how much water it is for"),
    "divided-twice": Check(WARNING, "Water divided by 1,000 in the quantity, and again by the price's unit"),
    "days-missing": Check(WARNING, "A price by the day that is charged for one day"),
    "tiers-unused": Check(WARNING, "Tiers on a charge whose quantity is always 1"),
    "last-tier-limited": Check(WARNING, "A last tier with a limit, above which there is no bill"),
    "limit-too-low": Check(WARNING, "A first tier that ends far below a usual home's water"),
    "limit-too-high": Check(WARNING, "A first tier that ends far above a usual home's water"),
    "daily-limit-too-high": Check(WARNING, "Limits for each day that look like a whole bill's"),
    "credit-adds": Check(WARNING, "A discount or credit that adds to the bill"),
    "true-all-year": Check(WARNING, "A test of the month that every month passes"),
    "allowance-charged": Check(WARNING, "A free first tier that is charged once it is passed"),
    "notice-contradicts": Check(WARNING, "A charge that a notice says is not included"),
}

# The charges and questions together.
WHOLE_SCHEDULE = {
    "total-skips-charge": Check(WARNING, "A tax or discount that skips a charge because of the order"),
    "wrong-service": Check(WARNING, "A charge under Water whose name speaks of another service"),
    "price-out-of-scale": Check(WARNING, "Sewer under a quarter or over 12 times water, or a tiny surcharge"),
    "charge-repeated": Check(WARNING, "Two charges with one name, on the same accounts"),
    "questions-alike": Check(WARNING, "Two questions that ask the same thing"),
    "question-unused": Check(WARNING, "A question that no charge uses"),
    "figure-unused": Check(WARNING, "A working figure that no charge uses"),
    "notice-never-shown": Check(WARNING, "A notice that no account fits"),
    "choice-not-charged": Check(WARNING, "A choice that brings no charge with the usual other answers"),
    "seasons-swapped": Check(WARNING, "Summer and winter with their days or prices swapped"),
    "season-dates-missing": Check(WARNING, "Seasons that have no first days"),
    "days-not-dated": Check(WARNING, "A count of days that the reading dates do not fill in"),
    "average-swapped": Check(WARNING, "A winter average whose months run through the summer"),
    "no-bill-part-year": Check(WARNING, "No bill in some season, month or posted stage"),
    "usage-not-charged": Check(WARNING, "A season, month or posted stage in which usage is free"),
    "charged-twice": Check(WARNING, "A month in which two seasons' charges both apply"),
}

# Ordinary accounts' bills.
BILLS = {
    "no-usual-bill": Check(WARNING, "No bill for the account that the estimator opens with"),
    "unusual-bill": Check(WARNING, "A first schedule whose usual bill is very small or very large"),
    "bill-below-zero": Check(WARNING, "An ordinary account whose bill is below zero"),
    "bills-fall": Check(WARNING, "A bill, or one service on it, that is lower than under the rates before"),
    "bills-jump": Check(WARNING, "A bill that changes by over a quarter, or is no longer given"),
}

# Against the rates before: what is likely to be mistyped.
MISTYPED = {
    "price-out-of-step": Check(WARNING, "A price that moves over 1 point more or less than the rest"),
    "extra-decimals": Check(WARNING, "A price with more decimals than it had"),
    "limit-jumps": Check(WARNING, "A tier's limit that is five times what it was, or a fifth"),
    "fee-jumps": Check(WARNING, "A listed fee that changes by over a quarter"),
}

# Against the rates before: what is likely to be meant.
MEANT = {
    "large-change": Check(WARNING, "A service whose prices change by over a quarter"),
    "services-differ": Check(WARNING, "Water and sewer whose changes are over 3 points apart"),
    "table-differs": Check(WARNING, "A table whose prices change unlike the rest of its service"),
    "prices-changed": Check(WARNING, "Prices that change by no common percentage"),
    "limits-changed": Check(WARNING, "Tiers with other limits"),
    "formula-changed": Check(WARNING, "A table with another formula in it"),
    "prices-added": Check(WARNING, "New rows or tiers in a table"),
    "prices-removed": Check(WARNING, "Rows or tiers that are gone from a table"),
    "charge-added": Check(WARNING, "A new charge"),
    "charge-changed": Check(WARNING, "A change in how a charge is worked out, or who pays it"),
    "charge-removed": Check(WARNING, "A charge that is gone"),
    "setting-changed": Check(WARNING, "Another billing period, unit, rounding or other setting"),
    "question-changed": Check(WARNING, "A change to a question that can change a bill"),
    "notice-changed": Check(WARNING, "A change in who gets no bill, or in what bills leave out"),
    "fees-changed": Check(WARNING, "A listed fee that is new or gone, or many that jump together"),
    "changes": Check(WARNING, "Several changes that are likely to be meant, accepted together"),
}

# Real bills.
REAL = {
    "real-bill-differs": Check(ERROR, "A real bill that is over two cents off, or cannot be priced"),
    "too-many-real-bills": Check(ERROR, "More real bills than a schedule can have"),
    "real-bill-near": Check(WARNING, "A real bill that is a cent or two off"),
    "real-bill-removed": Check(WARNING, "A real bill that a correction drops or alters"),
    "real-bill-spoiled": Check(WARNING, "A real bill of other rates that would no longer match"),
    "no-real-bill": Check(WARNING, "A first schedule with no real bill"),
    "prices-unproved": Check(WARNING, "New prices that no real bill pays"),
}

CHECKS = DATES | PROPOSALS | PRICING | ONE_CHARGE | WHOLE_SCHEDULE | BILLS | MISTYPED | MEANT | REAL
