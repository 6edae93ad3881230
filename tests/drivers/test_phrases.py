import pickle
import re
import select
import socket
import time
from contextlib import suppress
from pathlib import Path

import pytest

import drivers
import labctl
from drivers.phrases import Phrase, catalogue
from drivers.roles import InstrumentError
from labctl.language import LANGUAGES
from sim_instruments.faults import Fault


def test_every_phrase_is_used():
    folders = [Path(package.__file__).parent for package in (drivers, labctl)]
    source = "".join(path.read_text("utf-8") for folder in folders for path in folder.rglob("*.py"))
    used = set(re.findall(r'\bPhrase\(\s*"(\w+)"', source))
    made_up = {"generator", "attenuator", "meter", "carriage", "stub", *(f"alarm_{n}" for n in "12389")}
    assert used | made_up == set(catalogue())


@pytest.mark.parametrize("language", [*LANGUAGES, "pt", "pt_br.UTF-8", "en-GB"])
def test_drivers_word_every_phrase_as_labctl_does(language):
    for key, template in catalogue().items():
        values = dict.fromkeys(re.findall(r"{(\w+)", template), 2.5)
        assert Phrase(key, **values).text(language) == labctl.Message(f"drivers.{key}", **values).text(
            language
        )


def test_an_unknown_language_is_refused():
    with pytest.raises(ValueError, match="'de' is not a language of labctl's; use one of en, pt-BR"):
        InstrumentError(Phrase("start")).text("de")


def test_an_error_is_given_whole_in_either_language(make_rig):
    rig = make_rig({"attenuator": "rcdat"})
    attenuator = rig.connect("attenuator", timeout_s=0.05)
    rig.rack.inject("attenuator", Fault.MISSING, times=None)
    with pytest.raises(InstrumentError) as caught:
        attenuator.set_attenuation(2.5)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.text("en") == str(error) and "set 2.5 dB: no reply in time. Check its power" in str(error)
    assert re.fullmatch(
        r"O atenuador \(rcdat\) em \S+ não conseguiu ajustar 2,5 dB: nenhuma resposta a tempo\. Confira se .*",
        error.text("pt-BR"),
    )


def test_a_plain_string_is_the_same_in_both():
    assert InstrumentError("It {broke}.").text("pt-BR") == "It {broke}."
    assert Phrase("unexpected", reply="{x}").text("pt-BR") == "resposta inesperada '{x}'"


@pytest.mark.parametrize(("fault", "advice"), [("garbled", "baud"), ("dropped", "no other program")])
def test_only_silence_is_blamed_on_the_power(make_rig, fault, advice):
    rig = make_rig({"meter": "hp415e"})
    rig.rack.inject("meter", fault, times=None)
    with pytest.raises(InstrumentError, match=advice) as caught:
        rig.connect("meter", timeout_s=0.1)
    assert "power" not in str(caught.value)


@pytest.mark.parametrize("winsock", [False, True])
def test_a_refused_connection_is_not_blamed_on_the_power(make_rig, monkeypatch, winsock):
    plain = select.select

    def as_on_windows(reading, writing, exceptional, timeout=None):
        """A socket whose connection failed is neither readable nor writable."""
        if writing and not exceptional and not all(map(is_connected, writing)):
            time.sleep(timeout)
            return [], [], []
        return plain(reading, writing, exceptional, timeout)

    def is_connected(link):
        with suppress(OSError):
            return link.getpeername()

    if winsock:
        monkeypatch.setattr(select, "select", as_on_windows)
    with socket.socket() as unheard, pytest.raises(InstrumentError, match=r"refused.*address"):
        unheard.bind(("127.0.0.1", 0))
        address = f"TCPIP::127.0.0.1::{unheard.getsockname()[1]}::SOCKET"
        make_rig({"generator": "keysight"}).connect("generator", address=address, timeout_s=0.2)
