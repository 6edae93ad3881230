"""One experiment, laid out at random: it is read rightly or refused, and never read wrongly."""

import random

from labctl.errors import InputError
from labctl.inputs.reader import ReadOptions, read_path
from labctl.reduction.reduce import reduce_dataset

SEEDS = 200
WORDS = {
    "f": ["f", "Frequency", "Frequência", "Frecuencia", "freq."],
    "s": ["short", "curto", "corto", "c.c.", "S/C", "reference", "curto-circuito"],
    "l": ["load", "carga", "antena", "monopole", "DUT", ""],
    "x": ["min", "mín.", "null", "Mínimo", "position of minimum", "xmin"],
    "v": ["VSWR", "COE", "ROE", "SWR", "S"],
}
RIVALS = [
    *(
        ("COE corrigido", "cs"),
        ("VSWR at antenna", "cs"),
        ("ROE neta (dB)", "cdb"),
        ("R antena", "r"),
        ("X antena", "x"),
    ),
    *(
        ("Z load", "z"),
        ("|Γ|", "rho"),
        ("λ (cm)", "lam"),
        ("λ/2 (cm)", "half"),
        ("dmin (cm)", "d"),
        ("d (cm)", "d"),
    ),
    *(("load distance (cm)", "d"), ("2nd min short (cm)", "sx2"), ("stub (cm)", "half"), ("Z teórico", "z")),
]
TITLES = [
    "Experiência 2",
    "Group 3, 12/05",
    "Tabela 1.6",
    "h = 80 mm",
    "Z0 = 50 Ω",
    "Medidas na linha fendida",
]


def columns_of(rng):
    """(upper heading, unit, quantity) for the frequency, the short's and the load's columns."""
    x, v = rng.choice(WORDS["x"]), rng.choice(WORDS["v"])
    columns = {"f": [(rng.choice(WORDS["f"]), *rng.choice([("MHz", "f"), ("GHz", "ghz"), ("", "f")]))]}
    is_said, db = rng.random() < 0.75, rng.random() < 0.6
    for side in "sl":
        word = rng.choice(WORDS[side])
        unit, key = rng.choice([("cm", "x"), ("mm", "mm")])
        db = db if rng.random() < 0.8 or not is_said else not db
        columns[side] = [
            (f"{x} {word}", unit, side + key),
            (f"{v} {word}", "dB" * (db and is_said), side + ("db" if db else "s")),
        ]
        if is_said and db and rng.random() < 0.3:
            columns[side].append((f"{v} {word}", "ratio", f"{side}s"))
    return columns


def table(rng, columns, rows, label):
    """A header of one or two rows, and the rows under it."""
    if rng.random() < 0.5:
        header = [[f"{name} ({unit})" if unit else name for name, unit, _ in columns]]
    else:
        header = [[name for name, *_ in columns], [unit for _, unit, _ in columns]]
    body = [[row[key] for *_, key in columns] for row in rows]
    if label:
        at = rng.choice([0, len(rows) // 2, None])
        header = [
            [rng.choice(["", "antenna"]) if not index else "", *row] for index, row in enumerate(header)
        ]
        body = [[label if at in (index, None) else "", *row] for index, row in enumerate(body)]
    return [row for row in header if any(row)] + body


def laid_out(rng, bench):
    """The tabs of a file, and the impedances in it. A table of few rows has only words to go by."""
    columns, count = columns_of(rng), rng.choice([1, 3, 5, 5, 5])
    rivals = [(name, "", key) for name, key in rng.sample(RIVALS, rng.choice([0, 1, 2, 3]))]
    if count < 5 and any(key.endswith("db") and not unit for side in "sl" for _, unit, key in columns[side]):
        count = 5
    names = rng.sample(["thin", "thick"], rng.choice([1, 2]))
    rows = {name: list(bench.rows(name))[:count] for name in names}
    is_apart, is_shuffled = rng.random() < 0.25, rng.random() < 0.4
    own = [*columns["f"], *([] if is_apart else columns["s"]), *columns["l"]]
    own += [each for each in rivals if not (is_apart and each[2] in ("sx2", "d"))]
    own = rng.sample(own, len(own)) if is_shuffled else own
    is_labelled = rng.random() < 0.5
    tables = [
        ([] if is_labelled else [[name]], table(rng, own, rows[name], name * is_labelled)) for name in names
    ]
    if is_apart:
        shorts = (
            [["Curto"]],
            table(rng, columns["f"] + columns["s"], [row for name in names for row in rows[name]], ""),
        )
        tables.insert(rng.choice([0, len(tables)]), shorts)
    way = rng.choice(["stacked", "stacked", "tabs", "beside", "across"])
    if way == "across":
        tables = [(title, [list(column) for column in zip(*rows, strict=True)]) for title, rows in tables]
    blocks = [title + rows for title, rows in tables]
    if way == "beside":
        widths = [max(map(len, block)) + 1 for block in blocks]
        padded = [
            [[*row, *[""] * width][:width] for row in [*block, *[[]] * 20]]
            for block, width in zip(blocks, widths, strict=True)
        ]
        blocks = [[[cell for row in line for cell in row] for line in zip(*padded, strict=False)]]
    blocks[0] = [[title] for title in rng.sample(TITLES, rng.choice([0, 1, 2]))] + blocks[0]
    tabs = {f"Plan{at}": block for at, block in enumerate(blocks)}
    if way != "tabs":
        tabs = {"Plan1": [row for block in blocks for row in (*block, [])]}
    return tabs, [z for name in names for z in list(bench.LOADS[name].values())[:count]]


def outcome(seed, experiment, save):
    rng = random.Random(seed)
    tabs, wanted = laid_out(rng, experiment)
    path = save(tabs, rng.choice(["csv", "csv-br", "tsv", "ods"]))
    try:
        results = reduce_dataset(read_path(path, ReadOptions(scale="toward-generator"))).results
    except InputError:
        return "refused"
    found = [result.impedance for result in results]
    is_right = len(found) == len(wanted) and all(
        z is None or abs((z - 50) / (z + 50) - (true - 50) / (true + 50)) < 0.008
        for z, true in zip(found, wanted, strict=True)
    )
    return "wrong" if not is_right else "refused" if None in found else "right"


def test_a_random_layout_is_right_or_refused_and_mostly_right(experiment, save):
    bench = experiment()
    outcomes = [outcome(seed, bench, save) for seed in range(SEEDS)]
    assert [seed for seed, each in enumerate(outcomes) if each == "wrong"] == []
    assert outcomes.count("right") > 0.8 * SEEDS
