"""Cells to readings: the tables of a sheet or a scan, as a dataset."""
