"""A whole class at a glance: each group, the class median, and what the groups have in common."""
