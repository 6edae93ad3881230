"""The page's port."""

import socket
from urllib.request import urlopen

import pytest

from labctl.errors import InputError
from labctl.web.controller import RunController
from labctl.web.server import serving


def port_of(address):
    return int(address.rstrip("/").rpartition(":")[2])


def test_two_servers_never_share_a_port(monkeypatch, tmp_path):
    if hasattr(socket, "SO_REUSEPORT"):  # which shares a port as SO_REUSEADDR does on Windows
        monkeypatch.setattr(socket, "SO_REUSEADDR", socket.SO_REUSEPORT)
    with (
        serving(RunController(tmp_path, None, {}), 0) as address,
        pytest.raises(InputError, match=str(port_of(address))),
        serving(RunController(tmp_path, None, {}), port_of(address)),
    ):
        pass


def test_a_server_can_be_started_again_at_once(tmp_path):
    port = 0
    for _ in range(2):
        with serving(RunController(tmp_path, None, {}), port) as address, urlopen(address) as page:
            assert page.read() and port in (0, port_of(address))
            port = port_of(address)
