"""Any path that a user gives, be it a session or a file, as a dataset."""
