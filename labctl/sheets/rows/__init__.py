"""A table's rows as points, once its columns have their roles."""
