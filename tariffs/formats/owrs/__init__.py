"""Reads the Open Water Rate Specification. docs/owrs.md says how a file becomes a schedule."""

from .reader import MEGABYTES, OwrsFile, read_owrs

__all__ = ["MEGABYTES", "OwrsFile", "read_owrs"]
