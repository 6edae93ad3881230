"""Talking with the person at the bench: prompts, what is typed in reply, and what is shown on request."""
