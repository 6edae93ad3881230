"""The bench: its file, its instruments, and bringing it to a safe state."""
