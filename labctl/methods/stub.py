"""Peaking the detector's stub."""

from functools import cache

from labctl.methods.probe import ROOM_ABOVE, Probe
from labctl.session.rows import LogRow

SCAN_POINTS = 9
STEPS_PER_WAVELENGTH = 64


def peak_stub(probe: Probe, guess: float | None) -> None:
    """Climb from `guess`, or from the best of a coarse scan, and finish on the parabola through the top."""
    stub = probe.bench.stub
    if not probe.bench.has_stub:
        if not probe.bench.by_hand:
            probe.move(probe.position)
        return
    if stub.by_hand:
        if probe.bench.automatic:
            probe.read("stub_search", window=probe.reachable(ROOM_ABOVE))
        probe.locate(stub, "peak_stub", "stub")
        if not probe.bench.by_hand:
            probe.bench.confirm_attenuation()
        return
    if not probe.bench.by_hand:
        probe.move(probe.position)
    low, high = stub.travel
    step = min(probe.wavelength / STEPS_PER_WAVELENGTH, (high - low) / 4)

    @cache
    def level_at(position: float) -> float:
        probe.log(LogRow(record="stub_move", position_mm=probe.bench.move("stub", position) * 1e3))
        return probe.rf_db(probe.read("stub_search"))

    if guess is None or not low <= guess <= high:
        span = min(probe.wavelength / 2, high - low)
        guess = max((low + span * index / SCAN_POINTS for index in range(SCAN_POINTS + 1)), key=level_at)
    start = min(max(guess, low + step), high - step)

    def level(index: int) -> float:
        return level_at(min(max(start + index * step, low), high))

    top = 0
    for _ in range(STEPS_PER_WAVELENGTH):
        best = max((top - 1, top, top + 1), key=lambda index: (level(index), index == top))
        if best == top:
            break
        top = best
    bend = level(top - 1) - 2 * level(top) + level(top + 1)
    between = (level(top - 1) - level(top + 1)) / (2 * bend) if bend < 0 else 0.0
    reached = probe.bench.move("stub", min(max(start + (top + between) * step, low), high))
    probe.log(LogRow(record="stub", position_mm=reached * 1e3))
