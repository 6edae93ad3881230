import cmath
import math
import random

import pytest

from labctl.dataset import Dataset, Noted, Point
from labctl.errors import InputError
from labctl.reduction.reduce import reduce_dataset

FREQUENCIES = (760e6, 830e6, 900e6, 970e6, 1040e6)
LOADS = {
    "series, below Z0": lambda f: 36 * (1 + 6j * (f / 9e8 - 9e8 / f)),
    "series, above Z0": lambda f: 73 * (1 + 6j * (f / 9e8 - 9e8 / f)),
    "parallel": lambda f: 250 / (1 + 6j * (f / 9e8 - 9e8 / f)),
}


@pytest.mark.parametrize("scale", ["toward-load", "toward-generator"])
@pytest.mark.parametrize("load", LOADS.values(), ids=LOADS)
def test_the_direction_is_inferred(line, load, scale):
    reduction = reduce_dataset(
        Dataset("test", tuple(line(scale=scale).point(load(f), f) for f in FREQUENCIES))
    )
    assert reduction.scale == scale and "inferred" in str(reduction.notes[0])
    assert reduction.results[0].impedance == pytest.approx(load(FREQUENCIES[0]), rel=2e-3)


def test_a_contradicted_direction_is_obeyed_with_a_warning(line):
    load = LOADS["parallel"]
    reduction = reduce_dataset(
        Dataset("test", tuple(line().point(load(f), f) for f in FREQUENCIES), scale="toward-load")
    )
    assert reduction.scale == "toward-load" and "contradicts" in str(reduction.warnings[0])


@pytest.mark.parametrize(
    ("load", "frequencies"),
    [
        (LOADS["parallel"], FREQUENCIES[:2]),
        (lambda f: 30 + 20j, FREQUENCIES),
        (LOADS["parallel"], (899e6, 9e8, 901e6)),
    ],
)
def test_where_the_data_cannot_tell_it_refuses(line, load, frequencies):
    with pytest.raises(InputError, match="--scale"):
        reduce_dataset(Dataset("test", tuple(line().point(load(f), f) for f in frequencies)))


def dense_sweep(load, count, scale, seed=0):
    """Readings so close together that their errors, 0.3 mm and 0.05 dB, are larger than Γ's steps."""
    draw, sign = random.Random(seed), 1 if scale == "toward-generator" else -1

    def noted(z, frequency):
        beta = 2 * math.pi * frequency / 299_792_458
        seen = 0.9 * (z - 50) / (z + 50) * cmath.exp(-2j * beta * 1.234)
        minimum = sign * (cmath.phase(seen) + math.pi) / (2 * beta) % (math.pi / beta)
        vswr = (1 + abs(seen)) / (1 - abs(seen)) * 10 ** (draw.gauss(0, 0.05) / 20)
        return Noted(minimum + 0.1 + draw.gauss(0, 3e-4), vswr)

    band = [760e6 + 280e6 * index / (count - 1) for index in range(count)]
    return Dataset("test", tuple(Point("a", f, noted(load(f), f), noted(0, f)) for f in band))


@pytest.mark.parametrize("scale", ["toward-load", "toward-generator"])
@pytest.mark.parametrize("load", LOADS.values(), ids=LOADS)
def test_a_dense_sweep_tells_the_direction_as_five_points_do(load, scale):
    assert reduce_dataset(dense_sweep(load, 400, scale)).scale == scale


def test_a_dense_sweep_of_many_loops_is_not_taken_to_turn_backward():
    def behind_a_long_cable(f):
        reflection = 0.6 * cmath.exp(-2j * math.pi * f / 12e6)
        return 50 * (1 + reflection) / (1 - reflection)

    assert reduce_dataset(dense_sweep(behind_a_long_cable, 400, "toward-load")).scale == "toward-load"


@pytest.mark.parametrize("seed", range(4))
def test_a_dense_sweep_of_a_resistor_tells_nothing(seed):
    with pytest.raises(InputError, match="--scale"):
        reduce_dataset(dense_sweep(lambda f: 12, 400, "toward-load", seed))
