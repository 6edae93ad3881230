"""The forms that an address in a bench file may take."""

import re
from dataclasses import dataclass
from typing import Literal

from drivers.phrases import Phrase

_HOST = r"([\w.-]+)"
_FORMS = "TCPIP::host::5025::SOCKET, GPIB0::19::INSTR, COM3, /dev/ttyUSB0"


@dataclass(frozen=True)
class Address:
    """`target` is a device for pyserial if `route` is serial, and otherwise a VISA resource.

    `rs232` tells that the instrument's end is its serial port, even if a terminal server lies between.
    """

    route: Literal["serial", "socket", "visa"]
    target: str
    rs232: bool = False
    gpib: int | None = None


def _socket(match: re.Match[str], rs232: bool) -> Address:
    if not 0 < int(match[2]) < 65536:
        raise ValueError(Phrase("bad_tcp_port", port=match[2]))
    return Address("socket", f"TCPIP::{match[1]}::{match[2]}::SOCKET", rs232)


def parse_address(text: str) -> Address:
    """Raises ValueError for anything else, wildcards included: nothing is ever searched for."""

    def form(pattern: str, within: str = text) -> re.Match[str] | None:
        return re.fullmatch(pattern, within, re.IGNORECASE | re.ASCII)

    device = match[1] if (match := form(r"ASRL(.+)::INSTR")) else text
    if match and device.isdecimal():
        device = f"COM{device}"
    if match := form(rf"socket://{_HOST}:(\d+)", device):
        return _socket(match, rs232=True)
    if form(r"COM\d+", device):
        return Address("serial", device.upper(), rs232=True)
    if form(r"/[ -~]+", device):
        return Address("serial", device, rs232=True)
    if match := form(rf"TCPIP\d*::{_HOST}::(\d+)::SOCKET"):
        return _socket(match, rs232=False)
    if (match := form(r"GPIB\d*::(\d+)(::INSTR)?")) and int(match[1]) <= 30:
        return Address("visa", text, gpib=int(match[1]))
    if form(r"(TCPIP|USB)\d*(::[\w.,-]+)+::INSTR"):
        return Address("visa", text)
    raise ValueError(Phrase("bad_address", text=text, forms=_FORMS))
