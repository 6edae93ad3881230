"""Each measuring method against a plain raster, on the simulated bench's virtual clock.

The baseline reads every millimetre over half a wavelength, takes the lowest reading for the minimum, and
finds the VSWR by attenuator substitution. Stub peaking is left out of every count and time.
"""

import argparse
import cmath
import math
import random
import tempfile
from dataclasses import asdict
from pathlib import Path
from statistics import fmean

import numpy as np

import labctl
from labctl.cli.output import print_table
from labctl.methods.calibration import go_to_maximum
from labctl.methods.probe import Probe
from labctl.reduction import formulas
from labctl.reduction.detector import Detector
from labctl.reduction.tolerances import Tolerances
from labctl.runner.view import View
from labctl.session.history import History
from labctl.session.log import read_rows
from labctl.units import SPEED_OF_LIGHT
from sim_instruments.parameters import Errors, Setup

FREQUENCY = 900e6
WAVELENGTH = SPEED_OF_LIGHT / FREQUENCY
VSWRS = (1.05, 1.5, 3.0, 10.0, 30.0)
METHODS = ("attenuator", "double-minimum", "fit")
NOISE_DB = Errors().meter_db


def random_load(vswr: float, seed: int) -> complex:
    angle = random.Random(f"{vswr} {seed}").uniform(-math.pi, math.pi)
    return cmath.rect(formulas.rho_from_vswr(vswr), angle)


def bench_with(reflection: complex, seed: int, **settings: object) -> labctl.SimulatedBench:
    impedance = formulas.impedance_from_reflection(reflection, 50)
    return labctl.SimulatedBench(load=lambda frequency: impedance, seed=seed, **settings)


def by_method(bench: labctl.SimulatedBench, method: str, **options: object) -> tuple[complex, History]:
    with bench, tempfile.TemporaryDirectory() as folder:
        reduction = labctl.measure_load(bench, folder, [FREQUENCY], method=method, **options)
        return reduction.results[0].reflection, History(read_rows(Path(folder, "readings.csv")))


def cost(history: History) -> tuple[float, float]:
    """Readings and seconds per standing wave, repeats included, from the stub's peak to the wave's end."""
    readings = seconds = 0.0
    for wave in history.waves.values():
        if wave.key.antenna != "detector":
            peak = wave.last("stub")
            rows = [row for row in wave.rows.values() if row.row > peak.row]
            readings += sum(row.attenuation_db is not None for row in rows)
            seconds += rows[-1].time_s - peak.time_s
    return readings / 2, seconds / 2


def by_raster(simulated: labctl.SimulatedBench) -> tuple[complex, float, float]:
    rows, waves, seconds = [], [], 0.0
    with simulated:
        bench = simulated.stage(View()).bench()
        for role in bench.instruments:
            bench.connect(role)
        bench.start()
        bench.tune(FREQUENCY)
        log = lambda row, typed="": rows.append(row)  # noqa: E731
        probe = Probe(bench, simulated.operator, log, History(), FREQUENCY, Detector(), Tolerances())
        go_to_maximum(probe)
        rows.clear()
        for _ in ("short", "load"):
            began = bench.clock.now()
            positions = 0.15 + np.arange(math.ceil(WAVELENGTH / 2e-3) + 1) * 1e-3
            scan = [probe.read_at(position, "scan") for position in positions]
            lowest, highest = min(scan, key=probe.rf_db), max(scan, key=probe.rf_db)
            low = probe.read_at(lowest.position, "minimum", probe.rf_db(lowest))
            same = probe.reachable((low.level_db - 0.25, low.level_db + 0.25))
            high = probe.read_at(highest.position, "maximum", probe.rf_db(highest), same)
            vswr = formulas.vswr_from_db(probe.rf_db(high) - probe.rf_db(low))
            waves.append((low.position, formulas.rho_from_vswr(vswr)))
            seconds += bench.clock.now() - began
            simulated.operator.mount(simulated.physical, None)
        bench.close()
    (short_at, short_rho), (load_at, load_rho) = waves
    reflection = formulas.reflection_from_shift(load_rho / short_rho, load_at - short_at, WAVELENGTH)
    return reflection, len(rows) / 2, seconds / 2


