import re
from fractions import Fraction

from ..grids import grid
from .common import GALLONS, SERVICES, County, after, between, dollars, rounded, sizes

CLASSES = ["residential", "commercial", "industrial"]
METERS = ["5/8", "3/4", "1", "1-1/2", "2", "3", "4", "6", "8", "10", "12", "36"]
FIXTURES = ["0.5", 15, "15.5", 25, "25.5", 35, "35.5", 50, "50.5", 100, "100.5", 101, "733.5"]


def priced_rows(text):
    return [(line.split("\t")[0], dollars(line)) for line in text.splitlines() if "\t$" in line]


def top_of(heading):
    found = re.search(r"(\d+) units", heading)
    return found and found[1]


def part_year_rows(text):
    """Schedules B and E: the schedule, the class, the row, then the amounts for July to June."""
    for schedule, kind, table in re.findall(r"Schedule '([BE])' . (\w+)(.*?)(?=Schedule '|\Z)", text, re.S):
        for heading, amounts in priced_rows(table):
            row = sizes(heading)[0] if schedule == "B" else top_of(heading) or "point"
            yield [schedule, kind.lower(), row, *amounts]


class Baltimore(County):
    defaults = {
        "arrangement": "own-meter",
        "sewer_basis": "water-meter",
        "sewer_percent": "100",
        "credit_eligible": "no",
    }
    starts = ("2021-07-01",)

    def __init__(self, text):
        super().__init__()
        *ranges, (_, points) = priced_rows(between(text, "Schedule 'D'", "Schedule 'E'"))
        for column, kind in enumerate(CLASSES):
            for heading, amounts in priced_rows(between(text, "Schedule 'A'", "Schedule 'B'")):
                self.put("A", kind, sizes(heading)[0], value=amounts[column])
            self.put("rate", kind, value=after(text, "Rate Per 1000 cu ft")[column])
            self.put("minimum", kind, value=after(text, "Minimum Charge")[column])
            limits = [int(top_of(heading)) for heading, _ in ranges[:-1]]
            self.put_tiers("D", kind, prices=[amounts[column] for _, amounts in ranges], limits=limits)
            self.put("point", kind, value=points[column])
        self.put("rise", value=after(text, "is capped at")[0])

    def bill(self, account):
        lines = [(service, due) for service in account.services for due in getattr(self, service)(account)]
        yield from lines
        answers = (account["class"], account["arrangement"], account["credit_eligible"])
        if answers == ("residential", "own-meter", "yes") and account["date"] < "2022-07-01":
            most = account.number("prior_charges") + self.cell("rise")
            yield "other", min(0, most - sum(rounded(due) for _, due in lines))

    def share(self, account):
        is_shared = account["arrangement"] == "master-meter"
        return account.number("fixtures") / account.number("total_fixtures") if is_shared else 1

    def water(self, account):
        size = "5/8" if account["arrangement"] == "condo" else account["meter"]
        whole, least = (self.cell("A", account["class"], meter) for meter in (size, "5/8"))
        yield max(least, whole * self.share(account))

    def sewer(self, account):
        kind, arrangement = account["class"], account["arrangement"]
        if arrangement == "condo" or (arrangement, account["sewer_basis"]) == ("own-meter", "fixtures"):
            yield from self.by_fixtures(account, 1)
        else:
            thousands = account.volume("usage", "cf") * account.number("sewer_percent") / 100 / 1000
            yield max(self.cell("minimum", kind), thousands * self.cell("rate", kind) * self.share(account))

    def by_fixtures(self, account, part):
        fixtures = account.number("fixtures")
        yield self.block("D", account["class"], amount=fixtures) * part
        if fixtures > 100:
            yield rounded(self.cell("point", account["class"]) * part) * (fixtures - 100)

    def connection(self, account):
        part = Fraction([6, 5, 4, 3, 2, 1, 12, 11, 10, 9, 8, 7][account.month - 1], 12)
        if "water" in account.services:
            yield "water", self.cell("A", account["class"], account["meter"]) * part
        if "sewer" in account.services:
            yield from (("sewer", due) for due in self.by_fixtures(account, part))

    def bills(self):
        every = {"date": self.starts[0], "class_": CLASSES}
        yield from grid(meter=METERS, service=SERVICES, usage=8000, **every)
        yield from grid(usage=[0, 1966, 1967, 5000001], sewer_percent=[None, 0, "62.5"], **every)
        yield from grid(usage=[250, 60000], unit=list(GALLONS), **every)
        yield from grid(service="sewer", sewer_basis="fixtures", fixtures=FIXTURES, **every)
        yield from grid(arrangement="condo", service=SERVICES, meter=4, fixtures=FIXTURES, **every)
        yield from grid(
            arrangement="master-meter",
            meter=METERS,
            fixtures=["0.5", "120.5", 700],
            total_fixtures=700,
            usage=250001,
            sewer_percent=[None, 70],
            **every,
        )
        yield from grid(
            date=["2021-07-01", "2022-06-30", "2022-07-01"],
            class_=CLASSES,
            arrangement=["own-meter", "condo", "master-meter"],
            fixtures=30,
            total_fixtures=30,
            usage=9000,
            credit_eligible=["no", "yes"],
            prior_charges=[650, "745.93", "745.94", 900],
        )

    def cases(self):
        days = [f"2022-{month:02}-28" for month in range(1, 13)]
        connections = grid(date=days, class_=CLASSES, meter="1-1/2", fixtures=FIXTURES)
        return {"bill": self.bills(), "connection": connections}
