from .approvals import Act, Submission
from .charges import Charge, Rate
from .draft import Draft
from .parts import Fee, Notice, Part, RealBill
from .posted import PostedRate
from .presence import HelpTopic, Logo, Translation
from .proposal import Proposal, Stage
from .questions import Choice, Question
from .record import Event, Revision, SentForm
from .schedule import Schedule
from .status import Frozen, Status
from .utility import Origin, Role, Utility

__all__ = [
    "Act",
    "Charge",
    "Choice",
    "Draft",
    "Event",
    "Fee",
    "Frozen",
    "HelpTopic",
    "Logo",
    "Notice",
    "Origin",
    "Part",
    "PostedRate",
    "Proposal",
    "Question",
    "Rate",
    "RealBill",
    "Revision",
    "Role",
    "Schedule",
    "SentForm",
    "Stage",
    "Status",
    "Submission",
    "Translation",
    "Utility",
]
