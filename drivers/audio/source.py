"""What a source of sound must be able to do."""

from typing import Protocol

from drivers.audio.tone import Samples
from drivers.phrases import PhrasedError


class AudioError(PhrasedError):
    """An input cannot be opened, or has stopped. The message completes the sentence "The meter ..."."""


class AudioSource(Protocol):
    """One channel of an open input, at `rate` samples a second. Full scale is ±1."""

    name: str
    rate: float

    def record(self, skip: float, duration: float) -> Samples:
        """`duration` seconds of unbroken sound, beginning `skip` seconds or more after this call."""

    def latest(self, duration: float) -> Samples:
        """The last `duration` seconds, at once. Safe to call from any thread."""

    def close(self) -> None: ...
