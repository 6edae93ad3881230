import time

import pytest

from drivers.roles import InstrumentError
from sim_instruments.faults import Fault


@pytest.fixture
def rig(make_rig):
    return make_rig({"carriage": "grbl", "stub": "grbl"})


@pytest.fixture
def grbl(rig):
    return rig.rack.instruments["carriage"]


def lands(rig, driver, target):
    return (
        driver.move_to(target) == pytest.approx(rig.position(driver.role), abs=1e-6) == pytest.approx(target)
    )


@pytest.mark.parametrize(
    "settings", [{13: 1}, {10: 0}, {10: 0, 13: 1}, {23: 3}, {20: 1}, {100: 80.0}, {110: 200.0}]
)
def test_the_scale_is_the_same_however_the_controller_is_set(rig, grbl, settings):
    grbl.settings |= settings
    grbl.work_offset = [-127.0, 25.4, 0.0]
    carriage = rig.connect("carriage")
    assert all(lands(rig, carriage, target) for target in (0.3, 0.1, 0.0005, 0.5))


def test_two_axes_share_one_link_and_one_homing(rig):
    carriage, stub = rig.connect("carriage"), rig.connect("stub")
    assert rig.sent().count("$H") == 1
    assert lands(rig, stub, 0.1)
    assert {line[0] for line in rig.traffic} == {"stub"}
    stub.close()
    assert lands(rig, carriage, 0.2)
    with pytest.raises(InstrumentError, match="the carriage has it"):
        rig.connect("stub", axis="X")
    with pytest.raises(InstrumentError, match="no axis Z"):
        rig.connect("stub", axis="Z")
    with pytest.raises(InstrumentError, match="homing must be the same"):
        rig.connect("stub", homing=False)


def test_without_the_run_up_backlash_shows(rig):
    carriage = rig.connect("carriage", backlash_mm=0)
    assert rig.bench.setup.backlash == pytest.approx(-carriage.move_to(0.1) + rig.bench.probe_position)


@pytest.mark.parametrize("homing", [True, False])
@pytest.mark.parametrize("announce", [True, False])
def test_a_restart_never_shifts_the_scale(rig, grbl, homing, announce):
    grbl.settings[22] = homing
    carriage = rig.connect("carriage", homing=homing)
    assert carriage.repeatable_zero == homing
    assert lands(rig, carriage, 0.2)
    grbl.restart(announce)
    for _ in range(2):
        with pytest.raises(InstrumentError, match=r"carriage \(grbl\)"):
            carriage.move_to(0.25)
        carriage.stop()
    assert rig.bench.probe_position == pytest.approx(0.2)
    carriage.connect()
    assert lands(rig, carriage, 0.25)


def test_a_rig_that_cannot_home_does_not_trust_a_link_that_broke(rig, grbl):
    grbl.settings[22] = 0
    with pytest.raises(InstrumentError, match="homing = false"):
        rig.connect("carriage")
    carriage = rig.connect("carriage", homing=False, home_mm=250)
    assert [(question.key, question.values) for question in rig.person.asked] == [
        ("move_probe", {"position": 0.25})
    ]
    rig.rack.inject("carriage", Fault.DROPPED)
    with pytest.raises(InstrumentError, match="may have restarted"):
        carriage.move_to(0.1)


def test_stopping_in_mid_move_keeps_the_position(rig, monkeypatch):
    carriage = rig.connect("carriage")
    sleep = rig.bench.clock.sleep

    def stop_half_way(seconds):
        if rig.bench.probe_position > 0.2:  # as the page's Stop does, only between waits
            monkeypatch.undo()
            raise KeyboardInterrupt
        sleep(seconds)

    carriage.move_to(0.1)
    monkeypatch.setattr(rig.bench.clock, "sleep", stop_half_way)
    with pytest.raises(KeyboardInterrupt):
        carriage.move_to(0.3)
    assert rig.bench.moving
    carriage.stop()
    sleep(60)
    assert rig.bench.probe_position == pytest.approx(0.205, abs=6e-3)
    assert lands(rig, carriage, 0.3)


def test_a_mute_controller_is_stopped_all_the_same(rig, grbl):
    carriage = rig.connect("carriage")
    grbl.execute("G53 G1 X-400 F100")
    carriage.link.timeout = 0.03
    rig.rack.inject("carriage", Fault.MISSING, times=None)
    with pytest.raises(InstrumentError, match="failed to stop"):
        carriage.stop()
    assert not rig.bench.moving


def test_a_travel_longer_than_the_rail_ends_in_an_alarm_that_connecting_clears(rig, grbl):
    grbl.settings[130] = 700.0
    carriage = rig.connect("carriage", travel_mm=[0, 600])
    with pytest.raises(InstrumentError, match="ALARM:1"):
        carriage.move_to(0.05)
    carriage.close()
    assert lands(rig, rig.connect("carriage"), 0.05)


