"""Touchstone files: their syntax, and a sweep as a dataset."""
