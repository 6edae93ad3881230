"""`labctl sweep`, through the wire, against simulated units of both protocols."""

import io
import json
import sys
from contextlib import ExitStack, closing
from functools import partial

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

import labctl
from drivers.analysers import nanovna, protocols
from drivers.link.visa import SocketPort
from labctl.reduction.standards import standard_named
from sim_instruments.bench import PhysicalBench
from sim_instruments.devices.analysers import LiteVNA, NanoVNA
from sim_instruments.faults import Fault, Injector
from sim_instruments.server import Server

BAND = np.linspace(7e8, 1.1e9, 21)
both = pytest.mark.parametrize("kind", [NanoVNA, LiteVNA])
needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="no pseudo-terminals")


def antenna(hz):
    return 36 + 420j * (hz / 883e6 - 1)


def truth(hz):
    return (antenna(hz) - 50) / (antenna(hz) + 50)


@pytest.fixture
def serve(monkeypatch):
    """Serves a unit with the antenna on it. The driver's waits are cut short."""
    monkeypatch.setattr("labctl.analyser.NanoVNA", partial(nanovna.NanoVNA, timeout=0.3))
    monkeypatch.setattr(nanovna, "_REPLUGGING", 0)
    monkeypatch.setattr(nanovna, "_QUIET", 0.03)
    monkeypatch.setattr(protocols, "_SLOWEST_POINT", 0.005)
    with ExitStack() as stack:

        def start(kind, pty=False, **state):
            bench, fired = PhysicalBench(), []
            bench.mount(antenna, antenna=False)
            unit, server = (
                kind(bench, Injector(fired), "serial"),
                stack.enter_context(closing(Server(bench.lock))),
            )
            address = server.open_terminal(unit) if pty else f"socket://127.0.0.1:{server.listen(unit)}"
            vars(unit).update(state, address=address, fired=fired)
            server.start()
            return unit

        yield start


def read(path):
    network = skrf.Network(str(path))
    return network.f, network.s[:, 0, 0]


def error(unit, path):
    """How far the file is from what the unit sees: the truth, if it is calibrated."""
    hz, found = read(path)
    wanted = truth(hz) if getattr(unit, "calibrated", False) else [unit.measure(each) for each in hz]
    return np.abs(found - wanted).max()


def is_left_running(unit):
    """A last command that has no reply may still be on its way, so ask something after it."""
    with closing(other := nanovna.NanoVNA(unit.address)):
        other.state()
    return unit.screen_running


def person(scripted, unit, forgets=0):
    def reply(prompt):
        nonlocal forgets
        name = prompt.text.values["text"].values["name"]
        assert is_left_running(unit)
        if name == "open" and (forgets := forgets - 1) >= 0:
            return ""
        unit.bench.mount_standard(standard_named(name).resistance)
        return ""

    return scripted(reply)


@both
@pytest.mark.parametrize("points", [1, 2, 102, 700])
def test_more_points_than_the_unit_holds_come_in_pieces(serve, tmp_path, kind, points):
    unit, wanted = serve(kind), np.linspace(7e8, 1.1e9, points)
    saved = labctl.sweep(unit.address, tmp_path / "a.s1p", wanted)
    hz, _ = read(*saved.files)
    assert hz == pytest.approx(wanted, abs=100) and (hz[0], hz[-1]) == (wanted[0], wanted[-1])
    assert error(unit, *saved.files) < 0.008 and saved.calibrated == (kind is NanoVNA)
    assert is_left_running(unit) and getattr(unit, "points", 101) == 101


@given(
    st.sets(st.integers(10_000, 6_000_000_000) | st.integers(10_000, 10_400), min_size=1), st.integers(1, 9)
)
def test_any_frequencies_are_covered_in_order(frequencies, most):
    pieces = list(nanovna._pieces(wanted := sorted(frequencies), most))
    swept = [start + step * n for start, step, count in pieces for n in range(count)]
    assert swept == sorted(set(swept)) == pytest.approx(wanted, abs=100, rel=0)
    assert max(count for *_, count in pieces) <= most


def test_firmware_that_has_no_mask(serve, tmp_path):
    unit = serve(NanoVNA, version="0.4.5")
    assert (
        error(unit, *labctl.sweep(unit.address, tmp_path / "a.s1p", np.linspace(7e8, 1e9, 151)).files) < 0.006
    )


