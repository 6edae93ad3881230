"""The sound card as the meter, on the simulated bench: its linearity, its speed, and the whole experiment.

Levels are in labctl's dB, 10 log10 of the detector's output, so 50 dB here is 100 dB of audio.
"""

import argparse
import tempfile
import time
from contextlib import closing

import numpy as np

import labctl
from drivers.context import Context
from drivers.meters.soundcard import SoundCard
from labctl.cli.output import print_table
from sim_instruments.bench import Errors, PhysicalBench, Setup
from sim_instruments.rack import Rack

STEPS_DB = (0, 10, 20, 30, 40, 50)
CARDS = ((-110, 24), (-96, 24), (-96, 16), (-80, 16))
BENCHES = (
    ("remote", "hp415e", "attenuator"),
    ("remote", "soundcard", "attenuator"),
    ("hand", "manual", "attenuator"),
    ("hand", "hp415e", "fit"),
    ("hand", "soundcard", "fit"),
)


def linearity(count: int) -> None:
    """An exact attenuator and a square-law diode, so that any error is the card's or the driver's."""
    rows, seconds, cpu = [], 0.0, 0.0
    for noise, bits in CARDS:
        bench = PhysicalBench(Setup(compression_db=0, noise_floor_db=-200), Errors.none())
        bench.set_modulation(True)
        bench.set_output(True)
        top = bench.attenuation_db + bench.settled_db() + 1  # the setting that gives -1 dB
        with Rack(bench, {"meter": "soundcard"}) as rack:
            sound = rack.instruments["meter"].sound
            sound.noise_dbfs, sound.bits = noise, bits
            settings = SoundCard.Settings(device=rack.tables()["meter"]["device"])
            with closing(SoundCard(settings, Context(None, rack.clock))) as meter:
                meter.connect()
                began, working, cells = bench.clock.now(), time.thread_time(), []
                for step in STEPS_DB:
                    bench.set_attenuation(top + step)
                    errors = np.array([meter.read().db + 1 + step for _ in range(count)])
                    cells.append(f"{errors.mean():+.3f} ({errors.std():.3f})")
                seconds, cpu = seconds + bench.clock.now() - began, cpu + time.thread_time() - working
        rows.append([f"{noise} dBFS, {bits} bits", *cells])
    header = ["card's noise", *(f"{-1 - step} dB" for step in STEPS_DB)]
    print_table(header, rows, f"Mean error of {count} readings in dB, and (the scatter of one)")
    readings = count * len(STEPS_DB) * len(CARDS)
    print(f"A reading takes {seconds / readings:.3f} s of sound, and {cpu / readings * 1e3:.1f} ms of CPU.\n")


def experiment(seeds: int) -> None:
    rows = []
    for layout, meter, method in BENCHES:
        errors, minutes = [], []
        for seed in range(seeds):
            bench = labctl.SimulatedBench(seed=seed, layout=layout, models={"meter": meter})
            with bench, tempfile.TemporaryDirectory() as folder:
                reduction = labctl.run_experiment(bench, folder, method=method)
                pairs = zip(reduction.results, bench.true_reflections(reduction), strict=True)
                errors += [abs(result.reflection - truth) for result, truth in pairs]
                minutes.append(bench.physical.clock.now() / 60)
        rms = np.sqrt(np.mean(np.square(errors)))
        rows.append(
            [f"{layout}, {meter}", method, f"{rms:.4f}", f"{max(errors):.4f}", f"{np.mean(minutes):.1f}"]
        )
    header = ["bench, meter", "method", "rms", "worst", "minutes"]
    print_table(header, rows, f"Error in Γ over the whole experiment, with {seeds} seeds")


def real_input(device: str) -> None:
    with closing(SoundCard(SoundCard.Settings(device=device), Context(None))) as meter:
        identity, began = meter.connect(), time.perf_counter()
        for _ in range(20):
            meter.read()
        print(f"{identity}: a reading takes {(time.perf_counter() - began) / 20:.3f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--readings", type=int, default=100, help="at each level")
    parser.add_argument("--seeds", type=int, default=10, help="experiments on each bench")
    parser.add_argument("--device", help="only time readings from this input, through PortAudio")
    options = parser.parse_args()
    if options.device:
        real_input(options.device)
    else:
        linearity(options.readings)
        experiment(options.seeds)


if __name__ == "__main__":
    main()
