import re

from ..grids import grid
from .common import GALLONS, SERVICES, County, after, around, between, dollars, figures, sizes

METERS = ["5/8", "3/4", "1", "1-1/2", "2", "3", "4", "6", "8", "10"]


class Frederick(County):
    defaults = {"sewer_basis": "water-meter", "second_meter": "none"}
    starts = ("2019-09-01",)

    def __init__(self, text):
        super().__init__()
        for name in ("Level", "Block"):
            rows = re.findall(rf"^{name} \d\t(.*)", text, re.MULTILINE)
            limits = [figures(row)[1] for row in rows[:-1]]
            self.put_tiers(name, prices=[dollars(row)[0] for row in rows], limits=limits)
        for row in between(text, "Commercial Meters", "Unimproved Lot").strip().splitlines()[2:]:
            self.put_ready(sizes(row)[0], dollars(row))
        self.put_ready("residential", after(text, "All Sizes"))
        self.put_ready("unimproved", after(text, "Unimproved Lot or Parcel"))
        self.put_ready("unimproved", after(text, "Non-Connected Lot or Parcel"))
        for kind, words in (
            ("residential", "– Residential *WITHOUT"),
            ("commercial", "Non-Residential *WITHOUT"),
        ):
            ready, disposal, *_ = after(text, words)
            self.put("flat", kind, "ready", value=ready)
            self.put("flat", kind, "disposal", value=disposal)
        self.put("water-meter", value=after(text, "WITHOUT subtraction meter")[0])
        self.put("subtraction-meter", value=after(text, "WITH subtraction meter")[0])
        self.put("start", value=after(text, "Transfer/Establish Account")[0])
        self.put("late", value=after(text, "Late Payment Penalty")[0])

    def put_ready(self, row, amounts):
        self.put("water", row, value=amounts[0])
        self.put("sewer", row, value=amounts[1])

    def bill(self, account):
        for service in account.services:
            if account["class"] == "unimproved":
                yield service, self.cell(service, "unimproved") * account.number("units")
            else:
                yield from ((service, amount) for amount in getattr(self, service)(account))

    def water(self, account):
        yield self.cell("water", account["meter"] if account["class"] == "commercial" else "residential")
        yield from self.tiers("Level", gallons=account.volume("usage"))

    def sewer(self, account):
        kind, basis = account["class"], account["sewer_basis"]
        if basis == "flat":
            yield self.cell("flat", kind, "ready") * account.number("units")
            yield self.cell("flat", kind, "disposal") * account.number("units")
        elif kind == "residential":
            yield self.cell("sewer", kind)
            yield self.block("Block", amount=account.volume("usage"))
        else:
            yield self.cell(
                "sewer", account["meter" if account["second_meter"] == "none" else "second_meter"]
            )
            subtracted = account.volume("subtraction_usage") if basis == "subtraction-meter" else 0
            yield (account.volume("usage") - subtracted) / 1000 * self.cell(basis)

    def start(self, account):
        yield "other", self.cell("start")

    def late(self, account):
        yield "other", self.cell("late")

    def bills(self):
        day, classes = self.starts[0], ["residential", "commercial"]
        usages = around(self.limits("Level") + self.limits("Block"))
        yield from grid(
            date=[day, "2020-06-30", "2020-07-01"], class_=classes, service=SERVICES, usage=usages
        )
        yield from grid(date=day, class_=classes, meter=METERS, usage=18250, units=3)
        for index, size in enumerate(METERS):
            yield from grid(
                date=day,
                class_="commercial",
                meter=size,
                second_meter=[None, *METERS[: index + 1]],
                sewer_basis=["water-meter", "subtraction-meter"],
                usage=200500,
                subtraction_usage=[0, 60250, 200500],
            )
        units = [None, "0.35", "2.5", 40]
        yield from grid(date=day, class_=classes, service="sewer", sewer_basis="flat", units=units)
        yield from grid(date=day, class_="unimproved", service=SERVICES, units=units, usage=9000, meter=2)
        yield from grid(date=day, usage=[8, "10.7", 1070], unit=list(GALLONS))
        yield from grid(start="2020-05-01", end="2020-08-01", usage=18000)

    def cases(self):
        return {"bill": self.bills(), "start": grid(date=self.starts[0]), "late": grid(date=self.starts[0])}
