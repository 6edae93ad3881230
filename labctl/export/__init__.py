"""Results as JSON, CSV, xlsx and Touchstone, and blank sheets to fill in."""
