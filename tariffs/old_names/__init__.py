"""Keeps released names importable from where they were. Nothing is loaded until an old name is asked for."""

from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# A released module, whether or not it still exists: the modules that hold its names now. The first to have
# a name wins. For a name that changed, add "old_name=module:new_name". All are within `tariffs`.
MOVED = {
    "staff_site": ["COUNTIES_ON_A_PAGE=staff_site:UTILITIES_ON_A_PAGE"],
    "catalog": ["models.books"],
    "engine.billing": ["engine.estimate", "engine.answers", "engine.calendar"],
    "engine.change": [
        "analysis.bill_change",
        "Step=analysis.bill_change:LineChange",
        "steps=analysis.bill_change:line_changes",
    ],
    "engine.checks": [
        "review.errors.schedule",
        "review.errors.questions",
        "review.errors.chains",
        "review.errors.names",
        "review.findings",
    ],
    "engine.comparison": [
        "analysis.comparison",
        "Standing=analysis.comparison:ComparedBill",
        "standing=analysis.comparison:compared_bill",
    ],
    "engine.differences": ["review.schedule_diff", "Cell=review.schedule_diff:RateCell"],
    "engine.drafting": ["drafting.rises"],
    "engine.formula": ["Step=engine.formula:Evaluator"],
    "engine.formula_checks": ["review.errors.formulas"],
    "engine.grid": ["drafting.grid", "review.places"],
    "engine.history": ["analysis.history", "Entry=analysis.history:HistoryBill"],
    "engine.insights": ["analysis.what_ifs"],
    "engine.places": ["review.places"],
    "engine.pricing": [
        "engine.run",
        "engine.calendar",
        "Failure=engine.run:RuleProblem",
        "is_ticked=engine.run:applies_to",
    ],
    "engine.slips": [
        "review.warnings.figures",
        "review.warnings.neighbours",
        "old_names.table_warnings",
        "MOST_TICKS=review.warnings.figures:MOST_SEPARATE",
    ],
    "engine.starter": ["drafting.starter", "Service=drafting.starter:StarterService"],
    "engine.syntax": ["engine.formula_syntax"],
    "engine.tariff": ["engine.utility"],
    "engine.typical": ["review.typical_bills", "Change=review.typical_bills:AmountChange"],
    "engine.usage": ["analysis.usage_bills"],
    "engine.warnings": ["review.warnings.schedule", "review.warnings.services", "review.warnings.bills"],
    "formats.documents": ["Text=formats.documents:Scalar"],
    "formats.fixtures": ["formats.fixture_fields"],
    "formats.owrs.tables": ["Table=formats.owrs.tables:FieldTable"],
    "formats.rate_sheets": ["old_names.rate_sheets"],
    "formats.tables": ["formats.sheets.cells", "formats.sheets.delimited", "formats.sheets.archive"],
    "formats.usage.amounts": ["formats.labels", "old_names.usage"],
    "formats.usage.columns": [
        "Column=old_names.usage_columns:ReleasedColumn",
        "Sheet=old_names.usage_columns:ReleasedSheet",
        "old_names.usage_columns",
        "formats.usage.dating",
        "old_names.usage",
    ],
    "formats.usage.green_button": ["old_names.usage"],
    "formats.usage.series": ["formats.usage.readings_or_usage", "formats.usage.usage_rows"],
    "formats.usage.sheet": ["Entry=formats.usage.entries:UsageEntry", "formats.usage.meters"],
    "models": ["Part=models.parts:SchedulePart"],
    "models.books": ["create_draft=models.schedule:create_draft"],
    "models.parts": ["Part=models.parts:SchedulePart"],
    "models.schedule": ["models.status"],
    "repricing.biller": ["Biller=old_names.repricing:Biller", "Priced=repricing.biller:BillTotal"],
    "repricing.columns": [
        "Column=formats.accounts.layout:AnswerColumn",
        "Headings=old_names.repricing:MatchingHeadings",
        "formats.accounts.headings",
        "formats.accounts.cells",
    ],
    "repricing.notes": ["old_names.repricing"],
    "repricing.outcomes": ["Pricer=old_names.repricing:Pricer"],
    "repricing.report": ["Rise=repricing.report:BillRise"],
    "models.utility": ["Utilities=models.utility:UtilityQuerySet"],
}


def _moved_from(module: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for place in reversed(MOVED[module.removeprefix("tariffs.")]):
        old_name, _, target = place.rpartition("=")
        home, _, new_name = target.partition(":")
        names = vars(import_module(f"tariffs.{home}"))
        found |= {old_name: names[new_name]} if old_name else names
    return found


class _Module(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            return [each for each in _moved_from(self.__name__) | vars(self) if not each.startswith("_")]
        # Python probes for names like __path__ in mid-import, when loading a new home could close a cycle.
        if not name.startswith("_") and name in (moved := _moved_from(self.__name__)):
            return moved[name]
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


class _Loader(SourceFileLoader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Module(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)


class Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        if package != "tariffs" or module not in MOVED:
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None, is_package=True)
        spec.loader = _Loader(name, spec.origin or "")
        return spec
