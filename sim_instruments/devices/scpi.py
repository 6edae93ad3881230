"""Enough of SCPI for the generators and the multimeter: headers, numbers, compound lines, the error queue."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import ClassVar

from sim_instruments.devices.instrument import SimulatedInstrument

_MULTIPLIERS = {"": 1.0, "HZ": 1.0, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9, "DBM": 1.0, "PCT": 1.0, "VP": 1.0}
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)\s*([A-Z]*)")
_QUEUE_LENGTH = 20


class ScpiError(Exception):
    """Its arguments are the error queue's number and text."""


@cache
def _compile(header: str) -> re.Pattern[str]:
    """From a manual's notation, such as `[:SOURce]:FREQuency[:CW]`: short or full keywords, nothing between."""
    pattern = re.escape(header).replace(r"\[", "(?:").replace(r"\]", ")?")
    return re.compile(re.sub("[a-z]+", lambda tail: f"(?:{tail[0].upper()})?", pattern))


@dataclass(frozen=True)
class NumberRange:
    low: float
    high: float
    decimals: int

    def __call__(self, text: str) -> float:
        if text in ("MIN", "MAX"):
            return self.low if text == "MIN" else self.high
        match = _NUMBER.fullmatch(text)
        if not match or match[2] not in _MULTIPLIERS:
            raise ScpiError(-224, "Illegal parameter value")
        value = float(match[1]) * _MULTIPLIERS[match[2]]
        if not self.low <= value <= self.high:
            raise ScpiError(-222, "Data out of range")
        return round(value, self.decimals)


def switch(text: str) -> bool:
    if text not in ("ON", "OFF", "1", "0"):
        raise ScpiError(-224, "Illegal parameter value")
    return text in ("ON", "1")


def choice(*words: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        for word in words:
            if _compile(word).fullmatch(text):
                return re.sub(r"[a-z]|\[.*\]", "", word)
        raise ScpiError(-224, "Illegal parameter value")

    return parse


@dataclass(frozen=True)
class Parameter:
    """Set by `header value`, read by `header?`."""

    header: str
    parse: Callable[[str], float | str]
    default: float | str


class ScpiInstrument(SimulatedInstrument):
    identity: str
    parameters: dict[str, Parameter]
    no_error: ClassVar[str] = '+0,"No error"'

    def power_on(self) -> None:
        self.errors: list[str] = []
        self.state: dict[str, float | str] = {}
        self.actions: dict[str, Callable[[], str | None]] = {
            "*IDN?": lambda: self.identity,
            "*OPC?": lambda: "1",
            "*RST": self.reset,
            "*CLS": self.errors.clear,
            ":SYSTem:ERRor[:NEXT]?": lambda: self.errors.pop(0) if self.errors else self.no_error,
        }
        self.reset()

    def reset(self) -> None:
        self.state = {name: parameter.default for name, parameter in self.parameters.items()}
        for name in self.state:
            self.changed(name)

    def changed(self, name: str) -> None:
        """Act on a parameter that has just been set."""

    def format(self, name: str, value: float) -> str:
        return f"{value:+.8E}"

    def execute(self, message: str) -> list[str]:
        replies, path = [], ":"
        for command in filter(None, map(str.strip, message.upper().split(";"))):
            header, _, argument = command.partition(" ")
            if not header.startswith("*"):
                header = header if header.startswith(":") else path + header
                path = header[: header.rindex(":") + 1]
            try:
                if (reply := self._obey(header, argument.strip())) is not None:
                    replies.append(reply)
            except ScpiError as error:
                self.errors.append('{:+d},"{}"'.format(*error.args))
                if len(self.errors) > _QUEUE_LENGTH:
                    self.errors[_QUEUE_LENGTH - 1 :] = ['-350,"Queue overflow"']
        return [";".join(replies)] if replies else []

    def _obey(self, header: str, argument: str) -> str | None:
        for pattern, action in self.actions.items():
            if _compile(pattern).fullmatch(header):
                return action()
        for name, parameter in self.parameters.items():
            if not _compile(parameter.header).fullmatch(header.removesuffix("?")):
                continue
            if not header.endswith("?"):
                self.state[name] = parameter.parse(argument)
                self.changed(name)
                return None
            value = parameter.parse(argument) if argument else self.state[name]
            if isinstance(value, bool):
                return str(int(value))
            return value if isinstance(value, str) else self.format(name, value)
        raise ScpiError(-113, "Undefined header")
