import re
from math import ceil

from ..grids import grid
from .common import GALLONS, SERVICES, County, after, around, between, dollars, figures, sizes

AREAS = ["west", "east"]
METERS = ["5/8", "3/4", "1", "1-1/2", "2", "3", "4", "6", "8", "10", "12"]
FIRE_LINES = ["1-1/2", "2", "4", "6", "8"]
CLASSES = ["residential", "multifamily", "commercial"]
SENTENCES = {
    "tap-in": "Less than 4 foot depth",
    "account": "INITIAL ACCOUNT CHARGE",
    "hydrant": "FIRE HYDRANT AVAILABILITY",
    "late": "LATE CHARGE",
}


def design_flows(text):
    """Gallons a day for each use, in the table's order. A figure that both schools share is one use."""
    rows = between(text, "AIRPORTS", "3. The resultant").splitlines()
    return [flow for row in rows for flow in dict.fromkeys(figures(row.partition("\t")[2]))]


class Volusia(County):
    defaults = {
        "area": "west",
        "irrigation_meter": "none",
        "reclaimed_meter": "none",
        "fire_line": "none",
        "hydrants": "0",
        "tap_in": "none",
        "bod": "200",
    }
    starts = ("2015-01-01", "2016-01-01")

    def __init__(self, text):
        super().__init__()
        _, west, east, reclaimed_2015, contribution, connection, inspection, reclaimed_2016 = re.split(
            r'SCHEDULE "[A-E1-]+"', text
        )
        self.read_area("west", west)
        self.read_area("east", east)
        assert dollars(reclaimed_2016)[1] == figures("156.64")[0]
        for day, part in zip(self.starts, (reclaimed_2015, reclaimed_2016), strict=True):
            small, large, *_ = dollars(part.replace("156.64", "16.64"))
            self.put("reclaimed", day, "3/4", value=small)
            self.put("reclaimed", day, "1", value=large)
            self.read_tiers("reclaimed", day, text=part)
        for name, part in (("contribution", contribution), ("connection", connection)):
            for column, area in enumerate(AREAS):
                self.put(area, name, "water", value=dollars(part)[column])
                self.put(area, name, "sewer", value=dollars(part)[2])
        for kind, words in zip(CLASSES, ("single-family", "multi-family", "commercial"), strict=True):
            self.put("inspection", kind, value=after(inspection, words)[0])

    def read_area(self, area, text):
        water, sewer = between(text, "I. WATER", "RESIDENTIAL USAGE"), between(text, "\nSEWER\n", "II. DEP")
        for service, part in (("water", water), ("sewer", sewer)):
            self.read_sizes(area, service, text=part)
            self.put(area, service, "unit", value=after(part, "Multi-Family")[0])
        self.put(area, "sewer price", value=after(sewer, "USAGE CHARGE")[0])
        self.put(area, "cap", value=figures(between(sewer, "capped at", "gallons"))[0])
        self.read_tiers(area, "residential", text=between(text, "RESIDENTIAL USAGE", "NON-RESIDENTIAL"))
        self.read_tiers(area, "irrigation", text=between(text, "IRRIGATION", "\nSEWER\n"))
        prices, _, *rows = between(text, "(per 1,000 gallons)", "IRRIGATION").strip().splitlines()
        for row in rows:
            size, *ranges, _ = row.split("\t")
            limits = [figures(span)[1] for span in ranges]
            self.put_tiers(area, "commercial", sizes(size)[0], prices=figures(prices)[1:], limits=limits)
        for column, service in enumerate(("water", "sewer")):
            self.read_sizes(area, "deposit", service, text=between(text, "II. DEP", "III."), column=column)
        self.read_sizes(area, "installation", text=between(text, "III. METER", "IV."))
        self.read_sizes(area, "fire", text=between(text, "FIRE LINE CHARGES", "FIRE HYDRANT"))
        for name, words in SENTENCES.items():
            self.put(area, name, value=after(text, words)[0])

    def read_sizes(self, *key, text, column=0):
        for heading, amounts in re.findall(r'^(\d.*")\t(\$.*)', text, re.MULTILINE):
            for size in sizes(heading):
                self.put(*key, size, value=dollars(amounts)[column])

    def read_tiers(self, *key, text):
        rows = [row for row in text.splitlines() if "Gallons\t" in row]
        limits = [figures(row)[1] for row in rows[:-1]]
        self.put_tiers(*key, prices=[dollars(row)[0] for row in rows], limits=limits)

    def bill(self, account):
        for service in (*account.services, "irrigation", "reclaimed", "fire"):
            yield from ((service, due) for due in getattr(self, service)(account, account["area"]))

    def homes(self, account):
        return account.number("units") if account["class"] == "multifamily" else 1

    def availability(self, account, area, service):
        row = "unit" if account["class"] == "multifamily" else account["meter"]
        return self.cell(area, service, row) * self.homes(account)

    def water(self, account, area):
        yield self.availability(account, area, "water")
        size = "3/4" if account["meter"] == "5/8" else account["meter"]
        table = ("commercial", size) if account["class"] == "commercial" else ("residential",)
        yield from self.tiers(area, *table, gallons=account.volume("usage"), times=self.homes(account))

    def sewer(self, account, area):
        yield self.availability(account, area, "sewer")
        gallons = account.volume("usage")
        if account["class"] != "commercial":
            gallons = min(gallons, self.cell(area, "cap") * self.homes(account))
        yield gallons / 1000 * self.cell(area, "sewer price")

    def irrigation(self, account, area):
        if account["irrigation_meter"] != "none":
            yield self.cell(area, "water", account["irrigation_meter"])
            yield from self.tiers(area, "irrigation", gallons=account.volume("irrigation_usage"))

    def reclaimed(self, account, area):
        if account["reclaimed_meter"] != "none":
            yield self.cell("reclaimed", account["schedule"], account["reclaimed_meter"])
            yield from self.tiers("reclaimed", account["schedule"], gallons=account.volume("reclaimed_usage"))

    def fire(self, account, area):
        if account["fire_line"] != "none":
            yield self.cell(area, "fire", account["fire_line"])
        if account.month == 10:
            yield self.cell(area, "hydrant") * account.number("hydrants")

    def start(self, account):
        for service in account.services:
            yield service, self.cell(account["area"], "deposit", service, account["meter"])
        yield "other", self.cell(account["area"], "account")

    def late(self, account):
        yield "other", max(self.cell(account["area"], "late"), account.number("bill_amount") / 10)

    def connection(self, account):
        area, is_commercial = account["area"], account["class"] == "commercial"
        for service in account.services:
            shares = fees = self.homes(account)
            if is_commercial:
                shares = account.number("flow") / {"water": 300, "sewer": 284}[service]
                strength = account.number("bod") / 200 if service == "sewer" else 1
                fees = max(1, account.number("flow") / 300) * max(1, strength)
            yield service, self.cell(area, "contribution", service) * shares
            yield service, self.cell(area, "connection", service) * fees
        if "water" in account.services and (area, "installation", account["meter"]) in self.cells:
            yield "water", self.cell(area, "installation", account["meter"])
        if "sewer" in account.services and account["tap_in"] == "shallow":
            yield "sewer", self.cell(area, "tap-in")
        sites = ceil(account.number("acres")) if is_commercial else self.homes(account)
        yield "other", self.cell("inspection", account["class"]) * sites

    def bills(self):
        for area in AREAS:
            here = {"date": "2016-01-01", "area": area}
            limits = [*self.limits(area, "residential"), self.cell(area, "cap")]
            yield from grid(service=SERVICES, usage=around(limits), units=5, **here)
            usages = around(limit * 12 for limit in limits)
            yield from grid(class_="multifamily", service=SERVICES, usage=usages, units=12, meter=2, **here)
            for size in METERS:
                service = "both" if (area, "sewer", size) in self.cells else "water"
                usages = around(self.limits(area, "commercial", "3/4" if size == "5/8" else size))
                yield from grid(class_="commercial", service=service, meter=size, usage=usages, **here)
                yield from grid(service=service, meter=size, usage=23000, **here)
                usages = around(self.limits(area, "irrigation"))
                yield from grid(service="none", irrigation_meter=size, irrigation_usage=usages, **here)
            yield from grid(
                class_=CLASSES,
                units=3,
                usage=40,
                irrigation_meter=1,
                irrigation_usage=17,
                reclaimed_meter=1,
                reclaimed_usage=23,
                unit=list(GALLONS),
                **here,
            )
        days = ["2016-09-30", "2016-10-01", "2016-10-31", "2016-11-01", "2019-10-15"]
        yield from grid(date=days, area=AREAS, service="none", fire_line=FIRE_LINES, hydrants=[None, 3])
        yield from grid(start="2016-09-16", end=["2016-10-15", "2016-10-16"], usage=6000, hydrants=2)
        usages = around(self.limits("reclaimed", self.starts[0]))
        reclaimed = {"service": "none", "reclaimed_meter": ["3/4", 1], "reclaimed_usage": usages}
        yield from grid(date=["2015-01-01", "2015-12-31", "2016-01-01", "2016-10-01"], **reclaimed)
        yield from grid(start="2015-12-21", end="2016-01-21", **reclaimed)

    def connections(self):
        here = {"date": "2016-01-01", "area": AREAS, "service": SERVICES}
        yield from grid(meter=METERS, tap_in=[None, "shallow", "deep"], units=8, **here)
        yield from grid(class_="multifamily", units=[None, 8], **here)
        yield from grid(
            class_="commercial",
            flow=[20, 284, 300, 301, "3600.5"],
            bod=[None, 150, 201, 450],
            acres=["0.2", 1, "1.01"],
            **here,
        )

    def cases(self):
        here = {"date": "2016-01-01", "area": AREAS}
        return {
            "bill": self.bills(),
            "start": grid(class_=CLASSES, service=[*SERVICES, "none"], meter=METERS[:8], **here),
            "late": grid(bill_amount=[1, "49.99", "50.04", "50.05", "142.25"], **here),
            "connection": self.connections(),
        }
