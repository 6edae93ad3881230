"""For scripts and notebooks: one load from its readings, plots on your own axes, and results for other libraries."""