@pytest.mark.parametrize(
    ("state", "said"),
    [
        ({}, ["was applied"]),
        ({"calibrated": False}, ["was not applied", "raw"]),
        ({"delay_ps": 120.0}, ["was applied", "120 ps"]),
        ({"span": (50_000, 900_000_000)}, ["was applied", "to 900 MHz"]),
        ({"measure": lambda *given: 1.4}, ["was applied", "reaches 1.40"]),
    ],
)
def test_what_the_unit_does_to_its_values_is_said_and_saved(serve, labctl_cli, tmp_path, state, said):
    flags = (
        "--analyser",
        serve(NanoVNA, **state).address,
        "--freq",
        "700MHz:1100MHz:5",
        "--out",
        tmp_path / "a.s1p",
    )
    code, _, told = labctl_cli("sweep", *flags)
    assert code == 0 and told.count("\n") == 1 + len(said)
    assert all(words in told and words in (tmp_path / "a.s1p").read_text() for words in said)
    assert labctl.read_path(tmp_path / "a.s1p").simulated


def test_a_unit_that_knows_only_scan_does_not_pass_for_calibrated(serve, tmp_path):
    unit = serve(NanoVNA)
    obey = unit._obey
    unit._obey = lambda name, numbers: obey(name, numbers) if name in "scan info resume" else [f"{name}?"]
    saved = labctl.sweep(unit.address, tmp_path / "a.s1p", BAND)
    assert saved.calibrated is None and "does not say" in str(*saved.notes) and is_left_running(unit)


@pytest.mark.parametrize(
    ("kind", "fault"),
    [
        (kind, fault)
        for kind in (NanoVNA, LiteVNA)
        for fault in kind.faults
        if (kind, fault) != (LiteVNA, Fault.GARBLED)  # only USB's own checksum guards a record's bytes
    ],
)
def test_one_fault_is_recovered_from(serve, tmp_path, kind, fault):
    saved = 0
    for after in (0, 3, 9, 11, 14, 17):
        unit, out = serve(kind), tmp_path / f"{after}.s1p"
        unit.injector.plan("analyser", fault, after, 1)
        labctl.sweep(unit.address, out, BAND)
        saved += bool(unit.fired)
        assert error(unit, out) < 0.008
    assert saved


@both
def test_absurd_values_are_rejected_and_the_screen_still_runs(serve, tmp_path, kind):
    unit = serve(kind)
    unit.injector.plan("analyser", Fault.OVERLOAD, 0, None)
    with pytest.raises(labctl.BenchError, match="absurd"):
        labctl.sweep(unit.address, tmp_path / "a.s1p", BAND)
    assert is_left_running(unit) and not list(tmp_path.iterdir())


@both
def test_ctrl_c_in_mid_sweep_leaves_the_screen_running(serve, tmp_path, monkeypatch, kind):
    unit, read_port = serve(kind), "drivers.link.visa.SocketPort._waiting"

    def interrupted(port, timeout, waiting=SocketPort._waiting):
        count = waiting(port, timeout)
        if not unit.screen_running:
            monkeypatch.setattr(read_port, waiting)
            raise KeyboardInterrupt
        return count

    monkeypatch.setattr(read_port, interrupted)
    with pytest.raises(KeyboardInterrupt):
        labctl.sweep(unit.address, tmp_path / "a.s1p", BAND)
    assert is_left_running(unit) and not list(tmp_path.iterdir())


def test_a_calibration_that_changes_between_pieces_is_an_error(serve, tmp_path):
    unit = serve(NanoVNA)
    unit.bench.mount(lambda hz: setattr(unit, "calibrated", hz < 9e8) or 50, antenna=False)
    with pytest.raises(labctl.BenchError, match="changed its calibration"):
        labctl.sweep(unit.address, tmp_path / "a.s1p", np.linspace(7e8, 1.1e9, 201))


def test_what_is_no_analyser_is_sent_nothing_that_changes_it(serve, tmp_path):
    spectrum, updating = serve(NanoVNA, board="tinySA"), serve(LiteVNA)
    updating.registers[0xF3] = 0xFF
    for unit, words in ((spectrum, "tinySA"), (updating, "boot loader")):
        with pytest.raises(labctl.BenchError, match=words):
            labctl.sweep(unit.address, tmp_path / "a.s1p", BAND)
    assert set(spectrum.heard) == {"", "info"} and {each[0] for each in updating.heard} == {"\r", "\x10"}


@pytest.mark.parametrize(("kind", "state"), [(LiteVNA, {}), (NanoVNA, {"calibrated": False}), (NanoVNA, {})])
def test_standards_make_a_folder_that_calibrates(serve, scripted, labctl_cli, tmp_path, kind, state):
    unit = serve(kind, **state)
    view = person(scripted, unit, forgets=1)
    labctl.sweep(
        unit.address, tmp_path, np.linspace(7e8, 1.1e9, 58), standards=["short", "open", "match"], view=view
    )
    assert len(view.prompts) == 4 and "reads the same as “short”" in view.warnings[0]
    unit.bench.mount(antenna, antenna=False)
    labctl.sweep(unit.address, tmp_path / "a.s1p", np.linspace(7e8, 1.1e9, 22))
    code, out, _ = labctl_cli("reduce", tmp_path / "a.s1p", "--calibration", tmp_path, "--json")
    rows = json.loads(out)["rows"]
    found = np.array([complex(row["r_ohm"], row["x_ohm"]) for row in rows])
    assert (code, len(rows)) == (0, 22) and "are raw" not in out
    is_raw = not getattr(unit, "calibrated", False)
    assert ("are raw" in labctl_cli("reduce", tmp_path / "a.s1p")[2]) == is_raw
    assert np.abs((found - 50) / (found + 50) - [truth(row["frequency_hz"]) for row in rows]).max() < 0.01


