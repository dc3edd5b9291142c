"""The words of headings, titles and labels. To teach every reader a new one, add it here.

The longest phrase wins, so "last year" is not a year. Plurals, and two words run together, need no entry.
"""

from enum import Enum

from tariffs.engine.units import UNIT_SPELLINGS


class Idea(Enum):
    """Something that a word can mean. Its value lists the words and phrases that mean it."""

    DATE = "date, dt, time, timestamp, ts, epoch, period, interval, when, last changed, read on, fecha"
    YEAR = "year, yr, año"
    MONTH = "month, mo, mes"
    DAY = "day"
    HOUR = "hour, hr"
    MINUTE = "minute, min"
    START = "start, starting, begin, beginning, from, previous, prev, prior, last, old, opening"
    END = "end, ending, to, thru, through, until, current, curr, present, new, closing"
    UTC = "utc, gmt"

    READING = (
        "read, reading, rdg, register, state, index, cumulative, running, totalizer, odometer, "
        "to date, so far, ytd, mtd, lectura"
    )
    USAGE = "usage, use, used, consumption, consumed, cons, volume, quantity, qty, consumo"
    FLOW = "flow"
    UNIT = "unit, uom, measure, measurement"
    MULTIPLIER = "multiplier, mult, multiplication, factor, constant"
    METER = "meter, mtr, entity, statistic, sensor, device, endpoint, service point, serial, access code"
    ACCOUNT = "account, acct, customer, cust"
    ID = "id, number, no, num, nbr, name, sn, code"
    BILL = "bill, billed, billing, billable, statement, invoice, issue, issued"
    REMARK = "note, comment, remark, address, street, location, premise"
    TOTAL = "total, subtotal, sum, summary, pivot"
    AVERAGE = "average, avg, mean"
    # Whatever stands beside the water and its dates, and is neither.
    ASIDE = (
        "cost, charge, price, dollar, usd, eur, balance, due, paid, payment, percent, rate, per, gpm, leak, "
        "temp, temperature, rain, rainfall, precipitation, pressure, battery, signal, minimum, maximum, max, "
        "peak, budget, goal, neighbor, last year, type, class, size, zip, fiscal, duration, "
        "install, installed, installation, printed, exported, created, updated, next"
    )

    WATER = "water, wtr, h2o, agua"
    SEWER = (
        "sewer, swr, sewage, wastewater, waste water, stormwater, storm water, "
        "trash, refuse, garbage, recycling"
    )
    ELECTRICITY = "electricity, electric, electrical, elec, power, solar, strom, stroom"
    WATT = "watt, kilowatt, kw, wh, kwh, mwh"
    GAS = "gas, therm, btu, mmbtu, dth"
    FUEL = "propane, diesel, gasoline, heating oil, mpg"

    FILLER = (
        "a, e, actual, estimated, est, by, for, in, of, the, us, x, number of, this month, this period, "
        "grand, sub, natural, service, metered, daily, monthly, quarterly"
    )


# Each is so many of one of the engine's units.
UNITS = {spelling: (1, key) for spelling, key in UNIT_SPELLINGS.items()} | {
    "cgal": (100, "gal"),
    "cm": (1, "m3"),
    "cubic m": (1, "m3"),
    "cubic mtr": (1, "m3"),
    "kilo gallon": (1, "kgal"),
    "ltr": (1, "l"),
}
# The words that multiply a unit, as in "100 gallons" and "gallons (000s)".
MULTIPLES = {
    "10": 10,
    "100": 100,
    "1000": 1000,
    "10000": 10_000,
    "100000": 100_000,
    "1000000": 1_000_000,
    "ten": 10,
    "hundred": 100,
    "thousand": 1000,
    "000": 1000,
    "million": 1_000_000,
    # Zero is for a word that makes it another unit than ours.
    "imperial": 0,
    "imp": 0,
    "uk": 0,
}
