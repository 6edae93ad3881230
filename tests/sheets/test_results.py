"""A sheet's own results, kept with their rows."""

import cmath
import math

import pytest

from labctl.dataset import Stated
from labctl.inputs.reader import read_path

HEADER = "f (MHz);mín. curto (cm);COE curto (dB);mín. carga (cm);COE carga (dB)"
ROW = "748;23,81;26,3;17,58;14,47"
OWN = Stated(18.3 - 95.2j)


@pytest.mark.parametrize(
    ("headings", "cells", "stated"),
    [
        ("Zmed", "18,3 - j95,2", OWN),
        ("Z medido (Ω)", "(18.3−95.2j) Ω", OWN),
        ("Z", "18,3 + j(-95,2)", OWN),
        ("Z teórico (Ω);Z medido (Ω)", "20-j70;18,3-95,2i", OWN),
        ("Zcalc;Zmed", "20-j70;18,3-j95,2", OWN),
        ("Z/Z0;Z (ohm)", "0,37-j1,9;18,3-j95,2", OWN),
        ("R;X;R previsto;X previsto", "18,3;-95,2;20;-70", OWN),
        ("Re(Z);Im(Z)", "18,3;-j95,2", OWN),
        ("R (Ω);X (Ω)", "18;-95,20", Stated(18 - 95.2j)),
        ("Z/Z0", "0,37 - j1,9", Stated(0.37 - 1.9j, normalised=True)),
        ("Zmed (Ω);COE corrigido", "96,9;7,05", Stated(None, 96.9)),
        ("Z teórico;R (NEC);Z esperado", "20-j70;20;73", None),
        ("Zmed", "?", None),
    ],
)
def test_each_form(read, headings, cells, stated):
    assert read(f"{HEADER};{headings}\n{ROW};{cells}").points[0].stated == stated


@pytest.mark.parametrize(("headings", "cells"), [("Zmed", "96,9 ∠ -79°"), ("|Z| (Ω);fase (°)", "96,9;-79")])
def test_polar_forms(read, headings, cells):
    stated = read(f"{HEADER};{headings}\n{ROW};{cells}").points[0].stated
    assert stated.impedance == pytest.approx(cmath.rect(96.9, math.radians(-79)))
    assert stated.magnitude == 96.9


def test_of_two_equal_rivals_neither_is_kept(read):
    text = f"{HEADER};Z;Z\n{ROW};20-j70;18,3-j95,2"
    dataset = read(text)
    assert dataset.points[0].stated is None and "--column impedance" in str(dataset.warnings[0])
    assert read(text, columns={"impedance": "G"}).points[0].stated == OWN


@pytest.mark.parametrize(
    ("title", "stated"), [("Resultados", OWN), ("Tabela 1.2", None), ("Previsão", None), ("", None)]
)
def test_a_table_of_results_is_joined_and_one_of_predictions_is_not(read, title, stated):
    assert read(f"{HEADER}\n{ROW}\n\n{title}\nf (MHz);R (Ω);X (Ω)\n748;18,3;-95,2").points[0].stated == stated


@pytest.mark.parametrize("name", ["own-rxz-a.csv", "results-below-a.csv"])
def test_the_handouts_columns(fixtures, name):
    stated = read_path(fixtures / "typed" / name).points[0].stated
    assert (stated.impedance, stated.magnitude) == (21.7 - 69.5j, 72.8)
