"""Prices every row of an accounts file under one set of rates or two."""

from .batch import MEGABYTES, reprice
from .rates import Rates
from .report import Report

__all__ = ["MEGABYTES", "Rates", "Report", "reprice"]
