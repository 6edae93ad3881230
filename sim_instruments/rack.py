"""A set of simulated instruments on one physical bench, served over their wire protocols."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any, Literal, Self

from sim_instruments.bench import PhysicalBench
from sim_instruments.devices import attenuators, generators, meters, readouts, scopes, soundcard
from sim_instruments.devices.grbl import Grbl
from sim_instruments.devices.instrument import SimulatedInstrument
from sim_instruments.devices.prologix import Prologix
from sim_instruments.faults import Fault, Injector
from sim_instruments.server import HOST, Server

MODELS: dict[str, dict[str, type[SimulatedInstrument]]] = {
    "generator": {
        "keysight": generators.Keysight,
        "smb100a": generators.SMB100A,
        "dsg800": generators.DSG800,
        "hp8648": generators.HP8648,
        "hp8657b": generators.HP8657B,
        "hp8657a": generators.HP8657A,
        "hp8656b": generators.HP8656B,
    },
    "attenuator": {"rcdat": attenuators.RCDAT, "hp11713a": attenuators.HP11713A},
    "meter": {
        "ds1000z": scopes.DS1000Z,
        "dho800": scopes.DHO800,
        "hp415e": meters.HP34401A,
        "sr830": meters.SR830,
        "soundcard": soundcard.SoundCard,
    },
    "carriage": {"grbl": Grbl, "digimatic": readouts.Digimatic, "touchdro": readouts.TouchDRO},
    "stub": {"grbl": Grbl},
}


class Rack:
    """Serves `models` (role: model) on 127.0.0.1 while its `with` block lasts.

    Models that have only GPIB are always behind a simulated Prologix adapter; `prologix` puts every model
    that has GPIB there, and `adapter` is another one to use, such as an `AR488`.
    `fired` lists the (role, fault) of each fault that has happened.
    """

    def __init__(
        self,
        bench: PhysicalBench,
        models: Mapping[str, str],
        *,
        prologix: bool = False,
        serial: Literal["socket", "pty"] = "socket",
        adapter: Prologix | None = None,
    ) -> None:
        if serial not in ("socket", "pty"):
            raise ValueError(f"serial must be socket or pty, not {serial!r}")
        self.bench, self.clock = bench, bench.clock
        self.fired: list[tuple[str, Fault]] = []
        self.instruments: dict[str, SimulatedInstrument] = {}
        self.adapter = adapter or Prologix()
        self._models = dict(models)
        self._pty = serial == "pty"
        self._tables: dict[str, dict[str, Any]] = {}
        made: dict[type[SimulatedInstrument], SimulatedInstrument] = {}
        for role, model in models.items():
            if role not in MODELS:
                raise LookupError(f"no role {role!r}: the roles are {', '.join(MODELS)}")
            if model == "manual":
                continue
            if model not in MODELS[role]:
                raise LookupError(
                    f"no simulated {role} {model!r}: there are {', '.join(MODELS[role])}, manual"
                )
            kind = MODELS[role][model]
            if kind not in made:
                interface = "gpib" if prologix and "gpib" in kind.interfaces else kind.interfaces[0]
                made[kind] = kind(bench, Injector(self.fired), interface)
            self.instruments[role] = made[kind]
        generator, meter = self.instruments.get("generator"), self.instruments.get("meter")
        if isinstance(generator, generators.SimulatedGenerator) and isinstance(meter, meters.SR830):
            meter.generator = generator

    def __enter__(self) -> Self:
        self._server = Server(self.bench.lock)
        try:
            links = self._plug_in()
        except BaseException:
            self._server.close()
            raise
        for role, model in self._models.items():
            table = self._tables[role] = {"model": model}
            if instrument := self.instruments.get(role):
                table |= links[instrument] | instrument.table(role)
            elif role in ("carriage", "stub"):
                slide = self.bench.probe if role == "carriage" else self.bench.stub
                table["travel_mm"] = [end * 1e3 for end in slide.travel]
        self._server.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._server.close()

    def _plug_in(self) -> dict[SimulatedInstrument, dict[str, str]]:
        server, adapter, adapter_port = self._server, self.adapter, 0
        links = {}
        for instrument in dict.fromkeys(self.instruments.values()):
            if instrument.interface == "gpib":
                adapter_port = adapter_port or server.listen(adapter)
                links[instrument] = {
                    "address": f"GPIB0::{adapter.attach(instrument)}::INSTR",
                    "prologix": adapter.address.format(host=HOST, port=adapter_port),
                }
            elif instrument.interface == "lan":
                links[instrument] = {"address": f"TCPIP::{HOST}::{server.listen(instrument)}::SOCKET"}
            elif instrument.interface == "audio":
                links[instrument] = {"device": f"socket://{HOST}:{server.listen(instrument)}"}
            elif self._pty:  # which refuses parity and 7 data bits
                links[instrument] = {"address": server.open_terminal(instrument), "framing": "8N2"}
            else:
                links[instrument] = {"address": f"socket://{HOST}:{server.listen(instrument)}"}
        return links

    def tables(self) -> dict[str, dict[str, Any]]:
        """The bench file's tables for these instruments, hand-worked ones included."""
        return deepcopy(self._tables)

    def faults(self, role: str) -> tuple[Fault, ...]:
        """The faults that can be injected in that role's instrument."""
        if (instrument := self.instruments.get(role)) is None:
            return ()
        on_pty = self._pty and instrument.interface == "serial"
        return tuple(fault for fault in instrument.faults if not (on_pty and fault is Fault.DROPPED))

    def inject(self, role: str, fault: Fault | str, after: int = 0, times: int | None = 1) -> None:
        """Let `after` more messages reach the instrument, then have `fault` happen `times` times, or for good."""
        if fault not in self.faults(role):
            possible = ", ".join(self.faults(role)) or "none"
            raise ValueError(f"the fault '{fault}' does not apply to this {role}; those that do: {possible}")
        with self.bench.lock:
            self.instruments[role].injector.plan(role, Fault(fault), after, times)

    def repair(self) -> None:
        """Cancel every fault that is still to happen."""
        with self.bench.lock:
            for instrument in self.instruments.values():
                instrument.injector.clear()
