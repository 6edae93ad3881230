"""The bench page: a second view of the runner, served on loopback."""
