"""Giving a table's columns their roles and units, by their headings and by their numbers."""
