"""What all simulated instruments share: cutting bytes into messages, and passing replies through faults."""

from abc import ABC, abstractmethod
from collections import deque
from typing import Any, ClassVar, Literal

from sim_instruments.bench import PhysicalBench
from sim_instruments.faults import LINK_FAULTS, Fault, Injector

Interface = Literal["lan", "serial", "gpib", "audio"]


class Device(ABC):
    """The far end of a connection."""

    #: Real seconds between calls of `unasked`, for a device that talks by itself.
    period: float | None = None
    #: Whether its replies are too long for a socket's buffer, so that the server must wait while they are read.
    bulky: ClassVar[bool] = False

    def connected(self) -> bytes:
        """A client has arrived. Return the greeting."""
        return b""

    @abstractmethod
    def receive(self, data: bytes) -> bytes:
        """Return the bytes to send back, or raise ConnectionAbortedError to hang up."""

    def unasked(self) -> bytes:
        return b""


class SimulatedInstrument(Device):
    #: The first is the one used unless GPIB is asked for.
    interfaces: ClassVar[tuple[Interface, ...]]
    gpib_address: ClassVar[int]
    faults: ClassVar[tuple[Fault, ...]] = LINK_FAULTS
    #: Characters that end a message, and those that are a whole message by themselves.
    line_ends: ClassVar[str] = "\n"
    immediate: ClassVar[str] = ""
    reply_end = "\n"

    def __init__(self, bench: PhysicalBench, injector: Injector, interface: Interface) -> None:
        self.bench, self.injector, self.interface = bench, injector, interface
        self._line = ""
        self.heard: deque[str] = deque(maxlen=200)  # the latest messages
        self.power_on()

    @abstractmethod
    def power_on(self) -> None:
        """Take the state that follows switching on."""

    @abstractmethod
    def execute(self, message: str) -> list[str]:
        """Obey one message, and return the lines of its reply."""

    def table(self, role: str) -> dict[str, Any]:
        """Bench-file settings that describe it, besides model and address."""
        return {}

    def connected(self) -> bytes:
        self._line = ""
        return b""

    def receive(self, data: bytes) -> bytes:
        sent = b""
        for character in data.decode("latin-1"):
            if character in self.immediate:
                sent += self.exchange(character)
            elif character in self.line_ends:
                message, self._line = self._line, ""
                sent += self.exchange(message.strip())
            else:
                self._line += character
        return sent

    def exchange(self, message: str) -> bytes:
        self.injector.exchanges += 1
        self.heard.append(message)
        if self.injector.fires(Fault.DROPPED):
            raise ConnectionAbortedError
        reply = "".join(line + self.reply_end for line in self.execute(message))
        return self.injector.deliver(reply.encode("latin-1"))
