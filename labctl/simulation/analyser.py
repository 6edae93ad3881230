"""A simulated network analyser on a simulated bench's connector."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from labctl.simulation.bench import SimulatedBench
from sim_instruments.devices.analysers import NanoVNA
from sim_instruments.faults import Injector
from sim_instruments.server import HOST, Server


@contextmanager
def serve_analyser(bench: SimulatedBench) -> Iterator[str]:
    """Serve a calibrated NanoVNA on loopback, and yield its address."""
    with closing(Server(bench.physical.lock)) as server:
        port = server.listen(NanoVNA(bench.physical, Injector([]), "serial"))
        server.start()
        yield f"socket://{HOST}:{port}"
