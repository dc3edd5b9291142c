from .parts import Charge, Choice, Fee, Notice, Part, Question, Rate
from .posted import PostedRate
from .record import Event, Revision
from .schedule import Frozen, Schedule, Status
from .utility import Origin, Role, Utility

__all__ = [
    "Charge",
    "Choice",
    "Event",
    "Fee",
    "Frozen",
    "Notice",
    "Origin",
    "Part",
    "PostedRate",
    "Question",
    "Rate",
    "Revision",
    "Role",
    "Schedule",
    "Status",
    "Utility",
]
