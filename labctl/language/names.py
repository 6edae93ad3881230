"""The names that labctl itself gives to antennas. Any other is a user's, and is left as written."""

from labctl.language import Message, catalogue


def antenna_name(name: str) -> Message | str:
    """The experiment's own antennas have names in both languages."""
    return Message(f"name.{name}") if name in catalogue("name") else name


def logged_name(name: str) -> str:
    """The name that the log has for an antenna which the prompts may have called in Portuguese."""
    return next((key for key, entry in catalogue("name").items() if entry["pt-BR"] == name), name)
