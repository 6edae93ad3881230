"""A remark must not change the physics, and every way out that a refusal offers must work. The files are simulated."""

import json
import random
import re
from pathlib import Path

import pytest

from labctl.errors import InputError
from labctl.inputs.reader import ReadOptions, read_path

FOLDER = Path(__file__).parent.parent / "fixtures" / "remarks"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))
TRIALS = 300


def reflection(row):
    z = complex(row["r_ohm"], row["x_ohm"])
    return (z - 50) / (z + 50)


def assert_right(out, case):
    rows = json.loads(out)["rows"]
    assert list(map(reflection, rows)) == pytest.approx(list(map(reflection, case["expect"])), abs=0.006)
    for row, wanted in zip(rows, case["expect"], strict=True):
        assert row["frequency_hz"] in (None, pytest.approx(wanted["frequency_hz"]))
    if "expect_antennas" in case:
        assert [row["antenna"] for row in rows] == case["expect_antennas"]


@pytest.mark.parametrize("case", CASES, ids=[case["file"] for case in CASES])
def test_a_file_is_read_rightly_or_says_why_not_and_the_flag_that_it_names_works(labctl_cli, case):
    command = ("reduce", FOLDER / case["file"], "--json", "--no-theory", *case["args"])
    code, out, err = labctl_cli(*command)
    if "expect_refusal" in case:
        assert code == 2 and case["expect_refusal"] in err
        assert "flag" in case or "labctl serve" in err
    else:
        assert code == 0, err
        assert case.get("or_warning", "") in " ".join(json.loads(out)["warnings"])
    if "flag" in case:
        assert case["flag"] in err
        code, out, err = labctl_cli(*command, *case["flag"].split())
    if code == 0:
        assert_right(out, case)
    assert code == 0 or "flag" not in case
    for antenna, sizes in case.get("expect_dimensions_mm", {}).items():
        geometry = read_path(FOLDER / case["file"]).geometries[antenna]
        assert {"height": geometry.height * 1e3, "diameter": geometry.diameter * 1e3} == pytest.approx(sizes)


THINGS = (
    *("Osciloscópio", "O gerador antigo", "Cabo reserva", "O atenuador", "Frequencímetro", "A carga de teste"),
    *("O filtro", "O medidor de COE", "Ontem o detector", "Free space"),
    *("O monopolo teórico", "O dipolo da apostila", "Na aula passada a linha"),
    *("Oscilloscope", "The old generator", "The feed cable", "Spare coax", "The counter", "A textbook line"),
    *("The other group's bench", "The amplifier", "In theory the antenna", "The spectrum analyser", "The room"),
)  # fmt: skip
FACTS = (
    *("{n} MHz", "{x} GHz", "f = {n} MHz", "frequência máxima {n} MHz", "cut-off {x} GHz", "λ = {n} mm", "WR-90"),
    *("{ohm} Ω", "Z0 = {ohm} Ω", "impedância característica {ohm} ohms", "characteristic impedance {ohm}"),
    *("fator de velocidade 0,{n}", "velocity factor 0.{n}", "εr = {x}", "perda de {x} dB", "loss {x} dB per 10 m"),
    *("linear", "não linear", "square law", "n = {x}", "sentido gerador-carga", "distance from the load"),
    *("escala de {n} mV", "ganho de {n} dB", "{x} m", "{x} °C", "scale toward the generator"),
)  # fmt: skip
SHEETS = {
    "f (MHz);short min (cm);short VSWR (dB);load min (cm);load VSWR (dB)": "f sx sdb lx ldb",
    "f (MHz);mín. curto (cm);mín. carga (cm);COE carga (dB)": "f sx lx ldb",
    "λ (cm);mín. curto (cm);COE curto (dB);mín. carga (cm);COE carga (dB)": "lam sx sdb lx ldb",
    "f = 748 MHz\nshort min (cm);short VSWR (dB);load min (cm);load VSWR (dB)": "sx sdb lx ldb",
    "Detector quadrático\nf (MHz);mín. curto (cm);Vmax curto (mV);Vmin curto (mV);mín. carga (cm);Vmax carga (mV);"
    "Vmin carga (mV)": "f sx shi slo lx lhi llo",
    "f = 748 MHz\nx (cm);curto (mV);carga (mV)": "",
}


def physics(dataset):
    points = [
        (each.frequency, each.wavelength, each.short, each.load, each.problem) for each in dataset.points
    ]
    return points, dataset.z0, dataset.scale, dataset.cable_loss_db, dataset.detector_exponent


def sentence(rng):
    values = {
        "n": rng.randrange(100, 999),
        "x": rng.randrange(11, 99) / 10,
        "ohm": rng.choice([50, 73, 75, 120, 300, 377, 639]),
    }
    joint = rng.choice([": ", ", ", " de ", " has ", " - ", ";", " "])
    return rng.choice(THINGS) + joint + rng.choice(FACTS).format(**values)


def test_sentences_around_a_table_change_nothing_or_are_quoted_in_a_refusal(experiment, read):
    rng, bench, refused = random.Random(29), experiment(), 0
    for _ in range(TRIALS):
        head, keys = rng.choice(list(SHEETS.items()))
        if keys:
            count = 1 if head.startswith("f =") else rng.choice([2, 5])
            rows = [[row[key] for key in keys.split()] for row in bench.rows("thin")][:count]
        else:
            scans = zip(bench.scan(748, 0), bench.scan(748, 21.7 - 69.5j), strict=True)
            rows = [[short["x"], short["mv"], load["mv"]] for short, load in scans]
        lines = [*head.split("\n"), *(";".join(map(str, row)) for row in rows)]
        plain = physics(read("\n".join(lines)))
        said = [sentence(rng) for _ in range(rng.randint(1, 3))]
        for text in said:
            at = rng.choice([0, head.count("\n"), len(lines), len(lines), -1])
            if at < 0 and lines[-1][0].isdigit():
                lines[-1] += f";;{text}"
            else:
                lines.insert(len(lines) if at < 0 else at, rng.choice(["", "", "# "]) + text)
        try:
            assert physics(read("\n".join(lines))) == plain, lines
        except InputError as error:
            refused += 1
            quoted = re.sub(r"\W", "", str(error))
            assert any(re.sub(r"\W", "", text) in quoted for text in said), (lines, str(error))
            assert error.message.flag, lines
    assert refused < TRIALS / 4


def test_a_table_in_a_word_report_is_named_by_its_number():
    points = read_path(FOLDER / "word-report-a.docx", ReadOptions(scale="toward-generator")).points
    assert points[1].where.text("pt") == "tabela 1, linha 3"


def test_repeated_vswrs_that_the_user_names_are_averaged_too():
    path = FOLDER / "repeated-vswr-pt-b.xlsx"
    assert (
        read_path(path, ReadOptions(columns={"load_vswr": ["E", "F", "G"]})).points == read_path(path).points
    )
