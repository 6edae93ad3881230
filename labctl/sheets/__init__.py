"""Read the files that people bring: sheets, scans and Touchstone sweeps."""
