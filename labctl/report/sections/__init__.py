"""The report's sections. Each is a function from the subject to its blocks, and yields none if it has no data."""
