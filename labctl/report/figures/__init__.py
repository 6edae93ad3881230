"""Figures. They use neither pyplot, mathtext nor global settings, so any thread may draw them."""
