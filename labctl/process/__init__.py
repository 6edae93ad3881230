"""labctl as a process: signals, the console window of Windows, and a user's folder that hides one of its packages."""
