"""Finding the tables in a grid, before their columns are given roles."""
