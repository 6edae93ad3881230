"""The bench-file keys that say how to reach an instrument, and the link that they describe."""

from collections.abc import Callable
from functools import partial
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from drivers.link.address import Address, parse_address
from drivers.link.link import Dialect, Link
from drivers.link.ports import LinkError, Port, SerialPort
from drivers.link.prologix import Adapter, GpibPort
from drivers.link.visa import SocketPort, VisaPort
from drivers.phrases import Phrase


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
    identity: str | None = Field(None, pattern=r"\w")

    @field_validator("address", "prologix")
    @classmethod
    def _is_an_address(cls, text: str | None) -> str | None:
        if text is not None:
            parse_address(text)
        return text

    @model_validator(mode="after")
    def _adapter_fits(self) -> Self:
        if self.prologix and self.place.gpib is None:
            raise ValueError(Phrase("needs_gpib"))
        if self.prologix and parse_address(self.prologix).route == "visa":
            raise ValueError(Phrase("bad_adapter"))
        return self

    @property
    def place(self) -> Address:
        return parse_address(self.address)


def make_link(
    settings: LinkSettings, dialect: Dialect, report: Callable[[str, str], None], shared: dict[str, Any]
) -> Link:
    """The link that `settings` describe, not yet opened.

    A serial port, an adapter's too, stays open through failures, because opening one restarts an Arduino.
    """

    def open_port(place: Address, baud: int, framing: str) -> Port:
        if place.route == "serial":
            return SerialPort(place.target, baud, framing, settings.timeout_s)
        if place.route == "socket":
            return SocketPort(place.target, settings.timeout_s)
        return VisaPort(place.target, settings.visa_library, settings.timeout_s)

    place = settings.place
    if not settings.prologix or place.gpib is None:
        opener = partial(open_port, place, settings.baud, settings.framing)
        return Link(opener, dialect, settings.timeout_s, report, restart=not place.rs232)
    via = parse_address(settings.prologix)
    adapter: Adapter = shared.setdefault(
        f"prologix {via.target}",
        Adapter(lambda baud: open_port(via, baud, "8N1"), settings.timeout_s, via.rs232),
    )
    if "baud" in settings.model_fields_set:
        if adapter.baud not in (None, settings.baud):
            raise LinkError(Phrase("two_bauds", first=adapter.baud, second=settings.baud))
        adapter.baud = settings.baud
    on_the_bus = partial(GpibPort, adapter, place.gpib, report)
    return Link(on_the_bus, dialect, settings.timeout_s, report, restart=not via.rs232)