def test_homing_that_finds_no_switch(rig, grbl, monkeypatch):
    monkeypatch.setattr(grbl, "_home", lambda: ["ALARM:9", "ok", *grbl.execute("\x18")])
    carriage = rig.make("carriage")
    with pytest.raises(InstrumentError, match="homing found no switch"):
        carriage.connect()
    with pytest.raises(InstrumentError, match="does not know its position"):
        carriage.move_to(0.1)


@pytest.mark.parametrize("steps", [80 / 3, 200 / 36, 157.48031])
@pytest.mark.parametrize("direction", [0, 3])
def test_steps_per_mm_that_three_decimals_do_not_hold(rig, grbl, steps, direction):
    grbl.settings |= {100: steps, 20: 1, 130: 501.0, 23: direction}
    carriage = rig.connect("carriage")
    for target in (0.5, 0.4, 0.25, 0.25, 0.2501, 0.1234, 0.01, 0.0005, 0.5):
        reached = carriage.move_to(target)
        assert rig.bench.probe_position == pytest.approx(target, abs=1e-3 / steps)
        assert reached == pytest.approx(min(max(rig.bench.probe_position, 0.0005), 0.5), abs=2e-6)


@pytest.mark.parametrize(
    ("settings", "table", "complaint"),
    [
        ({130: 200.0}, {}, r"\$130=501"),
        ({130: 500.0, 20: 1}, {}, r"\$130=501"),
        ({131: 200.0}, {}, r"\$131=301"),
        ({}, {"home_mm": 510}, r"\$130=511"),
        ({}, {"home_mm": 490}, "beyond the homing switch"),
    ],
)
def test_a_travel_that_the_controller_cannot_give_is_refused_before_anything_moves(
    rig, grbl, settings, table, complaint
):
    grbl.settings |= settings
    carriage, _ = rig.make("carriage", **table), rig.make("stub")
    with pytest.raises(InstrumentError, match=complaint):
        carriage.connect()
    assert "$H" not in rig.sent()


def test_fluidnc_counts_the_pull_off_outside_the_travel(rig, grbl):
    grbl.version, grbl.settings[130] = "3.7 FluidNC v3.7.8", 500.0
    assert lands(rig, rig.connect("carriage"), 0.1)


def test_soft_limits_on_a_controller_that_was_not_homed(rig, grbl):
    grbl.settings[20] = 1
    with pytest.raises(InstrumentError, match=r"\$20=0"):
        rig.connect("carriage", homing=False)


def test_an_interrupt_while_homing_stops_the_motor_at_once(rig, grbl, monkeypatch):
    grbl.home_slowly()
    carriage, sleep = rig.make("carriage", homing_timeout_s=5), rig.bench.clock.sleep

    def interrupt(seconds):
        assert rig.bench.moving
        raise KeyboardInterrupt

    monkeypatch.setattr(rig.bench.clock, "sleep", interrupt)
    with pytest.raises(KeyboardInterrupt):
        carriage.connect()
    assert not rig.bench.moving and list(grbl.heard)[-3:-1] == ["$H", "\x18"]
    monkeypatch.setattr(rig.bench.clock, "sleep", lambda seconds: sleep(10))
    carriage.stop()
    with pytest.raises(InstrumentError, match="does not know its position"):
        carriage.move_to(0.1)
    carriage.connect()
    assert lands(rig, carriage, 0.1)


def test_homing_that_runs_out_of_time_leaves_no_motor_running(rig, grbl):
    grbl.home_slowly()
    with pytest.raises(InstrumentError, match="homing_timeout_s"):
        rig.connect("carriage", timeout_s=0.2)
    assert not rig.bench.moving


def test_an_old_firmware_is_named(rig, grbl):
    grbl.version = "0.9j"
    with pytest.raises(InstrumentError, match=r"0\.9j.*1\.1") as caught:
        rig.connect("carriage")
    assert "power" not in str(caught.value)


def test_a_controller_that_restarts_when_opened_is_waited_for(rig, grbl, peer):
    def boot(connection):
        time.sleep(1)
        connection.recv(999)  # lost on the boot loader
        connection.sendall(b"\r\nGrbl 1.1h ['$' for help]\r\n")
        while data := connection.recv(999):
            connection.sendall(grbl.receive(data))

    grbl.restart(announce=False)
    carriage = rig.connect("carriage", address=f"socket://127.0.0.1:{peer(boot)}", timeout_s=0.2)
    assert lands(rig, carriage, 0.1)
    carriage.close()
