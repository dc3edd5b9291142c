"""Importing these registers Django's own lists and forms. All the other pages are in `urls.py`."""

from .charges import parts
from .rates import lists
from .utility import attempts, people, records, utilities

__all__ = ["attempts", "lists", "parts", "people", "records", "utilities"]
