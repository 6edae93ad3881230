"""Recording from one of the computer's sound inputs, through `sounddevice` and PortAudio."""

import threading
import time
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np

from drivers.audio.inputs import find_input, inputs_of
from drivers.audio.source import AudioError
from drivers.audio.system import LONGEST_CLOSE, SoundSystem
from drivers.audio.tone import Samples
from drivers.background import ends
from drivers.phrases import Phrase

_LATENCY = 0.03
_GLANCE = 0.1


def list_inputs() -> list[str]:
    """The name of each input, as `device` takes it."""
    return [each.name for each in SoundSystem.get().call(inputs_of)]


class PortAudioSource:
    """An input that records all the time, and keeps its last `keep` seconds.

    `channel` counts from 1. With `exclusive`, a Windows WASAPI input bypasses the system's processing. An input
    that gives nothing for `timeout` seconds has stopped.
    """

    def __init__(
        self,
        device: str | int | None,
        channel: int,
        rate: int | None,
        exclusive: bool,
        keep: float,
        timeout: float,
    ) -> None:
        self._channel, self._timeout = channel - 1, timeout
        self._arrival = threading.Condition()
        self._blocks: deque[Samples] = deque()
        self._kept = self._count = 0  # samples held, and samples ever
        self._whole_from = 0  # the first sample since a gap
        self._stream: Any = None
        self._system = SoundSystem.get()
        try:
            self._system.call(lambda library: self._open(library, device, channel, rate, exclusive, keep))
        except BaseException:
            self._system.submit(self._close)  # after the opening, however late that ends
            raise
        self._heard_at = time.monotonic()

    def _open(
        self,
        library: Any,
        device: str | int | None,
        channel: int,
        rate: int | None,
        exclusive: bool,
        keep: float,
    ) -> None:
        found = find_input(library, device)
        number, self.name = found.number, found.name
        facts = library.query_devices(number)
        if channel > (channels := facts["max_input_channels"]):
            raise AudioError(Phrase("no_such_channel", name=self.name, channel=channel, channels=channels))
        self.rate = float(rate or facts["default_samplerate"])
        self._keep = round(keep * self.rate)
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
            self._system.streams.append(self._stream)
            self._stream.start()
            self._latency = float(self._stream.latency)
        except Exception as error:
            raise AudioError(Phrase("input_busy", name=self.name, reason=error)) from error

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
        """Close the stream. A stalled sound server blocks that, so it may be left to finish later."""
        ends(self._system.submit(self._close), LONGEST_CLOSE)

    def _close(self) -> None:
        stream, self._stream = self._stream, None
        if stream is not None:
            with suppress(Exception):
                stream.close()
            self._system.streams.remove(stream)
