import random
import socket
import sys
import time
from contextlib import closing, suppress

import pytest
import pyvisa

from drivers.link.link import IEEE_488, Dialect, Link
from drivers.link.ports import LinkError, PortError
from drivers.link.replies import number
from drivers.link.settings import LinkSettings, make_link
from drivers.roles import InstrumentError
from sim_instruments.faults import Fault

PLAIN = Dialect()


def link_to(port, timeout=5.0):
    settings = LinkSettings(address=f"TCPIP::127.0.0.1::{port}::SOCKET", timeout_s=timeout)
    return closing(make_link(settings, PLAIN, lambda *line: None, {}))


class Laggard:
    """A port whose instrument echoes each query, in order, but late at random, in part, or never."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.queue = b""

    def write(self, data):
        if self.random.random() > 0.1:
            self.queue += b"Maker,Model,0,1\n" if data == b"*IDN?\n" else data

    def read(self, timeout):
        if not self.queue or self.random.random() < 0.2:
            raise LinkError("no reply in time")
        count = self.random.randint(1, 30)
        data, self.queue = self.queue[:count], self.queue[count:]
        return data

    def close(self):
        pass


def test_no_pattern_of_delay_and_loss_makes_one_reply_pass_for_another():
    answered = 0
    for seed in range(100):
        port = Laggard(seed)
        link = Link(lambda port=port: port, IEEE_488, 60, lambda *line: None)
        for question in map(str, range(1000, 1060)):
            with suppress(LinkError):
                assert link.query(question) == question
                answered += 1
    assert answered > 1000


def test_a_reply_in_pieces_with_any_terminator(peer):
    def talk(connection):
        for pieces in ([b"\n", b"+1.23", b"4E-03\r", b"\n"], [b"\0\0two\r"], [b"thr\xe9e\n"]):
            connection.recv(99)
            for piece in pieces:
                connection.sendall(piece)
                time.sleep(0.003)
        connection.recv(99)

    with link_to(peer(talk)) as link:
        assert [link.query("?") for _ in range(3)] == ["+1.234E-03", "two", "thr\xe9e"]


@pytest.mark.parametrize(
    ("burst", "complaint"), [(b"1", "stopped at|no reply"), (b"1" * 5000, "no end|no reply")]
)
def test_endless_bytes_do_not_outlast_the_deadline(peer, burst, complaint):
    def talk(connection):
        while True:
            connection.sendall(burst)
            time.sleep(0.005)

    with link_to(peer(talk), timeout=0.1) as link, pytest.raises(LinkError, match=complaint):
        link.query("?")


def test_a_closed_connection_is_told_from_silence(peer):
    with (
        link_to(peer(lambda connection: connection.recv(99))) as link,
        pytest.raises(PortError, match="closed"),
    ):
        link.query("?")


def test_a_refused_connection_fails_on_opening():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with link_to(unheard.getsockname()[1], timeout=0.2) as link, pytest.raises(PortError):
            link.write("R2")


def test_a_missing_serial_port(make_rig, tmp_path):
    rig = make_rig({"meter": "hp415e"})
    with pytest.raises(InstrumentError, match="could not open port"):
        rig.connect("meter", address=f"/{tmp_path.name}/absent")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_serial_port_has_one_user(make_rig):
    rig = make_rig({"meter": "hp415e"}, serial="pty")
    first = rig.connect("meter")
    with pytest.raises(InstrumentError, match="lock"):
        rig.connect("meter")
    assert not first.read().overload


def test_an_interrupted_exchange_leaves_no_stale_reply(make_rig, monkeypatch):
    rig = make_rig({"meter": "hp415e"})
    meter = rig.connect("meter")

    def interrupt(*arguments):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(meter.link, "read_line", interrupt)
        meter.read()
    rig.bench.set_attenuation(50)
    assert meter.read().db == pytest.approx(rig.bench.settled_db(), abs=0.01)


def test_one_instrument_failing_does_not_disturb_another_on_the_adapter(make_rig):
    rig = make_rig({"generator": "hp8648", "meter": "hp415e"}, prologix=True)
    generator, meter = rig.connect("generator"), rig.connect("meter")
    meter.link.timeout = 0.01
    rig.rack.inject("meter", Fault.SPLIT, times=None)
    with pytest.raises(InstrumentError, match="meter"):
        meter.read()
    meter.close()
    rig.traffic.clear()
    assert generator.set_frequency(7e8) == rig.bench.frequency
    assert "!" not in {line[1] for line in rig.traffic}


def test_a_visa_bus(make_rig):
    """PyVISA-py's own Prologix support stands in for a GPIB card, and checks the simulated adapter."""
    rig = make_rig({"meter": "hp415e"}, prologix=True)
    board = rig.rack.tables()["meter"]["prologix"].replace("TCPIP", "PRLGX-TCPIP0").replace("SOCKET", "INTFC")
    with pyvisa.ResourceManager("@py").open_resource(board, timeout=300):
        meter = rig.connect("meter", prologix=None)
        rig.rack.inject("meter", Fault.MISSING)
        assert meter.read().db == pytest.approx(rig.bench.settled_db(), abs=0.01)
        assert rig.rack.fired
        meter.close()


@pytest.mark.parametrize(
    "reply", ["", "nan", "inf", "1_0", "1e999", "1.2.3", "1,2", "1\x002", "\xb2", "0x10", "1 V"]
)
def test_numbers_are_read_strictly(reply):
    with pytest.raises(LinkError):
        number(reply)
