import csv

import pytest

from labctl.inputs.reader import ReadOptions, read_path
from labctl.reduction.reduce import reduce_dataset


@pytest.fixture(scope="session")
def truth(fixtures):
    """The true impedances of the 12 simulated points."""
    with (fixtures / "sheets" / "expected.csv").open(encoding="utf-8") as file:
        return [complex(float(row["r_ohm"]), float(row["x_ohm"])) for row in csv.DictReader(file)]


@pytest.fixture(scope="session")
def misses(truth):
    """How far a dataset's points land from the truth, in reflection coefficient. None where there is no result."""

    def misses(dataset):
        found = [result.impedance for result in reduce_dataset(dataset).results]
        return [
            z and abs((z - 50) / (z + 50) - (true - 50) / (true + 50))
            for z, true in zip(found, truth[: len(found)], strict=True)
        ]

    return misses


@pytest.fixture
def read(tmp_path):
    """Read text, or bytes, as a file."""

    def read(content, name="sheet.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_path(path, ReadOptions(**options))

    return read


@pytest.fixture(scope="session")
def clean(fixtures):
    return (fixtures / "sheets" / "clean.csv").read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def handout(clean):
    """The 12 points as rows of the handout's table, without labels."""
    rows = []
    for row in csv.DictReader(clean.splitlines()[2:]):
        f, stub, short, short_db, load, load_db = (float(value) for value in list(row.values())[5:])
        short_ratio, load_ratio = (round(10 ** (db / 20), 2) for db in (short_db, load_db))
        rows.append(
            [f, round(29979.2458 / f, 1), stub, short, short_db, short_ratio, load, load_db, load_ratio]
        )
    return rows