def test_a_standard_that_is_never_changed_saves_nothing(serve, scripted, tmp_path):
    unit = serve(LiteVNA)
    with pytest.raises(labctl.BenchError, match="nothing was saved"):
        labctl.sweep(
            unit.address, tmp_path, BAND, standards=["short", "open"], view=person(scripted, unit, 9)
        )
    assert not list(tmp_path.iterdir())


def test_the_terminal_asks_in_portuguese_and_saves_nothing_if_nobody_answers(
    serve, labctl_cli, tmp_path, monkeypatch
):
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n"))
    flags = "--freq", "900MHz", "--standards", "curto,aberto,casada", "--out", tmp_path, "--lang", "pt"
    code, _, told = labctl_cli("sweep", "--analyser", serve(LiteVNA).address, *flags)
    assert code == 2 and "Ponha o padrão “aberto”" in told and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--out mine.s1p", "already exists"),
        ("--out . --standards short,open,match", "already exists"),
        ("--out a.csv", "must end in .s1p"),
        ("--out mine.s1p/a.s1p", "not a folder"),
        ("--out new --standards short,../open", "not a standard"),
        ("--out new --standards ,", "not a standard"),
        ("--out new --standards short,curto", "different standards"),
        ("--out a.s1p --freq 900GHz", "6300 MHz"),
        ("--out a.s1p --analyser GPIB0::7::INSTR", "not a serial port"),
        ("--out a.s1p --sim", "either"),
    ],
)
def test_bad_input_is_refused_before_the_unit_is_touched(
    serve, labctl_cli, tmp_path, monkeypatch, flags, words
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "measured").mkdir()
    (tmp_path / "mine.s1p").write_text("mine")
    unit = serve(NanoVNA)
    code, _, told = labctl_cli("sweep", "--analyser", unit.address, "--freq", "900MHz", *flags.split())
    assert (code, list(unit.heard), (tmp_path / "mine.s1p").read_text()) == (2, [], "mine") and words in told


@needs_pty
@both
def test_on_a_serial_port(serve, tmp_path, kind):
    unit = serve(kind, pty=True)
    assert (
        error(unit, *labctl.sweep(unit.address, tmp_path / "a.s1p", np.linspace(7e8, 1e9, 301)).files) < 0.008
    )


@needs_pty
def test_scikit_rf_reads_the_simulated_registers(serve):
    from skrf.vi.vna.nanovna import NanoVNAv2

    unit = serve(LiteVNA, pty=True)
    client = NanoVNAv2(f"ASRL{unit.address}::INSTR")
    client.frequency = skrf.Frequency(7e8, 1.1e9, 101, unit="Hz")
    _, found = client.get_s11_s21(), client.get_s11_s21()[0]  # the first holds a point with the old settings
    assert client.id == "2" and np.abs(found.s[:, 0, 0] - [unit.measure(hz) for hz in found.f]).max() < 0.008


@needs_pty
@pytest.mark.parametrize("version", ["1.2.00", "0.4.5"])
def test_pynanovna_reads_the_simulated_shell(serve, version):
    from pynanovna.hardware import Hardware

    port = Hardware.Interface("serial", "NanoVNA")
    port.port = serve(NanoVNA, pty=True, version=version).address
    with port:
        client = Hardware.get_VNA(port)
        client.set_sweep(700_000_000, 1_100_000_000)
        hz = np.array(client.read_frequencies())
        found = [complex(*map(float, line.split())) for line in client.read_values("data 0")]
    assert client.name == "NanoVNA-H" and hz[-1] == 1.1e9 and np.abs(found - truth(hz)).max() < 0.006


def test_a_simulated_sweep_goes_through_a_calibration_and_into_a_report(labctl_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sweep = "sweep", "--sim", "--freq", "700MHz:1100MHz:41", "--out"
    assert (
        labctl_cli(*sweep, "kit", "--standards", "short,open,load")[0] == labctl_cli(*sweep, "a.s1p")[0] == 0
    )
    code, out, _ = labctl_cli("reduce", "a.s1p", "--calibration", "kit", "--json")
    assert code == 0 and json.loads(out)["antennas"][0]["f0_hz"] == pytest.approx(865e6, rel=0.01)
    assert labctl_cli("report", "a.s1p", "--calibration", "kit", "--out", "report")[0] == 0
    assert "simulated" in (tmp_path / "report" / "report.html").read_text("utf-8")