def cramer_rao(history: History, reflection: complex) -> tuple[float, float]:
    """The least mean square error of Γ from this run's readings: with the detector's law unknown, and known.

    Written from the physics alone. The unknowns are Γ, the short's reflection at the scale's zero, a gain
    for each of the two waves and for the calibration, and the law's slope and compression.
    """
    setup = Setup()
    short = -(10 ** (-setup.cable_loss_db / 10)) * cmath.exp(-4j * math.pi * setup.cable_length / WAVELENGTH)
    taken = [history.detector_readings(history.detector_wave(0))[0]]
    taken += [history.readings_of(wave) for wave in history.done.values() if wave.key.antenna != "detector"]

    def levels(p: np.ndarray) -> np.ndarray:
        seen = (0, complex(p[2], p[3]), -complex(p[0], p[1]) * complex(p[2], p[3]))
        return np.array(
            [
                20 * math.log10(abs(1 + seen[wave] * cmath.exp(-4j * math.pi * each.position / WAVELENGTH)))
                + p[4 + wave]
                + p[7] * each.level_db
                + p[8] * 10 ** (each.level_db / 10)
                for wave, readings in enumerate(taken)
                for each in readings
            ]
        )

    truth = np.array([reflection.real, reflection.imag, short.real, short.imag, 0, 0, 0, 0, 0])
    slopes = (
        np.array([(levels(truth + step) - levels(truth - step)) / 2e-7 for step in np.eye(9) * 1e-7])
        / NOISE_DB
    )
    return tuple(float(np.trace(np.linalg.inv(rows @ rows.T)[:2, :2])) for rows in (slopes, slopes[:7]))


def rms(errors: list[complex]) -> float:
    return math.sqrt(fmean(abs(error) ** 2 for error in errors))


def compare_methods(runs: int) -> None:
    table = []
    for vswr in VSWRS:
        found = {name: [] for name in ("raster", *METHODS)}
        for seed in range(runs):
            truth = random_load(vswr, seed)
            reflection, *spent = by_raster(bench_with(truth, seed))
            found["raster"].append((reflection - truth, *spent))
            for method in METHODS:
                reflection, history = by_method(bench_with(truth, seed), method)
                found[method].append((reflection - truth, *cost(history)))
        means = {
            name: (fmean(r for _, r, _ in each), fmean(s for *_, s in each), rms([e for e, *_ in each]))
            for name, each in found.items()
        }
        for name, (readings, seconds, error) in means.items():
            ratios = seconds / means["raster"][1], error / means["raster"][2]
            table.append(
                [
                    name,
                    f"{vswr:g}",
                    f"{readings:.1f}",
                    f"{seconds:.1f}",
                    f"{error:.4f}",
                    *(f"{r:.2f}" for r in ratios),
                ]
            )
    header = ["method", "VSWR", "readings", "seconds", "RMS error", "time/raster", "error/raster"]
    print_table(
        header, table, f"Per standing wave, all errors on, {runs} loads a row; the error is that of Γ"
    )


def compare_with_bound(runs: int) -> None:
    errors = asdict(Errors.none()) | {"meter_db": NOISE_DB}
    told = {name: value for name, value in errors.items() if hasattr(Tolerances, name)}
    setup = {"compression_db": 0.0, "backlash": 0.0}
    table = []
    for vswr in VSWRS:
        misses, bounds = [], []
        for seed in range(runs):
            truth = random_load(vswr, seed)
            reflection, history = by_method(
                bench_with(truth, seed, errors=errors, setup=setup), "fit", uncertainties=told
            )
            misses.append(reflection - truth)
            bounds.append(cramer_rao(history, truth))
        bound, known = np.sqrt(np.mean(bounds, axis=0))
        error = rms(misses)
        table.append(
            [f"{vswr:g}", f"{error:.5f}", f"{bound:.5f}", f"{error / bound:.2f}", f"{error / known:.2f}"]
        )
    header = ["VSWR", "RMS error", "bound", "error/bound", "error/bound if the law were known"]
    print_table(
        header, table, f"\nfit against its Cramér-Rao bound, {NOISE_DB} dB of noise alone, {runs} loads a row"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=30, help="loads at each VSWR")
    runs = parser.parse_args().runs
    with bench_with(0, 0) as bench:
        carriage, meter = (
            getattr(bench.stage(View()).bench(), role).settings for role in ("carriage", "meter")
        )
    print(f"Moves at {carriage.feed_mm_per_min / 60:.0f} mm/s; {meter.settle_s} s of settling a reading.\n")
    compare_methods(runs)
    compare_with_bound(2 * runs)


if __name__ == "__main__":
    main()
