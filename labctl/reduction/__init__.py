"""From standing waves to impedances. Pure functions: nothing here reads or writes."""
