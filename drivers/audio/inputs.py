"""The computer's sound inputs, and which of them a bench file means."""

from dataclasses import dataclass
from itertools import count
from typing import Any

from drivers.audio.source import AudioError
from drivers.phrases import Phrase

_WINDOWS = ("Windows WASAPI", "Windows DirectSound", "MME")
"""The sound systems that each list every input, best first. MME cuts its names short."""
_WINDOWS_RAW = ("Windows WDM-KS", "ASIO")
"""Those that list the same inputs again, under names of their own."""


@dataclass(frozen=True)
class Input:
    """One input, as one sound system (PortAudio's host API) lists it."""

    number: int
    card: str
    system: str

    @property
    def name(self) -> str:
        """As in "Line In (USB Audio), Windows WASAPI"."""
        return f"{self.card}, {self.system}"


def _devices(library: Any) -> tuple[dict[int, Any], list[str]]:
    """The devices by number, and the garbled names of those that `sounddevice` can neither list nor open."""
    try:
        return dict(enumerate(library.query_devices())), []
    except UnicodeDecodeError:
        devices, garbled = {}, []
    for number in count():
        try:
            devices[number] = library.query_devices(number)
        except UnicodeDecodeError as error:
            garbled.append(error.object.decode("utf-8", "replace"))
        except Exception:  # past the last
            break
    return devices, garbled


def inputs_of(library: Any) -> list[Input]:
    """Every input that can be used."""
    return [
        Input(number, " ".join(device["name"].split()), library.query_hostapis(device["hostapi"])["name"])
        for number, device in _devices(library)[0].items()
        if device["max_input_channels"] > 0
    ]


def _quoted(names: list[str]) -> str:
    return "; ".join(f'"{name}"' for name in names)


def find_input(library: Any, device: str | int | None) -> Input:
    """The one input that `device` means: by its number, its whole name, or words of that. None is the default."""
    inputs = inputs_of(library)
    listed = _quoted([each.name for each in inputs])
    matches = _matches(inputs, _default(library) if device is None else device)
    if not matches:
        if not inputs:
            text = Phrase("no_inputs")
        elif device is None:
            text = Phrase("no_default_input", inputs=listed)
        else:
            text = Phrase("no_such_input", device=device, inputs=listed)
        if garbled := _devices(library)[1]:
            text = Phrase("advised", text=text, advice=Phrase("garbled_name", names=_quoted(garbled)))
        raise AudioError(text)
    if found := matches[0] if len(matches) == 1 else _one_card(matches):
        return found
    choices = "; ".join(f'{each.number} "{each.name}"' for each in matches)
    raise AudioError(Phrase("ambiguous_input", device=device, inputs=choices))


def _default(library: Any) -> int:
    try:
        return int(library.query_devices(kind="input")["index"])
    except Exception:
        return -1


def _matches(inputs: list[Input], device: str | int) -> list[Input]:
    if isinstance(device, int):
        return [each for each in inputs if each.number == device]
    words = device.casefold().split()
    whole = [each for each in inputs if " ".join(words) in (each.name.casefold(), each.card.casefold())]
    return whole or [each for each in inputs if all(word in each.name.casefold() for word in words)]


def _one_card(matches: list[Input]) -> Input | None:
    """The best of `matches`, if they are all one input that Windows lists once for each sound system."""
    named = [each for each in matches if each.system not in _WINDOWS_RAW]
    systems = {each.system for each in named}
    if not named or len(systems) < len(named) or not systems <= set(_WINDOWS):
        return None
    best = min(named, key=lambda each: _WINDOWS.index(each.system))
    same = all(
        best.card.startswith(each.card) if each.system == "MME" else best.card == each.card for each in named
    )
    return best if same else None
