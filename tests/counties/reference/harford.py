import re
from datetime import datetime

from ..grids import grid, shifted
from .common import GALLONS, SERVICES, County, around, figures

# Each heading stays in force until the next. The longer ones come first, because they contain the shorter.
HEADINGS = {
    "SWAN CREEK SERVICE AREA": "swan-creek",
    "METERED SEWER QUARTERLY": "sewer-meter",
    "SEWER QUARTERLY BILLING": "main",
    "WATER QUARTERLY BILLING": "water",
    "WATER BILLING SCHEDULE": "wholesale",
    "SPRING MEADOWS SEWER USAGE": "spring-meadows",
    "WHITEFORD/CARDIFF SEWER USAGE": "whiteford-cardiff",
}
METERS = ["5/8", "3/4", "1", "1-1/4", "1-1/2", "2", "3", "4", "6", "8", "10", "12"]
SEWER_METERS = ["6", "8", "10", "12"]
CLASSES = ["residential", "commercial"]
FLAT_AREAS = ["spring-meadows", "whiteford-cardiff"]


def effective(line):
    found = re.search(r"EFFECTIVE (?:DATE |FROM )?(\w+ \d+, \d{4}|\d+/\d+/\d{4})", line)
    return found and str(datetime.strptime(found[1], "%m/%d/%Y" if "/" in found[1] else "%B %d, %Y").date())


