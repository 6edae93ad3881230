"""The commands for learning and teaching: one load worked through, and a whole class at a glance."""
