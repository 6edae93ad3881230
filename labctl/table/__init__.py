"""The handout's table 1.6, filled in cell by cell and in any order. A session or a sheet lies behind it."""
