"""The sound card through `sounddevice`: a stand-in for its failures, and the real one on a virtual device."""

import os
import shutil
import signal
import subprocess
import sys
import threading
import time
import wave
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

import labctl
from drivers.context import Context
from drivers.meters.soundcard import SoundCard
from drivers.roles import InstrumentError
from labctl.runner.check_bench import check_bench
from labctl.runner.view import View

DEVICES = [("Speakers", 0, 0), ("Microphone", 0, 1), ("Line In (USB)", 0, 2), ("Line In (USB)", 1, 2)]
SYSTEMS = ("MME", "Windows WASAPI", "Windows DirectSound", "Windows WDM-KS", "ALSA")


class Library:
    """As much of `sounddevice` as is used. Its right channel hears `amplitude`, `latency` seconds late.

    A WASAPI input opens only on the thread that imported it. Opening and closing wait while it is `stalled`.
    """

    latency = 0.12

    def __init__(self):
        self.amplitude, self.plugged, self.busy, self.overflows = 0.1, True, False, 0
        self.devices = list(DEVICES)
        self.home, self.stalled, self.on_close = None, False, lambda: None

    def _wait(self):
        while self.stalled:
            time.sleep(0.01)

    def query_devices(self, device=None, kind=None):
        if device is None and not kind:
            return [self.query_devices(n) for n in range(len(self.devices))]
        name, api, inputs = self.devices[number := 1 if kind else device]
        return {
            "index": number,
            "name": name.decode() if isinstance(name, bytes) else name,
            "hostapi": api,
            "max_input_channels": inputs,
            "default_samplerate": 8000.0,
        }

    def query_hostapis(self, index):
        return {"name": SYSTEMS[index]}

    def WasapiSettings(self, **settings):
        return settings

    def InputStream(self, **options):
        self._wait()
        if self.busy or (
            self.devices[options["device"]][1] == 1 and threading.current_thread() is not self.home
        ):
            raise RuntimeError("Error opening InputStream: Device unavailable [PaErrorCode -9985]")
        self.options, self.closed = options, threading.Event()
        return self

    def start(self):
        threading.Thread(target=self._play, args=(self.closed,), daemon=True).start()

    def close(self):
        self.on_close()
        self._wait()
        self.closed.set()

    def _play(self, closed):
        on_its_way, count = [self.amplitude] * round(self.latency / 0.02), 0
        while not closed.wait(0.02):
            on_its_way.append(self.amplitude)
            overflow, self.overflows = self.overflows == 1, max(self.overflows - 1, 0)
            count += 160 + 4 * overflow  # half a cycle is lost
            block = np.zeros((160, self.options["channels"]), "float32")
            block[:, -1] = on_its_way.pop(0) * np.sin(2 * np.pi * (count + np.arange(160)) / 8)
            if self.plugged and not self.stalled:
                self.options["callback"](block, 160, None, overflow)


@pytest.fixture
def library(monkeypatch, tmp_path_factory):
    """The stand-in, which learns its home thread when it is imported, as the real one does."""
    ((folder := tmp_path_factory.mktemp("library")) / "sounddevice.py").write_text(
        "import stand_in, sys, threading\n"
        "stand_in.home, sys.modules[__name__] = threading.current_thread(), stand_in"
    )
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setitem(sys.modules, "stand_in", stand_in := Library())
    monkeypatch.setitem(sys.modules, "sounddevice", None)  # so that it is put back afterwards
    del sys.modules["sounddevice"]
    yield stand_in
    stand_in.stalled = False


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
        ({"device": "MME"}, 'more than one.*1 "Microphone, MME"; 2 "Line In .USB., MME"'),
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


def test_an_unplugged_card_is_an_error_until_it_is_connected_again(library):
    with card(device="usb mme", channel=2, timeout_s=1) as meter:
        meter.connect()
        library.plugged = False
        with pytest.raises(InstrumentError, match=r"unplugged.*start labctl again"):
            meter.read()
        with pytest.raises(InstrumentError, match="connected again"):
            meter.live()
        library.plugged = True
        meter.connect()
        assert meter.read().db == pytest.approx(-10, abs=0.001)


