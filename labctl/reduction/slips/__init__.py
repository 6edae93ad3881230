"""Slips of the person at the bench: finding the row, and naming the likeliest cause. Nothing is ever mended."""
