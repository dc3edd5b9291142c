"""The replies' shapes, for the OpenAPI schema. The tests hold `replies` to them."""

from datetime import date
from typing import Annotated, Literal

from ninja import Field, Schema

Money = Annotated[str, Field(pattern=r"^-?\d+\.\d\d$", examples=["226.03"])]
Decimal = Annotated[str, Field(pattern=r"^-?\d+(\.\d+)?$", examples=["5.93"])]


class Error(Schema):
    field: str
    message: str


class Errors(Schema):
    errors: list[Error]


class Schedule(Schema):
    effective_from: date
    effective_to: date | None = Field(description="The stated end, or the day before the next schedule.")
    source: str
    source_url: str
    notes: str


class Summary(Schema):
    slug: str
    name: str
    period: str
    unit: str
    rates_url: str
    kind: str = Field(
        description="The word for it, such as county or city. It may be blank, as may the rest."
    )
    phone: str
    website: str
    pay_url: str


class Utilities(Schema):
    utilities: list[Summary]


class Choice(Schema):
    value: str
    label: str
    each: Decimal | None = Field(description="In a worksheet, what one of these adds to the answer.")
    starts: str | None = Field(description="For a season, the day of each year on which it starts.")


class Question(Schema):
    key: str
    label: str
    kind: Literal["choice", "size", "volume", "number", "money", "days"]
    help: str
    default: str | None
    example: str | None
    from_dates: bool = Field(description="Whether the bill's dates answer it. An answer that you give wins.")
    choices: list[Choice]


class Fee(Schema):
    label: str
    amount: str
    terms: str
    citation: str


class HelpTopic(Schema):
    topic: Literal["leak", "assistance", "dispute", "moving", "other"]
    title: str
    text: str
    url: str


class Utility(Summary):
    questions: list[Question]
    schedules: list[Schedule]
    occasions: list[str] = Field(description="Those that the quote route takes.")
    fees: list[Fee]
    has_proposal: bool
    help: list[HelpTopic]


class Share(Schema):
    days: int
    of: int


class Line(Schema):
    service: str
    label: str
    quantity: Decimal = Field(description="To six places. The amount comes from the exact quantity.")
    unit: str
    price: Decimal
    amount: Money
    explanation: str
    citation: str
    effective_from: date
    share: Share | None = Field(description="Where a period is split: the days that this line is for.")


class Notice(Schema):
    code: Literal["latest-on-file", "not-included", "assumption", "corrected", "hint"]
    text: str
    amount: Money | None = Field(description="What an item that is not included would add, if that is known.")


class Priced(Schema):
    period: str
    subtotals: dict[str, Money]
    total: Money
    total_with_extras: Money = Field(description="The total and the notices' amounts.")
    notices: list[Notice]


class Bill(Priced):
    utility: str
    occasion: str
    schedules: list[Schedule]
    lines: list[Line]
    monthly: Money | None


class HistoryEntry(Priced, Schedule):
    upcoming: bool
    change: Money | None
    change_percent: Decimal | None


class History(Schema):
    history: list[HistoryEntry]


class LaterBill(Bill):
    effective_from: date
    change: Money = Field(description="Against the current bill, and over its period.")
    monthly_change: Money
    change_percent: Decimal | None


class AdoptedStep(LaterBill):
    adopted: Literal[True]


class Addition(Schema):
    to_rates_of: date = Field(description="The first day of the rates that apply if the proposal is dropped.")
    change: Money = Field(description="Over the current bill's period.")
    monthly_change: Money
    change_percent: Decimal | None


class Step(LaterBill):
    adopted: Literal[False]
    adds: Addition | None = Field(description="Null if the adopted rates cannot price this account.")


class Proposal(Schema):
    title: str
    summary: str
    hearing: date | None
    url: str
    current: Bill
    steps: list[Step]
    adopted_steps: list[AdoptedStep] = Field(description="Rates that are adopted and have not started yet.")


class Period(Schema):
    start: date
    end: date = Field(description="The first day of the next period, as `end` is for a bill.")
    usage: Decimal
    unit: str
    partial: bool
    covered_days: int
    estimated: bool
    averages: dict[str, Decimal]
    total: Money | None
    notices: list[Notice]
    errors: list[Error]


class Leak(Schema):
    text: str
    gallons_a_day: Decimal
    cost: Money | None


class UsageBills(Schema):
    periods: list[Period]
    read_as: dict[str, str] = Field(description="How the file was read. Pass any of these to correct it.")
    notes: list[str]
    leak: Leak | None
