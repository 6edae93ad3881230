"""One server for a whole class: a page for each group, and one for the instructor. None reaches an instrument."""
