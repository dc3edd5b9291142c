from .approvals import Act, Submission
from .charges import Charge, Rate
from .draft import Draft
from .parts import Fee, Notice, RealBill, SchedulePart
from .posted import PostedRate
from .presence import HelpTopic, Logo, Translation
from .proposal import Proposal, ProposalStatus
from .questions import Choice, Question
from .record import Event, Revision, SentForm
from .schedule import Schedule
from .status import Frozen, NotAllowed, Status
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
    "NotAllowed",
    "Notice",
    "Origin",
    "PostedRate",
    "Proposal",
    "ProposalStatus",
    "Question",
    "Rate",
    "RealBill",
    "Revision",
    "Role",
    "Schedule",
    "SchedulePart",
    "SentForm",
    "Status",
    "Submission",
    "Translation",
    "Utility",
]