class Harford(County):
    defaults = {
        "area": "main",
        "sewer_basis": "water-meter",
        "fire_line": "none",
        "sewer_meter": "6",
        "sewer_meters": "1",
    }

    def __init__(self, text):
        super().__init__()
        table = day = None
        for line in text.upper().splitlines():
            line = " ".join(line.split())
            table = next((name for words, name in HEADINGS.items() if words in line), table)
            day = effective(line) or day
            if flat := re.search(r"\$(\S+) PER QUARTER", line):
                self.put(table, day, value=figures(flat[1])[0])
            elif re.match(r"\| (\d|ALL SIZES|[A-Z ]*FLAT RATE)", line):
                heading, _, rest = line[1:].partition("|")
                self.read_row(table, day, heading.strip(), figures(rest))
        self.starts = sorted({key[1] for key in self.cells})
        assigned = re.findall(r"quarterly usage of ([\d,]+)", text)
        for kind, gallons in zip(CLASSES, assigned, strict=True):
            self.put("assigned", kind, value=figures(gallons)[0])

    def read_row(self, table, day, heading, row):
        if table == "wholesale":
            assert row[0] + row[1] == row[2]
            self.put(table, day, "usage", value=row[0])
            self.put(table, day, "capital", value=row[1])
        elif "FLAT" in heading:
            kind = "commercial" if heading.startswith(("NON", "COMMERCIAL")) else "residential"
            self.put(table, day, kind, value=row[0])
        elif len(row) == 1:
            self.put("WARC" if table == "water" else "SARC", day, heading, value=row[0])
        else:
            base, price, thousands, excess = row
            self.put(table, day, heading, value=base)
            self.put_tiers(table, day, heading, prices=[price, excess], limits=[thousands * 1000])

    def reinvestment(self, name, day, size):
        printed = [start for start in self.starts if start <= day and (name, start, size) in self.cells]
        return self.cell(name, printed[-1], size) if printed else 0

    def bill(self, account):
        services = {"wholesale": ["water"], "municipal": ["sewer"]}.get(account["class"], account.services)
        for service in services:
            yield from ((service, amount) for amount in getattr(self, service)(account))

    def size(self, account):
        has_line = account["fire_line"] != "none" and "water" in account.services
        return account["fire_line" if has_line and account["class"] in CLASSES else "meter"]

    def water(self, account):
        day, gallons = account["schedule"], account.volume("usage")
        if account["class"] == "wholesale":
            yield gallons / 1000 * self.cell("wholesale", day, "usage")
            yield gallons / 1000 * self.cell("wholesale", day, "capital")
        else:
            yield self.cell("water", day, self.size(account))
            yield from self.tiers("water", day, account["meter"], gallons=gallons)
        yield self.reinvestment("WARC", day, self.size(account))
        if "water_adjustment" in account:
            yield gallons / 1000 * account.number("water_adjustment")

    def sewer(self, account):
        day, area, kind = account["schedule"], account["area"], account["class"]
        size, connections = "5/8" if kind == "residential" else "1", 1
        if kind == "municipal":
            size = account["meter"]
            usual = self.cell("main", day, size, "price", 0)
            price = account.number("contract_rate") if "contract_rate" in account else usual
            yield account.volume("usage") / 1000 * price
        elif area in FLAT_AREAS:
            yield self.cell(area, day) * (account.number("units") if area == "whiteford-cardiff" else 1)
        elif account["sewer_basis"] == "flat":
            gallons = self.cell("assigned", kind)
            yield self.cell(area, day, kind)
        elif account["sewer_basis"] == "sewer-meter":
            size, connections = account["sewer_meter"], account.number("sewer_meters")
            yield self.cell("sewer-meter", day, size)
            yield from self.tiers("sewer-meter", day, size, gallons=account.volume("sewer_usage"))
        else:
            size, gallons = self.size(account), account.volume("usage")
            yield self.cell(area, day, account["meter"])
            yield from self.tiers(area, day, account["meter"], gallons=gallons)
        yield self.reinvestment("SARC", day, size) * connections
        if area == "swan-creek" and kind in CLASSES and "wastewater_adjustment" in account:
            yield gallons / 1000 * account.number("wastewater_adjustment")

    def kinds_of_account(self, **when):
        rest = dict(usage=41234, water_adjustment="0.375", wastewater_adjustment="5.125", units=3, **when)
        areas = ["main", "swan-creek"]
        yield from grid(
            class_=CLASSES, service=SERVICES, area=areas + FLAT_AREAS, fire_line=[None, 4], **rest
        )
        yield from grid(class_=CLASSES, service="sewer", area=areas, sewer_basis="flat", meter=2, **rest)
        yield from grid(
            service=["both", "sewer"],
            sewer_basis="sewer-meter",
            sewer_meters=[None, 3],
            sewer_usage=700500,
            fire_line=8,
            **rest,
        )
        yield from grid(
            class_=["wholesale", "municipal"], meter=6, fire_line=8, contract_rate=[None, "4.125"], **rest
        )

    def bills(self):
        for day in self.starts:
            for size in METERS:
                for area in ("main", "swan-creek"):
                    limits = {*self.limits("water", day, size), *self.limits(area, day, size)}
                    yield from grid(date=day, meter=size, area=area, usage=around(limits))
                yield from grid(date=day, class_="commercial", fire_line=size, usage=50000)
                yield from grid(date=day, class_=["wholesale", "municipal"], meter=size, usage=70000500)
            for size in SEWER_METERS:
                volumes = around(self.limits("sewer-meter", day, size))
                yield from grid(
                    date=day, sewer_basis="sewer-meter", sewer_meter=size, sewer_usage=volumes, usage=9000
                )
            yield from self.kinds_of_account(date=day)
        for day in self.starts[1:]:
            yield from self.kinds_of_account(date=shifted(day, -1))
            yield from self.kinds_of_account(start=shifted(day, -37), end=shifted(day, 54))
            yield from grid(start=shifted(day, -91), end=[day, shifted(day, 1)], usage=33333)
            yield from grid(start=[shifted(day, -1), day], end=shifted(day, 91), usage=33333)
        yield from self.kinds_of_account(start="2016-12-01", end="2017-08-01")
        yield from grid(date="2026-12-01", usage=["16.5", 45, 4300], unit=list(GALLONS))

    def cases(self):
        return {"bill": self.bills()}
