import pytest

from labctl.dataset import Dataset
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
