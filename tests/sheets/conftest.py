import csv

import pytest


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
