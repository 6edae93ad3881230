import threading
from types import SimpleNamespace

import serial

from drivers.link.ports import SerialPort


def test_a_serial_port_that_will_not_close_is_left_behind(monkeypatch):
    drained, closed = threading.Event(), threading.Event()
    stuck = SimpleNamespace(close=lambda: (drained.wait(10), closed.set()))
    monkeypatch.setattr(serial, "Serial", lambda *arguments, **keywords: stuck)
    SerialPort("COM3", 9600, "8N1", 1.0).close()
    assert not closed.is_set()
    drained.set()
    assert closed.wait(5)
