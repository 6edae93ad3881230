"""Sound: recording it, and measuring a tone in it."""
