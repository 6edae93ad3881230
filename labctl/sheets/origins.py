"""The sentences that show each setting which is not the default, and where it came from."""

from typing import Any

from labctl.language import Message

_DEFAULTS = {"z0": 50.0, "velocity": 1.0}
_WORDS = ("scale", "short_kind")


def shown_setting(name: str, value: Any, origin: Message) -> list[Message]:
    """The sentence for a setting, or none if it has its default value. `origin` names a cell or a flag."""
    if value == _DEFAULTS.get(name):
        return []
    key = f"sheets.is_{value if name in _WORDS else name}".replace("-", "_")
    return [Message("sheets.setting_shown", what=Message(key, value=value), origin=origin)]
