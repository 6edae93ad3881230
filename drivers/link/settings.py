"""The bench-file keys that say how to reach an instrument, and the link that they describe."""

from collections.abc import Callable
from functools import partial
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from drivers.link.address import Address, parse_address
from drivers.link.link import Dialect, Link
from drivers.link.ports import Port, SerialPort, SocketPort, VisaPort
from drivers.link.prologix import Adapter, GpibPort


class RoleSettings(BaseModel):
    """A role's table in the bench file, less its `model`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class LinkSettings(RoleSettings):
    address: str
    prologix: str | None = None
    timeout_s: float = Field(3.0, gt=0, le=600)
    baud: int = Field(9600, gt=0)
    framing: str = Field("8N1", pattern="^[78][NEO][12]$")
    visa_library: str = "@py"

    @field_validator("address", "prologix")
    @classmethod
    def _is_an_address(cls, text: str | None) -> str | None:
        if text is not None:
            parse_address(text)
        return text

    @model_validator(mode="after")
    def _adapter_fits(self) -> Self:
        if self.prologix and self.place.gpib is None:
            raise ValueError("with prologix, address must be a GPIB address such as GPIB0::19::INSTR")
        if self.prologix and parse_address(self.prologix).route == "visa":
            raise ValueError(
                "prologix must be a serial port, or an address such as TCPIP::host::1234::SOCKET"
            )
        return self

    @property
    def place(self) -> Address:
        return parse_address(self.address)


def make_link(
    settings: LinkSettings, dialect: Dialect, report: Callable[[str, str], None], shared: dict[str, Any]
) -> Link:
    """Contacts nothing. A serial port stays open through failures, because opening one restarts an Arduino."""

    def open_port(place: Address, baud: int, framing: str) -> Port:
        if place.route == "serial":
            return SerialPort(place.target, baud, framing, settings.timeout_s)
        if place.route == "socket":
            return SocketPort(place.target, settings.timeout_s)
        return VisaPort(place.target, settings.visa_library, settings.timeout_s)

    place = settings.place
    opener: Callable[[], Port] = partial(open_port, place, settings.baud, settings.framing)
    if settings.prologix and place.gpib is not None:
        via = parse_address(settings.prologix)
        adapter = Adapter(partial(open_port, via, 115200, "8N1"), settings.timeout_s)
        opener = partial(GpibPort, shared.setdefault(f"prologix {via.target}", adapter), place.gpib, report)
    return Link(opener, dialect, settings.timeout_s, report, restart=not place.rs232)
