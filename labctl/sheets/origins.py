"""The sentences that show each setting which is not the default, and where it came from."""

from collections.abc import Sequence
from typing import Any

from labctl.dataset import Point
from labctl.language import Message
from labctl.sheets.medium import AIR
from labctl.sheets.settings import Settings
from labctl.sheets.tunings import Tunings

_DEFAULTS = {"z0": 50.0, "medium": AIR}
_WORDS = ("scale", "short_kind")
_MOST_TUNINGS = 12
"""As many as the handout has points."""


def flag_origin(name: str) -> Message:
    flag = "freq" if name == "frequency" else name.removesuffix("_db").replace("_", "-")
    return Message("sheets.from_flag", flag=f"--{flag}")


def shown_setting(name: str, value: Any, origin: Message) -> list[Message]:
    """The sentence for a setting, or none if it has its default value. `origin` names a cell or a flag."""
    if value is None or value == _DEFAULTS.get(name):
        return []
    key = f"sheets.is_{value if name in _WORDS else name}".replace("-", "_")
    what = Message(key, value=value.name if name == "medium" else value)
    return [Message("sheets.setting_shown", what=what, origin=origin)]


def shown_tunings(points: Sequence[Point], settings: Settings, tunings: Tunings) -> list[Message]:
    """The sentences for the frequencies and wavelengths that titles gave, and for a line that is not air."""
    shown: dict[object, list[Message]] = {}
    origins = tunings.origins | {settings.given.get("frequency", 0): flag_origin("frequency")}
    media = settings.media | {settings.given.get("medium", AIR): flag_origin("medium")}
    for point in points:
        if point.frequency in tunings.used and (origin := origins.get(point.frequency or -1)):
            shown[point.frequency] = shown_setting("frequency", point.frequency, origin)
        if point.wavelength and (origin := tunings.origins.get(point.wavelength)):
            shown[point.wavelength] = shown_setting("wavelength", point.wavelength, origin)
        elif point.wavelength and point.frequency:
            medium = next((each for each in media if each.fills(point)), None)
            shown[medium] = (
                shown_setting("medium", medium, media[medium])
                if medium
                else [Message("sheets.wavelength_used")]
            )
    return [each for own in list(shown.values())[:_MOST_TUNINGS] for each in own]
