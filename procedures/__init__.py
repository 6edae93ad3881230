"""Experiments 1.x to 3.x of PTC-2440, as scripts that read like the handout."""
