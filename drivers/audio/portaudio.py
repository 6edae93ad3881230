"""The computer's sound inputs, through `sounddevice` and PortAudio."""

import importlib
import threading
import time
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np

from drivers.audio.source import AudioError
from drivers.audio.tone import Samples
from drivers.phrases import Phrase

_LATENCY = 0.03
_GLANCE = 0.1


def _library() -> Any:
    try:
        return importlib.import_module("sounddevice")
    except Exception as error:  # OSError without PortAudio, and its own error if that cannot start
        raise AudioError(Phrase("no_portaudio", reason=error)) from error


def _inputs(library: Any) -> dict[int, str]:
    """The inputs by number, each named with its sound system, as in "Line In (USB Audio), Windows WASAPI"."""
    return {
        number: f"{device['name']}, {library.query_hostapis(device['hostapi'])['name']}"
        for number, device in enumerate(library.query_devices())
        if device["max_input_channels"] > 0
    }


def list_inputs() -> list[str]:
    """The name of each input, as `device` takes it."""
    return list(_inputs(_library()).values())


def _quoted(names: list[str]) -> str:
    return "; ".join(f'"{name}"' for name in names)


def _find(library: Any, device: str | int | None) -> tuple[int, str]:
    """The number and name of the one input that `device` means: by its number, its whole name, or words of that."""
    if not (inputs := _inputs(library)):
        raise AudioError(Phrase("no_inputs"))
    if device is None:
        try:
            device = int(library.query_devices(kind="input")["index"])
        except Exception as error:
            raise AudioError(Phrase("no_default_input", inputs=_quoted([*inputs.values()]))) from error
    if isinstance(device, int):
        matches = [device] if device in inputs else []
    else:
        wanted, names = (
            device.casefold().strip(),
            {number: name.casefold() for number, name in inputs.items()},
        )
        whole = [
            number for number, name in names.items() if wanted in (name, name.rpartition(",")[0].strip())
        ]
        matches = whole or [
            number for number, name in names.items() if all(w in name for w in wanted.split())
        ]
    if not matches:
        raise AudioError(Phrase("no_such_input", device=device, inputs=_quoted([*inputs.values()])))
    if len(matches) > 1:
        choices = "; ".join(f'{number} "{inputs[number]}"' for number in matches)
        raise AudioError(Phrase("ambiguous_input", device=device, inputs=choices))
    return matches[0], inputs[matches[0]]


class PortAudioSource:
    """An input that records all the time, and keeps its last `keep` seconds.

    `channel` counts from 1. With `exclusive`, a Windows WASAPI input bypasses the system's processing. An input
    that gives nothing for `timeout` seconds has stopped.
    """

    _failed_before = False

    def __init__(
        self,
        device: str | int | None,
        channel: int,
        rate: int | None,
        exclusive: bool,
        keep: float,
        timeout: float,
    ) -> None:
        library = _library()
        self._channel, self._timeout = channel - 1, timeout
        self._arrival = threading.Condition()
        self._blocks: deque[Samples] = deque()
        self._kept = self._count = self._whole_from = (
            0  # samples held, samples ever, and the first since a gap
        )
        self._heard_at = time.monotonic()
        if PortAudioSource._failed_before:
            with suppress(
                Exception
            ):  # PortAudio lists the devices only on starting, and one may have been plugged in
                library._terminate()
                library._initialize()
        PortAudioSource._failed_before = True
        number, self.name = _find(library, device)
        facts = library.query_devices(number)
        if channel > (channels := facts["max_input_channels"]):
            raise AudioError(Phrase("no_such_channel", name=self.name, channel=channel, channels=channels))
        self.rate = float(rate or facts["default_samplerate"])
        self._keep = round(keep * self.rate)
        self._stream: Any = None
        try:
            self._stream = library.InputStream(
                device=number,
                channels=max(channel, min(channels, 2)),  # one alone may be a mix of left and right
                samplerate=self.rate,
                dtype="float32",
                latency=_LATENCY,
                extra_settings=library.WasapiSettings(exclusive=True)
                if exclusive and "WASAPI" in self.name
                else None,
                callback=self._receive,
            )
            self._stream.start()
            self._latency = float(self._stream.latency)
        except Exception as error:
            self.close()
            raise AudioError(Phrase("input_busy", name=self.name, reason=error)) from error
        PortAudioSource._failed_before = False

    def _receive(self, block: Any, frames: int, times: object, status: Any) -> None:
        """PortAudio calls this on its own thread."""
        with self._arrival:
            self._blocks.append(np.array(block[:, self._channel]))
            self._kept += len(block)
            self._count += len(block)
            if status:  # samples were lost, or made up
                self._whole_from = self._count
            while self._kept - len(self._blocks[0]) >= self._keep:
                self._kept -= len(self._blocks.popleft())
            self._heard_at = time.monotonic()
            self._arrival.notify_all()

    def _check(self) -> None:
        if time.monotonic() - self._heard_at > self._timeout:
            PortAudioSource._failed_before = True
            raise AudioError(Phrase("input_stopped", name=self.name))

    def record(self, skip: float, duration: float) -> Samples:
        """What is still on its way from the card was sound before this call, so its latency is skipped too."""
        lead, needed = skip + self._latency, round(duration * self.rate)
        started = time.monotonic()
        with self._arrival:
            first = self._count + round(lead * self.rate)
            # After a stall a backlog comes faster than sound does, so the clock must agree with the count.
            while (
                self._count - max(first, self._whole_from) < needed
                or self._heard_at < started + lead + duration
            ):
                self._check()
                if self._heard_at > started + lead + duration + self._timeout:
                    raise AudioError(Phrase("input_broken", name=self.name))
                self._arrival.wait(_GLANCE)
            return np.concatenate(self._blocks)[-needed:]

    def latest(self, duration: float) -> Samples:
        with self._arrival:
            self._check()
            return np.concatenate(self._blocks)[-round(duration * self.rate) :]

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if stream is not None:
            with suppress(Exception):
                stream.close()
