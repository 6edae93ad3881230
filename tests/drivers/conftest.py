"""Real drivers on a simulated rack, with a person to do the hand work."""

import socket
import threading
from contextlib import ExitStack, suppress

import pytest

from drivers import registry
from drivers.context import Context
from sim_instruments.bench import Errors, PhysicalBench
from sim_instruments.rack import Rack


class Person:
    """Does as asked on the bench, and finds whatever is sought at `found`."""

    found = 0.1234

    def __init__(self, bench):
        self.bench = bench
        self.asked = []

    def ask(self, question):
        self.asked.append(question)
        bench = self.bench
        actions = {
            "set_up_generator": lambda: bench.set_modulation(True),
            "set_frequency": lambda frequency: bench.set_frequency(frequency, by_hand=True),
            "set_level": lambda level: bench.set_level(level),
            "rf_on": lambda: bench.set_output(True),
            "rf_off": lambda: bench.set_output(False),
            "set_attenuation": lambda attenuation: bench.set_attenuation(attenuation),
            "read_meter": lambda: max(-bench.read_db(), 0.0),
            "move_probe": lambda position: bench.move_probe(position),
            "move_stub": lambda position: bench.move_stub(position),
            "find_minimum": lambda: bench.move_probe(self.found) or self.found,
            "peak_stub": lambda: bench.move_stub(self.found) or self.found,
        }
        answer = actions[question.key](**question.values)
        return answer if question.unit else None


class Rig:
    """The bench has no random errors, and a signal of about -8 dB unless an instrument takes it away."""

    def __init__(self, stack, models, errors=None, seed=0, **options):
        self.bench = bench = PhysicalBench(errors=errors or Errors.none(), seed=seed)
        bench.set_frequency(900e6)
        bench.set_modulation(True)
        bench.set_output("generator" not in models)
        bench.set_attenuation(40)
        bench.move_stub(0.0963)
        bench.move_probe(0.1)
        self.rack = stack.enter_context(Rack(bench, models, **options))
        if errors is None and hasattr(meter := self.rack.instruments.get("meter"), "channel"):
            meter.channel.gain_percent = 0.0
        self.person = Person(bench)
        self.traffic = []
        self.context = Context(self.person, self.rack.clock, lambda *line: self.traffic.append(line))
        self._stack = stack

    def make(self, role, **settings):
        table = self.rack.tables()[role] | settings
        kind = registry.find(role, table.pop("model"))
        driver = kind(kind.Settings(**table), self.context)
        self._stack.callback(driver.close)
        return driver

    def connect(self, role, **settings):
        driver = self.make(role, **settings)
        driver.connect()
        return driver

    def position(self, role):
        return self.bench.probe_position if role == "carriage" else self.bench.stub_position

    def sent(self):
        """What was sent since the last call."""
        lines = [text for _, direction, text in self.traffic if direction == ">"]
        self.traffic.clear()
        return lines


@pytest.fixture
def make_rig():
    with ExitStack() as stack:
        yield lambda models, **options: Rig(stack, models, **options)


@pytest.fixture
def peer():
    """Serves `talk(connection)` on a loopback port, one connection after another. Returns the port."""
    listener = socket.create_server(("127.0.0.1", 0))
    listener.settimeout(0.02)
    finished = threading.Event()
    threads = []

    def serve(talk):
        while not finished.is_set():
            with suppress(OSError), listener.accept()[0] as connection:
                connection.settimeout(5)
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                talk(connection)

    def start(talk):
        threads.append(threading.Thread(target=serve, args=(talk,), daemon=True))
        threads[-1].start()
        return listener.getsockname()[1]

    yield start
    finished.set()
    for thread in threads:
        thread.join()
    listener.close()