@pytest.mark.parametrize("ctrl_c", [False, True])
def test_a_stalled_sound_server_does_not_keep_rf_on(library, simulated_bench, tmp_path, ctrl_c):
    bench, rf_at_close = simulated_bench(), []
    bench.table["meter"] = {"model": "soundcard", "timeout_s": 30 if ctrl_c else 0.5}
    library.on_close = lambda: rf_at_close.append(bench.physical.rf_on)
    (rescue := threading.Timer(20, setattr, (library, "stalled", False))).start()

    class Stalling(View):
        def progress(self, history, done, total):
            if bench.physical.rf_on and not library.stalled and rescue.is_alive():
                library.stalled = True
                if ctrl_c:
                    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()

    with pytest.raises(KeyboardInterrupt if ctrl_c else labctl.BenchError):
        labctl.measure_load(bench, tmp_path, [9e8], view=Stalling())
    rescue.cancel()
    assert library.stalled and rf_at_close == [False] and bench.physical.attenuation_db == 90


def test_a_server_that_is_stalled_at_the_start_is_named_and_can_be_used_once_it_answers(library, monkeypatch):
    with card() as meter:
        with monkeypatch.context() as patch, pytest.raises(InstrumentError, match="Restart the sound system"):
            patch.setattr("drivers.audio.system.LONGEST_CALL", 0.1)
            library.stalled = True
            meter.connect()
        library.stalled = False
        meter.connect()
        assert meter.read().db == pytest.approx(-10, abs=0.001)


def test_each_run_may_come_from_a_new_thread(library):
    def run():
        with card(device=3) as meter:
            return meter.connect()

    for _ in range(3):
        with ThreadPoolExecutor(1) as thread:
            assert "WASAPI" in thread.submit(run).result()


STALLING = """
import atexit, threading, sys
def stall(*given):
    threading.Event().wait(60 if "stalled" in sys.argv else 0)
atexit.register(stall)
query_devices = lambda *number: FACTS if number else [FACTS]
query_hostapis = lambda number: {"name": "ALSA"}
FACTS = {"name": "card", "hostapi": 0, "max_input_channels": 1, "default_samplerate": 8000}
class InputStream:
    latency, close = 0, stall
    __init__ = start = lambda self, **options: None
"""
LEAVING = """
from drivers.audio import portaudio, system
system._LONGEST_EXIT = 0.2
portaudio.PortAudioSource(0, 1, None, False, 1, 1)
print("done")
"""


@pytest.mark.parametrize(("server", "status"), [("stalled", 1), ("well", 0)])
def test_a_script_ends_though_the_librarys_own_clean_up_would_hang(tmp_path, server, status):
    (tmp_path / "sounddevice.py").write_text(STALLING)
    (tmp_path / "script.py").write_text(LEAVING)
    done = subprocess.run([sys.executable, tmp_path / "script.py", server], capture_output=True, timeout=30)
    assert (done.returncode, done.stdout.strip(), done.stderr) == (status, b"done", b"")


def on_windows(name):
    """One card as Windows lists it."""
    return [(name[:31], 0, 2), (name, 2, 2), (name, 1, 2), ("Line (USB Audio)", 3, 2)]


def test_one_card_under_several_sound_systems_is_one_input(library):
    library.devices = on_windows("Microfone (2- USB Audio Device Pro)")
    with card(device="USB Audio") as meter:
        assert meter.connect().startswith("Microfone (2- USB Audio Device Pro), Windows WASAPI")


@pytest.mark.parametrize(
    "devices",
    [
        on_windows("Mic (USB Audio)") + on_windows("Line (USB Audio)"),
        on_windows("Mic (USB Audio)") * 2,
        [("Mic (USB Audio)", 0, 2), ("Line (USB Audio)", 1, 2)],
        [("USB Audio (hw:1,0)", 4, 2), ("USB Audio (hw:2,0)", 4, 2)],
    ],
)
def test_two_cards_are_never_chosen_between(library, devices):
    library.devices = devices
    with card(device="USB Audio") as meter, pytest.raises(InstrumentError, match="more than one"):
        meter.connect()


def test_a_name_that_does_not_decode_hides_no_other_input(library):
    library.devices = [("Áudio".encode("cp1252"), 3, 2), *DEVICES]
    with card(device="Microphone") as meter:
        assert meter.connect().startswith("Microphone") and len(meter.inputs()) == 3
    with card(device="Áudio") as meter, pytest.raises(InstrumentError, match=r"udio.*rename it"):
        meter.connect()


def test_a_denied_microphone_is_not_blamed_on_rf(library, simulated_bench, tmp_path):
    library.amplitude, library.latency, bench = 0.0, 0.02, simulated_bench(models={"stub": "manual"})
    bench.table |= {"meter": {"model": "soundcard", "settle_s": 0}, "stub": "none"}
    [failure] = [each.text for each in check_bench(bench.stage(View()), 9e8) if not each.passed]
    assert "only zeros" in failure and "RF" not in failure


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
