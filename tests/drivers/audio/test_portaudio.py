"""The sound card through `sounddevice`: a stand-in for its failures, and the real one on a virtual device."""

import os
import shutil
import subprocess
import sys
import threading
import time
import wave
from contextlib import closing

import numpy as np
import pytest

from drivers.context import Context
from drivers.meters.soundcard import SoundCard
from drivers.roles import InstrumentError

DEVICES = [("Speakers", 0, 0), ("Microphone", 0, 1), ("Line In (USB)", 0, 2), ("Line In (USB)", 1, 2)]


class Library:
    """As much of `sounddevice` as is used. Its right channel hears `amplitude`, `latency` seconds late."""

    latency = 0.12

    def __init__(self):
        self.amplitude, self.plugged, self.busy, self.overflows = 0.1, True, False, 0
        self.devices, self.present = list(DEVICES), list(DEVICES)

    def _terminate(self):
        self.devices = []

    def _initialize(self):
        self.devices = list(self.present)

    def query_devices(self, device=None, kind=None):
        facts = [
            {
                "index": n,
                "name": name,
                "hostapi": api,
                "max_input_channels": inputs,
                "default_samplerate": 8000.0,
            }
            for n, (name, api, inputs) in enumerate(self.devices)
        ]
        return facts[1] if kind else facts if device is None else facts[device]

    def query_hostapis(self, index):
        return {"name": ("MME", "Windows WASAPI")[index]}

    def WasapiSettings(self, **settings):
        return settings

    def InputStream(self, **options):
        if self.busy:
            raise RuntimeError("Error opening InputStream: Device unavailable [PaErrorCode -9985]")
        self.options, self.closed = options, threading.Event()
        return self

    def start(self):
        threading.Thread(target=self._play, args=(self.closed,), daemon=True).start()

    def close(self):
        self.closed.set()

    def _play(self, closed):
        on_its_way, count = [self.amplitude] * round(self.latency / 0.02), 0
        while not closed.wait(0.02):
            on_its_way.append(self.amplitude)
            overflow, self.overflows = self.overflows == 1, max(self.overflows - 1, 0)
            count += 160 + 4 * overflow  # half a cycle is lost
            block = np.zeros((160, self.options["channels"]), "float32")
            block[:, -1] = on_its_way.pop(0) * np.sin(2 * np.pi * (count + np.arange(160)) / 8)
            if self.plugged:
                self.options["callback"](block, 160, None, overflow)


@pytest.fixture
def library(monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", stand_in := Library())
    return stand_in


def card(traffic=None, **settings):
    log = [] if traffic is None else traffic
    return closing(
        SoundCard(SoundCard.Settings(**settings), Context(None, traffic=lambda *line: log.append(line)))
    )


def test_sound_from_before_a_reading_and_sound_with_a_gap_are_dropped(library):
    traffic = []
    with card(traffic, device="usb wasapi", channel=2, settle_s=0) as meter:
        assert meter.connect() == "Line In (USB), Windows WASAPI, channel 2, 8000 Hz"
        assert library.options["extra_settings"] == {"exclusive": True}
        assert meter.live().db == pytest.approx(-10, abs=0.001)
        library.amplitude = 1e-5
        assert meter.read().db == pytest.approx(-50, abs=0.001)
        library.overflows = 11
        logged = len(traffic)
        assert meter.read().db == pytest.approx(-50, abs=0.001)
        assert len(traffic) == logged + 1  # the broken sound was not even measured


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"device": "Speakers"}, 'no input "Speakers".*"Microphone, MME"'),
        ({"device": 7}, 'no input "7"'),
        (
            {"device": "Line In (USB)"},
            'more than one.*2 "Line In .USB., MME"; 3 "Line In .USB., Windows WASAPI"',
        ),
        ({"channel": 2}, 'channel 2 of "Microphone, MME"'),
        ({"device": 2}, "busy"),
    ],
)
def test_an_input_that_cannot_be_had(library, settings, complaint):
    library.busy = True
    with (
        card(**settings) as meter,
        pytest.raises(InstrumentError, match=rf"^The meter \(soundcard\).*{complaint}"),
    ):
        meter.connect()


def test_an_unplugged_card_is_an_error_and_is_found_again_under_another_number(library):
    with card(device="usb mme", channel=2, timeout_s=1) as meter:
        meter.connect()
        library.plugged = False
        with pytest.raises(InstrumentError, match="unplugged"):
            meter.read()
        with pytest.raises(InstrumentError, match="connected again"):
            meter.live()
        library.plugged, library.present = True, [("Webcam", 0, 1), *DEVICES]
        meter.connect()
        assert library.options["device"] == 3 and meter.read().db == pytest.approx(-10, abs=0.001)


def test_without_portaudio(monkeypatch, tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sounddevice", raising=False)
    with card() as meter, pytest.raises(InstrumentError, match="libportaudio2"):
        meter.connect()


@pytest.fixture
def null_sink():
    """The environment in which PortAudio's `pulse` input hears what `paplay` plays."""
    if not (server := os.environ.get("LABCTL_PULSE")) or not shutil.which("paplay"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no virtual sound device: see .ci/run")
    return os.environ | {"PULSE_SERVER": server}


READER = """
import sys
from drivers.context import Context
from drivers.meters.soundcard import SoundCard
meter = SoundCard(SoundCard.Settings(device="pulse", sample_rate_hz=48000, timeout_s=10), Context(None))
meter.connect()
print("pulse, ALSA" in meter.inputs(), flush=True)
for line in sys.stdin:
    level = meter.read()
    print("overload" if level.overload else level.db, flush=True)
meter.close()
"""


def test_real_portaudio_on_a_virtual_device(null_sink, tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "env": null_sink}
    with subprocess.Popen([sys.executable, "-c", READER], **pipes) as reader:

        def read():
            print(file=reader.stdin, flush=True)
            return reader.stdout.readline().strip()

        def heard(amplitude):
            t = np.arange(48000 * 30) / 48000
            sound = amplitude * np.sin(2 * np.pi * 973.4 * t) + 1e-3 * np.sin(2 * np.pi * 60 * t)
            with wave.open(str(tmp_path / "tone.wav"), "wb") as file:
                file.setparams((1, 4, 48000, 0, "NONE", ""))
                file.writeframes((np.clip(sound, -1, 1) * (2**31 - 1)).astype("<i4").tobytes())
            with subprocess.Popen(
                ["paplay", "--latency-msec=300", tmp_path / "tone.wav"], env=null_sink
            ) as player:
                try:
                    until(lambda level: level == "overload" or float(level) > -70)
                    return read()
                finally:
                    player.terminate()
                    until(lambda level: level != "overload" and float(level) < -70)

        def until(so):
            deadline = time.monotonic() + 20
            while not so(read()):
                assert time.monotonic() < deadline

        assert reader.stdout.readline() == "True\n"
        for amplitude in (0.5, 1e-4):
            assert float(heard(amplitude)) == pytest.approx(10 * np.log10(amplitude), abs=0.01)
        assert heard(1.3) == "overload"
