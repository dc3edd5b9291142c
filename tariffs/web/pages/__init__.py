"""The pages that show one county. The public site and a draft's preview both serve this list."""

from collections.abc import Callable

from django.http import HttpResponse

from tariffs.web.visit import Visit

from .change import change
from .estimate import estimate
from .explain import explain
from .fees import fees
from .history import history
from .measure import measure
from .rates import rates
from .usage import usage

PAGES: dict[str, Callable[[Visit], HttpResponse]] = {
    page.__name__: page for page in (estimate, explain, change, history, rates, fees, measure, usage)
}
