"""A utility's details, its staff and its record."""
