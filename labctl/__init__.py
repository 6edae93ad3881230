"""Slotted-line antenna bench."""
