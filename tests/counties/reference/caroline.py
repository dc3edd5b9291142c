from fractions import Fraction
from math import ceil

from ..grids import grid
from .common import GALLONS, SERVICES, County, after, around, between, dollars, figures, sizes

CLASSES = {
    "RESIDENTIAL": "residential",
    "COMMERCIAL I": "commercial-1",
    "COMMERCIAL II": "commercial-2",
    "COMMERCIAL III": "commercial-3",
    "COMMERCIAL IV": "commercial-4",
}
AVAILABILITY = {
    "RESIDENTIAL": "residential",
    "COMMERCIAL": "commercial",
    "Non-Profit Organization": "nonprofit",
}
# The words that come before each amount that is printed in a sentence.
SENTENCES = {
    "deposit": "refundable deposit of",
    "set-up": "(set-up fee)",
    "irrigation": "Irrigation meter water Use Fees",
    "dawn": "The fee for a single-family residential unit is",
    "port-royal": "Port Royal Townfield Water System",
    "caroline-pines": "The Capital Reserve Fees shall be",
    "county connection": "County System - Connection Fees",
    "dawn connection": "Treatment System - Connection Fees",
    "dawn availability": "Treatment System - A single-family",
}
IRRIGATION_METERS = ["5/8", "1", "2"]
AREAS = ["county", "dawn", "port-royal", "caroline-pines"]


class Caroline(County):
    defaults = {"area": "county", "nonprofit": "no", "irrigation_meter": "none", "cost": "0"}
    starts = ("2018-08-01",)

    def __init__(self, text):
        super().__init__()
        self.meters = []
        lines = between(text, "RESIDENTIAL", "\nConnection Fees").splitlines()
        kind = None
        for index, line in enumerate(lines):
            kind = CLASSES.get(line.strip(), kind)
            if line.startswith("Usage Rates"):
                for size in sizes(line.split("\t")[1]):
                    self.read_table(kind, size, lines[index : index + 7])
        for line in text[text.index("\nAvailability Fees") :].splitlines():
            kind = AVAILABILITY.get(line.strip(), kind)
            for size in sizes(line.split("\t")[0]) if '" meter\t' in line else ():
                for service, amount in zip(("water", "sewer"), dollars(line), strict=True):
                    self.put("availability", kind, size, service, value=amount)
        for name, words in SENTENCES.items():
            self.put(name, value=after(text, words)[0])
        for size, amount in zip(IRRIGATION_METERS, after(text, "meter capacity charge of"), strict=False):
            self.put("irrigation", size, value=amount)

    def read_table(self, kind, size, rows):
        self.meters.append((kind, size))
        limits = [figures(row)[1] for row in rows[1:4]]
        for column, service in enumerate(("water", "sewer")):
            base, *prices, capital, admin = (dollars(row)[column] for row in rows)
            self.put_tiers(service, kind, size, prices=prices, limits=limits)
            for name, amount in (("base", base), ("capital", capital), ("admin", admin)):
                self.put(service, kind, size, name, value=amount)

    def bill(self, account):
        area = account["area"]
        for service in account.services:
            if (service, area) == ("water", "port-royal"):
                yield service, self.cell(area)
            elif (service, area) == ("sewer", "dawn"):
                yield service, self.cell(area) * account.number("units")
            else:
                yield from ((service, amount) for amount in self.metered(service, account))
        if area == "caroline-pines":
            yield "other", self.cell(area)
        if account["irrigation_meter"] != "none":
            yield "irrigation", self.cell("irrigation", account["irrigation_meter"])
            yield "irrigation", self.cell("irrigation") * ceil(account.volume("irrigation_usage") / 1000)

    def metered(self, service, account):
        key, gallons = (service, account["class"], account["meter"]), account.volume("usage")
        if key[:2] == ("sewer", "residential") and 4 <= account.month <= 9 and "winter_average" in account:
            gallons = min(gallons, account.volume("winter_average") * Fraction(5, 4))
        yield from (self.cell(*key, name) for name in ("base", "capital", "admin"))
        yield from self.tiers(*key, gallons=gallons)

    def start(self, account):
        yield from ((service, self.cell("deposit")) for service in account.services)
        yield "other", self.cell("set-up")

    def late(self, account):
        yield "other", account.number("bill_amount") / 10

    def connection(self, account):
        kind = "nonprofit" if account["nonprofit"] == "yes" else account["class"].split("-")[0]
        least = self.cell("county connection")
        for service in account.services:
            if (service, account["area"]) == ("sewer", "dawn"):
                least = self.cell("dawn connection")
                yield service, self.cell("dawn availability") * account.number("units")
            else:
                yield service, self.cell("availability", kind, account["meter"], service)
        yield "other", max(least, account.number("cost") * Fraction(6, 5))

    def bills(self):
        day = self.starts[0]
        for kind, size in self.meters:
            usages = around(self.limits("water", kind, size))
            yield from grid(date=day, class_=kind, meter=size, service=SERVICES, usage=usages)
        yield from grid(
            date=[f"2019-{month:02}-{day}" for month in range(1, 13) for day in ("01", "28")],
            class_=["residential", "commercial-1"],
            usage=[5499, 5501, 12000],
            winter_average=[None, 0, 4400],
        )
        for start, ends in (("2019-03-16", [16, 17]), ("2019-09-16", [15, 16])):
            days = [f"2019-{int(start[5:7]) + 1:02}-{end}" for end in ends]
            yield from grid(start=start, end=days, usage=12000, winter_average=4400)
        yield from grid(date=day, area=AREAS, service=SERVICES, units=[None, 3], usage=9000)
        yield from grid(date=day, area="dawn", class_="commercial-1", service=SERVICES, units="2.5", usage=90)
        yield from grid(
            date=day,
            service=["both", "none"],
            usage=20,
            irrigation_meter=IRRIGATION_METERS,
            irrigation_usage=[0, 1, 1000, 1001],
            unit=list(GALLONS),
        )

    def connections(self):
        day = self.starts[0]
        for kind, size in self.meters:
            if ("availability", "commercial", size, "water") in self.cells:
                yield from grid(date=day, class_=kind, meter=size, service=SERVICES, nonprofit=["no", "yes"])
        costs = [None, "833.33", "833.34", "6666.66", "6666.68", 25000]
        yield from grid(date=day, area=AREAS, service=SERVICES, units=[None, 4], cost=costs)

    def cases(self):
        return {
            "bill": self.bills(),
            "start": grid(date=self.starts[0], service=[*SERVICES, "none"]),
            "late": grid(date=self.starts[0], bill_amount=["0.05", "86.34", "86.35", "12345.67"]),
            "connection": self.connections(),
        }
