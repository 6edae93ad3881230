"""The runner: takes procedures through a bench and into a session. The terminal and the page are its views."""
