"""Pocket network analysers. They have no role on the bench: `labctl sweep` uses them on their own."""
