"""The report: `build.write_report` turns a reduction and its comparison with theory into files."""
