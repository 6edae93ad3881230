"""One experiment in many wordings, layouts and formats.

In these tables a line is a row and `;` parts its cells. A line that starts with `thin>` or `thick>` stands for
that antenna's five rows, and its cells name quantities; `'text` is a text in each row, and `^text` in the first.
"""
# ruff: noqa: E501  (a table reads best on one line)

import random
import re

import pytest

from labctl.errors import InputError
from labctl.inputs.reader import ReadOptions, read_path
from labctl.reduction.reduce import reduce_dataset

FORMS = ("csv", "csv-br", "tsv", "xlsx", "ods", "md", "txt")
SPOILT = 200
EN = "f (MHz);Short min (cm);Short VSWR (dB);Load min (cm);Load VSWR (dB)"
PLAIN = "f;sx;sdb;lx;ldb"
HANDOUT = "f;sx;sdb;ss;lx;ldb;ls;cs"


def forms_for(text, forms=FORMS):
    """Some formats for a table, which differ from table to table. Only a workbook has tabs."""
    return ("xlsx", "ods") if "==" in text else forms[len(text) % 3 :: 3]


def expand(text, bench):
    """The tabs that a table's text stands for. `== name` starts a tab."""
    tabs, name = {}, "Sheet1"
    for line in text.split("\n"):
        if line.startswith("== "):
            name = line[3:]
            continue
        rows = tabs.setdefault(name, [])
        if not (data := re.fullmatch(r"(thin|thick)([0-9]*)>(.*)", line)):
            rows.append(
                [float(c) if re.fullmatch(r"[0-9.]+", c) else c for c in line.split(";")] if line else []
            )
            continue
        for index, row in enumerate(bench.rows(data[1])):
            for part in data[3].split(" / ") if str(index) in (data[2] or "01234") else ():
                rows.append([_cell(key, row, index) for key in part.split(";")])
    return tabs


def _cell(key, row, index):
    if key[:1] in ("'", "^", ""):
        return key[1:].format(**row) if key[:1] == "'" or index == 0 else ""
    return row[key]


def worst(dataset, wanted, z0=50):
    found = [result.impedance for result in reduce_dataset(dataset).results]
    assert len(found) == len(wanted) and None not in found
    return max(abs((a - z0) / (a + z0) - (b - z0) / (b + z0)) for a, b in zip(found, wanted, strict=True))


def loads(bench, names):
    return [
        z
        for name in names.split()
        for at, z in enumerate(bench.LOADS[name.rstrip("01234")].values())
        if name[-1].isalpha() or str(at) in name
    ]


SHEETS = {
    "corrected, at the load": "f (MHz);Short null (cm);SWR short;Null (cm);SWR on the line;SWR at the load\nthin>f;sx;ss;lx;ls;cs",
    "corrected first, unknown words": "Frecuencia (MHz);Mín. corto (cm);ROE corto;Mín. carga (cm);ROE carga neta;ROE del banco\nthin>f;sx;ss;lx;cs;ls",
    "corrected ratio beside measured dB": "f (MHz);mín curto (cm);COE curto (dB);mín antena (cm);COE (dB);COE antena\nthin>f;sx;sdb;lx;ldb;cs",
    "corrected dB beside measured ratio": "f (MHz);xmin short (cm);S short;xmin load (cm);S;Antenna VSWR (dB)\nthin>f;sx;ss;lx;ls;cdb",
    "corrected, primed": "f (MHz);short min (cm);short VSWR;load min (cm);VSWR;VSWR'\nthin>f;sx;ss;lx;ls;cs",
    "corrected, true": "f (MHz);short min (cm);short VSWR (dB);load min (cm);Raw VSWR;True load VSWR\nthin>f;sx;sdb;lx;ls;cs",
    "dB in a footnote": "f (MHz);short min (cm);short SWR;load min (cm);load SWR\nthin2>"
    + PLAIN
    + "\n\nNote: all SWR values are in decibels|thin2",
    "dB in a tab's name": "== ROE en dB\nf (MHz);mín corto (cm);ROE corto;mín carga (cm);ROE carga\nthin>"
    + PLAIN,
    "units in a title": "Positions in mm, VSWR in dB, frequency in GHz\nf;short min;short VSWR;load min;load VSWR\nthin1>ghz;smm;sdb;lmm;ldb|thin1",
    "a list of units": "Unidades: MHz, cm, dB\nf;mín curto;COE curto;mín carga;COE carga\nthin1>"
    + PLAIN
    + "|thin1",
    "dB said nowhere": "f (MHz);short min (cm);short VSWR;load min (cm);load VSWR\nthick>" + PLAIN + "|thick",
    "ratios said nowhere": "f (MHz);short min (cm);short VSWR;load min (cm);load VSWR\nthick>f;sx;ss;lx;ls|thick",
    "dB over the first of two": "f (MHz);Min short;Min load;VSWR short;VSWR load\n;mm;;dB;\nthin>f;smm;lmm;sdb;ldb",
    "short in dB, load a ratio": "f (MHz);short min (cm);short VSWR (dB);load min (cm);load VSWR\nthin>f;sx;sdb;lx;ls",
    "no unit of length": "f (MHz);short min;short VSWR (dB);load min;load VSWR (dB)\nthin>f;smm;sdb;lmm;ldb",
    "a second antenna": "f (MHz);Short min (cm);Short SWR (dB);Min A (cm);SWR A (dB);Min B (cm);SWR B (dB)\nthin>"
    + PLAIN
    + ";px;pdb|thin second",
    "a second antenna, minima together": "f (MHz);mín corto (cm);mín monopolo (cm);mín plegado (cm);ROE corto;ROE monopolo;ROE plegado\nthin>f;sx;lx;px;ss;ls;ps|thin second",
    "a second antenna under its name": "f (MHz);Short;;Monopole;;With reflector;\n;min (cm);VSWR (dB);min (cm);VSWR (dB);min (cm);VSWR (dB)\nthin>"
    + PLAIN
    + ";px;pdb|thin second",
    "a second antenna, one row": EN
    + ";Folded min (cm);Folded VSWR (dB)\nthin3>"
    + PLAIN
    + ";px;pdb|thin3 second3",
    "own Z of the load": "f (MHz);Short min (cm);Short VSWR;Null (cm);VSWR;Z load;X load\nthin>f;sx;ss;lx;ls;z;x",
    "own shift": "f (MHz);mín. curto (cm);COE curto (dB);posição (cm);COE (dB);dmin (cm)\nthin>"
    + PLAIN
    + ";d",
    "own distance of the load": "f (MHz);Short min (cm);Short VSWR (dB);Min (cm);VSWR (dB);Load distance (cm)\nthin>"
    + PLAIN
    + ";d",
    "results below, unknown words": EN + "\nthin>" + PLAIN + "\nfreq;foo;bar;baz;qux\nthin>f;r;z;deg;cs",
    "results below, no header": EN + "\nthin>" + PLAIN + "\n\nResults\nthin>f;r;z;rho;cs",
    "results below, like readings": EN
    + "\nthin>"
    + PLAIN
    + "\n\nf (MHz);lmin (cm);VSWR;R (Ω);X (Ω)\nthin>f;d;cs;r;x",
    "bars in headings": "f (MHz);|Γ|;Short min (cm);Short VSWR (dB);|Z| (Ω);Load min (cm);Load VSWR (dB)\nthin>f;rho;sx;sdb;z;lx;ldb",
    "shorts on another tab": "== Loads\nFreq (GHz);Null position (mm);SWR\nthin>ghz;lmm;ls\n== Short circuit\nFreq (MHz);Null position (cm);SWR (dB)\nthin>f;sx;sdb",
    "shorts under a title": "Cortocircuito en lugar de la antena\nf (MHz);Mínimo (cm);ROE (dB)\nthick>f;sx;sdb\nthin>f;sx;sdb\n\nMonopolo delgado\nf (MHz);Mínimo (cm);ROE (dB)\nthin>f;lx;ldb\n\nMonopolo grueso\nf (MHz);Mínimo (cm);ROE (dB)\nthick>f;lx;ldb|thin thick",
    "shorts under a subtitle": "f (MHz);min (cm);VSWR (dB)\nShort\nthin>f;sx;sdb\nAntenna\nthin>f;lx;ldb",
    "shorts beside the loads": "Short;;;;Antenna\nf (MHz);min (cm);VSWR (dB);;f (MHz);min (cm);VSWR (dB)\nthin>f;sx;sdb;;f;lx;ldb",
    "shorts in an untitled table": "f (MHz);min (cm);VSWR (dB)\nthin>f;sx;sdb\n\nf (MHz);min (cm);VSWR (dB)\nthin>f;lx;ldb",
    "alternate rows, frequency once": "f (MHz);Load;Min (cm);VSWR\nthin>f;'S/C;sx;ss / ;'Antenna;lx;ls",
    "alternate rows, load first": "Frecuencia (MHz);Condición;Mínimo (cm);ROE (dB)\nthin>f;'monopolo;lx;ldb / f;'corto;sx;sdb",
    "alternate rows, two loads": "Tipo;f (MHz);mín (cm);COE (dB)\nthin0>'c.c.;f;sx;sdb / 'grosso;f;lx;ldb / 'dobrado;f;px;pdb|thin0 second0",
    "alternate rows, unknown word": "what;f (MHz);min (cm);VSWR (dB)\nthin>'plate;f;sx;sdb / 'rod;f;lx;ldb",
    "two minima, no frequency": "Short min 1 (cm);Short min 2 (cm);Short VSWR (dB);Load min (cm);Load VSWR (dB)\nthin>sx;sx2;sdb;lx;ldb",
    "two minima of each": "f (MHz);x1 corto (cm);x2 corto (cm);ROE corto;x1 carga (cm);x2 carga (cm);ROE carga\nthin>f;sx;sx2;ss;lx;lx2;ls",
    "the next minimum": "f (MHz);Short minimum (cm);Next minimum (cm);Short VSWR (dB);Load minimum (cm);Load VSWR (dB)\nthin>f;sx;sx2;sdb;lx;ldb",
    "two minima under one heading": "f (MHz);Mínimos do curto (cm);;COE curto (dB);Mínimo da carga (cm);COE carga (dB)\n;primeiro;segundo;;;\nthin>f;sx;sx2;sdb;lx;ldb",
    "volts and their law": "Square-law detector\nf (MHz);Short min (cm);Vmax short (mV);Vmin short (mV);Load min (cm);Vmax load (mV);Vmin load (mV)\nthin>f;sx;shi;slo;lx;lhi;llo",
    "volts under their sides": "Detector cuadrático\nf (MHz);Corto;;;Carga;;\n;xmin (cm);Vmáx;Vmín;xmin (cm);Vmáx;Vmín\nthin>f;sx;shi;slo;lx;lhi;llo",
    "levels without sides": "f (MHz);short null (cm);max (dBm);min (dBm);load null (cm);max (dBm);min (dBm)\nthin>f;sx;stop;sdip;lx;ltop;ldip",
    "attenuations": "f (MHz);mín curto (cm);atenuação curto (dB);mín carga (cm);atenuação carga (dB)\nthin>"
    + PLAIN,
    "plus or minus in cells": EN + "\nthin>f;'{sx} ± 0.05;'{sdb} +/- 0.2;'({lx} ± 0.05) cm;'{ldb}±0.1",
    "plus or minus in columns": "f (MHz);Short min (cm);±;Short VSWR (dB) ±0.2;Load min [cm] +/- 0.05;± (cm);Load VSWR (dB)\nthin>f;sx;'0.05;sdb;lx;'0.05;ldb",
    "a frequency in a sentence": "Measurements taken at 0.888 GHz\nShort min (cm);Short VSWR (dB);Load min (cm);Load VSWR (dB)\nthin2>sx;sdb;lx;ldb|thin2",
    "a frequency in cells": "Frecuencia;888;MHz\n\nTerminación;Mínimo (cm);ROE (dB)\nthin2>'Corto;sx;sdb / 'Antena;lx;ldb|thin2",
    "a frequency over each row": "Short min (cm);Short VSWR (dB);Load min (cm);Load VSWR (dB)\nthin>'{f:g} MHz / sx;sdb;lx;ldb",
    "a wavelength in a title": "λ = 33.76 cm\nShort min (cm);Short VSWR (dB);Load min (cm);Load VSWR (dB)\nthin2>sx;sdb;lx;ldb|thin2",
    "a list of readings": "thin2>'Frequency (MHz);f / 'Short minimum (cm);sx / 'Short VSWR (dB);sdb / 'Load minimum (cm);lx / 'Load VSWR (dB);ldb|thin2",
    "short and load as columns": "f = 888 MHz\n;Short;Load\nthin2>'Minimum (cm);sx;lx / 'VSWR (dB);sdb;ldb|thin2",
    "the short's VSWR, abbreviated": "f (MHz);Min s/c (cm);Min load (cm);SWR (S.C.);SWR load\nthin>f;sx;lx;ss;ls",
    "the short's VSWR, unknown word": "f (MHz);mín curto (cm);mín carga (cm);COE carga (dB);COE tampa (dB)\nthin>f;sx;lx;ldb;sdb",
    "the short's VSWR, of the cable": "f (MHz);mín curto (cm);mín carga (cm);COE do cabo (dB);COE (dB)\nthin>f;sx;lx;sdb;ldb",
    "the short, unknown throughout": "f (MHz);min plate (cm);VSWR plate (dB);min antenna (cm);VSWR antenna (dB)\nthin>"
    + PLAIN,
    "no sides at all": "f (MHz);min (cm);VSWR (dB);min (cm);VSWR (dB)\nthin>" + PLAIN,
    "side by side, no gap": "Thin;;;;;Thick\n"
    + EN
    + ";"
    + EN
    + "\nthin>"
    + PLAIN
    + ";"
    + PLAIN
    + "|thin thin",
    "side by side, with labels": "Antenna;"
    + EN
    + ";;Antenna;"
    + EN
    + "\nthin>^thin;"
    + PLAIN
    + ";;^folded;f;sx;sdb;px;pdb|thin second",
    "a spacer column": "f (MHz);;Short min (cm);Short VSWR (dB);;Load min (cm);Load VSWR (dB)\nthin>f;;sx;sdb;;lx;ldb",
    "notes to the left": "Group;3;;"
    + EN
    + "\nthin0>'Date;'12 May;;"
    + PLAIN
    + "\nthin1>'Bench;'2;;"
    + PLAIN
    + "\nthin234>;;;"
    + PLAIN,
    "constants with no gap": EN + ";c (m/s);3e8\nthin0>" + PLAIN + ";'h (mm);'80\nthin1234>" + PLAIN,
    "distance between the short's minimum and the load's": EN
    + ";Distance between minima (cm)\nthin>"
    + PLAIN
    + ";d",
    "a measured VSWR under no known word": "f (MHz);short min (cm);short VSWR;load min (cm);dial;Load VSWR\nthin>f;sx;ss;lx;ls;cs",
    "corrected, one row": "f (MHz);short min (cm);short VSWR;load min (cm);S_L;S_m\nthin2>f;sx;ss;lx;cs;ls|thin2",
    "dB and cm in one remark": "Todas as leituras em dB e posições em cm\nf (MHz);min curto;COE curto;min carga;COE carga\nthin12>"
    + PLAIN
    + "|thin12",
    "a second antenna's vaguer position": EN
    + ";x com refletor (cm);COE com refletor (dB)\nthin>"
    + PLAIN
    + ";px;pdb|thin second",
    "the short's VSWR, without antenna": "f (MHz);short min (cm);load min (cm);VSWR load;VSWR without antenna\nthin>f;sx;lx;ls;ss",
    "a row number": "#;" + EN + "\nthin>'1;" + PLAIN,
}


@pytest.mark.parametrize("name", SHEETS)
def test_a_sheet(experiment, save, name):
    text, _, names = (
        SHEETS[name].rpartition("|") if re.search(r"\|thi[nc]", SHEETS[name]) else (SHEETS[name], "", "thin")
    )
    bench = experiment()
    for form in forms_for(text):
        if form == "txt" and re.search(";;|^;|\n;|>;", text):
            continue
        dataset = read_path(save(expand(text, bench), form), ReadOptions(scale="toward-generator"))
        assert worst(dataset, loads(bench, names)) < 0.006, form
        assert not any(point.warnings for point in dataset.points), form
        assert len({point.antenna for point in dataset.points}) == len(names.split()), form
        assert all(each.text("pt-BR") for each in (*dataset.notes, *dataset.warnings))


@pytest.mark.parametrize(
    "remark",
    [
        *("Slotted line: 75 ohm", "Línea ranurada de 75 Ω", "Zo = 75 ohms", "Z₀;75;Ω", "Zc (Ω);75", "Z0\n75"),
        *(
            "Characteristic impedance;75",
            "75-ohm coaxial line",
            "Grupo 3, linha de 75 Ω, h = 8 cm",
        ),
        *(
            "Impedância da linha (Ω): 75",
            "Group;3;Z0;75",
            "Line impedance 75 Ω (nominal)",
            "Z0 (Ω);c (m/s)\n75;300000000",
        ),
        "Sistema de 75 Ω",
    ],
)
def test_the_lines_impedance_in_any_words_and_place(experiment, save, remark):
    bench, table = experiment(z0=75), f"{EN}\nthin>{PLAIN}"
    beside = [
        f"{EN};;{remark}\nthin>{PLAIN}",
        f"{EN}\nthin0>{PLAIN}\nthin1>{PLAIN};;'{remark.replace(';', ';' + chr(39))}\nthin234>{PLAIN}",
    ]
    for text in (
        f"{remark}\n\n{table}",
        f"{table}\n\n{remark}",
        f"== a\n{table}\n== b\n{remark}",
        *beside * ("\n" not in remark),
    ):
        for form in forms_for(text, ("csv", "ods", "csv-br"))[-1:]:
            assert worst(read_path(save(expand(text, bench), form)), loads(bench, "thin"), 75) < 0.006, text


@pytest.mark.parametrize(
    "remark", ["Rr = 73 Ω", "Teste com carga de 75 Ω", "Z teórico: 36 + j21 Ω", "Cable: RG-58, 50 Ω"]
)
def test_other_ohms_are_not_the_lines(experiment, save, remark):
    assert read_path(save(expand(f"{remark}\n{EN}\nthin>{PLAIN}", experiment()), "csv")).z0 == 50


@pytest.mark.parametrize(
    ("remark", "sign"),
    [
        *(("Scale: distance from the load", 1), ("Positions are measured from the generator", -1)),
        *(
            ("Escala: distancia hasta la carga", 1),
            ("A régua cresce em direção à antena", -1),
            ("Scale: distance to the generator", -1),
        ),
        *(
            ("Ruler zero at the load end", 1),
            ("Posições medidas a partir da carga", 1),
            ("Escala;distância ao gerador", -1),
        ),
        *(
            ("x increases away from the antenna", 1),
            ("Escala: da carga para o gerador", 1),
            ("Escala: distância da carga", 1),
        ),
        *(
            ("Scale: generator → load", -1),
            ("Scale: cm to load", 1),
            ("Scale: probe-to-load distance", 1),
            ("Escala: referida à carga", 1),
            ("Las posiciones aumentan hacia el generador", 1),
        ),
    ],
)
def test_the_scale_in_any_words(experiment, save, remark, sign):
    bench = experiment(sign=sign)
    assert (
        worst(
            read_path(save(expand(f"{remark}\n{EN}\nthin0>{PLAIN}", bench), "csv-br")), loads(bench, "thin0")
        )
        < 0.006
    )


def test_the_scale_in_a_heading(experiment, save):
    text = f"f (MHz);Short min, distance from load (cm);Short VSWR (dB);Antenna min, distance from load (cm);VSWR (dB)\nthin0>{PLAIN}"
    assert worst(read_path(save(expand(text, experiment()), "tsv")), loads(experiment, "thin0")) < 0.006


@pytest.mark.parametrize(
    "text",
    [
        f"{EN};Distance between minima (cm)\nthin>{PLAIN};half",
        f"{EN};λ0 (cm);λ na guia (cm)\nthin>{PLAIN};free;lam",
        f"{EN};λ (cm);Half guide wavelength (cm)\nthin>{PLAIN};free;half",
        f"{EN};Longitud de onda en la guía (cm)\nthin>{PLAIN};lam",
        f"{EN};½ λg (cm)\nthin>{PLAIN};half",
        f"{EN};λg = 2Δx (cm)\nthin4>{PLAIN};lam",
        f"{EN};Lg (cm)\nthin>{PLAIN};lam",
        f"{EN};2nd short min (cm)\nthin>{PLAIN};sx2",
        f"Waveguide WR-90\n{EN}\nthin>{PLAIN}",
        f"Frequência de corte: 6,557 GHz\n{EN}\nthin>{PLAIN}",
        f"thin4>'Guide wavelength: {{lam}} cm\n{EN}\nthin4>{PLAIN}",
        f"thin4>'λg/2 (cm);half\n{EN}\nthin4>{PLAIN}",
    ],
)
def test_a_guide_wavelength(experiment, save, text):
    bench = experiment(cutoff=6557, times=11)
    dataset = read_path(save(expand(text, bench), "xlsx"), ReadOptions(scale="toward-generator"))
    assert worst(dataset, loads(bench, "thin4" if "thin4" in text else "thin")) < 0.006


def turned(rows):
    width = max(map(len, rows))
    return [
        list(column) for column in zip(*([*row, *[""] * (width - len(row))] for row in rows), strict=True)
    ]


@pytest.mark.parametrize("form", ["csv", "ods", "md"])
@pytest.mark.parametrize(
    "text",
    [
        f"Antenna;{EN};R (Ω)\nthin>^thin;{PLAIN};r\nthick>^thick;{PLAIN};r",
        f"Frecuencia;Mín. corto;ROE corto;Mín. carga;ROE carga\nMHz;cm;dB;cm;dB\nthin>{PLAIN}\nthick>{PLAIN}",
        f"f (MHz);Curto;;Antena;\n;mín (cm);COE (dB);mín (cm);COE (dB)\nthin>{PLAIN}\nthick>{PLAIN}",
    ],
)
def test_frequencies_across(experiment, save, text, form):
    rows = [["Tabela 1.6"], *turned(expand(text, experiment())["Sheet1"]), [], ["Z0", 50]]
    assert worst(read_path(save({"a": rows}, form)), loads(experiment, "thin thick")) < 0.006


def test_transposed_tables_under_their_titles(experiment, save):
    tables = {
        name: turned(expand(f"{EN}\n{name}>{PLAIN}", experiment())["Sheet1"]) for name in ("thin", "thick")
    }
    dataset = read_path(
        save({"a": [["Monopolo fino"], *tables["thin"], [], ["Monopolo grosso"], *tables["thick"]]}, "xlsx")
    )
    assert worst(dataset, loads(experiment, "thin thick")) < 0.006
    assert [(point.antenna, str(point.where)) for point in dataset.points[4:6]] == [
        ("fino", "tab 'a', column F"),
        ("grosso", "tab 'a', column B"),
    ]


def test_tables_side_by_side_at_different_heights(experiment, save):
    left, right = (
        expand(f"{name}\n{EN}\n{name}>{PLAIN}", experiment())["Sheet1"] for name in ("thin", "thick")
    )
    rows = [
        [*a, *[""] * (7 - len(a)), *b] for a, b in zip([*left, [], [], []], [[], [], [], *right], strict=True)
    ]
    dataset = read_path(save({"a": rows}, "xlsx"))
    assert worst(dataset, loads(experiment, "thin thick")) < 0.006
    assert [point.antenna for point in dataset.points] == ["thin"] * 5 + ["thick"] * 5


@pytest.mark.parametrize(
    "text",
    [
        f"Antenna;{EN};Corrected VSWR\nthin0>'thin;{PLAIN};cs\nthin1234>{PLAIN};cs\nthick0>'thick;{PLAIN};cs\nthick1234>{PLAIN};cs",
        f"Antenna;2a (mm);{EN};Z\nthin0>'thin;'1;{PLAIN};z\nthin1234>{PLAIN};z\nthick0>'thick;'3;{PLAIN};z\nthick1234>{PLAIN};z",
        f"{EN}\nthin0>'thin;{PLAIN}\nthin1234>{PLAIN}\nthick0>'thick;{PLAIN}\nthick1234>{PLAIN}",
        f";f (MHz);Short min (cm);Short VSWR;Load min (cm);Load VSWR;Corrected VSWR\ndB;ratio;dB;ratio;ratio\nthin>^thin;{HANDOUT}\nthick>^thick;{HANDOUT}",
        f"f (MHz);mín corto (cm);ROE corto;mín carga (cm);ROE carga;ROE corregida\ndB;veces;dB;veces\nthin0>'thin;{HANDOUT}\nthin1234>{HANDOUT}\nthick0>'thick;{HANDOUT}\nthick1234>{HANDOUT}",
        f"Antenna;f (MHz);Short;Load\nmin (cm);VSWR (dB);min (cm);VSWR (dB)\nthin>^thin;{PLAIN}\nthick>^thick;{PLAIN}",
        f"Antenna;f (MHz);Short;Load\n;;min (cm);VSWR (dB);min (cm);VSWR (dB)\nthin>^thin;{PLAIN}\nthick>^thick;{PLAIN}",
        "Antenna;f (MHz);Minimum (cm);VSWR (dB)\n;;short;load;short;load\nthin>^thin;f;sx;lx;sdb;ldb\nthick>^thick;f;sx;lx;sdb;ldb",
        f"Antenna;f;Short min;Short VSWR;Load min;Load VSWR;Corrected VSWR\n;MHz;cm;dB;ratio;cm;dB;ratio;ratio\nthin>^thin;{HANDOUT}\nthick>^thick;{HANDOUT}",
        f";{EN}\nthin0123>;{PLAIN}\nthin4>'thin;{PLAIN}\nthick0123>;{PLAIN}\nthick4>'thick;{PLAIN}",
        f"Antenna;{EN}\nthin43>;{PLAIN}\nthin2>'thin;{PLAIN}\nthin10>;{PLAIN}\nthick43>;{PLAIN}\nthick2>'thick;{PLAIN}\nthick10>;{PLAIN}",
    ],
)
@pytest.mark.parametrize("form", ["tsv", "ods"])
def test_merged_cells_that_were_pasted_and_labels_out_of_place(experiment, save, text, form):
    dataset = read_path(save(expand(text, experiment()), form))
    assert [point.antenna for point in dataset.points] == ["thin"] * 5 + ["thick"] * 5
    wanted = [experiment.LOADS[point.antenna][round(point.frequency / 1e6)] for point in dataset.points]
    assert worst(dataset, wanted) < 0.006


def test_a_unit_merged_over_two_columns(experiment, save):
    text = "f (MHz);Min short;Min load;VSWR short;VSWR load\n;mm;;dB;\nthin0>f;smm;lmm;sdb;ldb"
    path = save(expand(text, experiment()), "xlsx", merges=["B2:C2", "D2:E2"])
    dataset = read_path(path, ReadOptions(scale="toward-generator"))
    assert worst(dataset, loads(experiment, "thin0")) < 0.006 and not dataset.warnings


@pytest.mark.parametrize(
    ("text", "cause", "options"),
    [
        (
            "f (MHz);short min (cm);short VSWR (dB);load min (cm);load VSWR\nthin0>" + PLAIN,
            "plain ratio or dB.*--column",
            {"columns": {"load_vswr_db": "E"}},
        ),
        (
            f"{EN};Load min (cm)\nthin0>{PLAIN};px",
            r"'Load min \(cm\)' \(D\) or .* \(F\).*--column load_min=D",
            {"columns": {"load_min": "D"}},
        ),
        (
            "f (MHz);short min (cm);short max (mV);short min (mV);load min (cm);load max (mV);load min (mV)\nthin0>f;sx;shi;slo;lx;lhi;llo",
            "--detector-exponent",
            {"detector_exponent": 2},
        ),
        (f"Cabo de 75 Ω\n{EN}\nthin0>{PLAIN}", "--z0 75", {"z0": 50}),
        (
            "f (MHz);short min (cm);short VSWR (dB);load min (cm);true VSWR\nthin0>f;sx;sdb;lx;ls",
            "already corrected",
            {"columns": {"load_vswr": "true VSWR"}},
        ),
        (
            "thin0>" + PLAIN,
            "no table.*--column",
            {
                "columns": {
                    "frequency_mhz": "A",
                    "short_min_cm": "B",
                    "short_vswr_db": "C",
                    "load_min:cm": "d",
                    "load_vswr_db": "E",
                }
            },
        ),
        (
            "ν;eins (cm);zwei;drei (cm);X\nthin0>" + PLAIN,
            "no table",
            {
                "columns": {
                    "frequency_mhz": "ν",
                    "short_min": "eins",
                    "short_vswr_db": "zwei",
                    "load_min": "Drei (cm)",
                    "load_vswr_db": "X",
                }
            },
        ),
        (
            f"== old\n{EN};Load min (cm)\nthin0>{PLAIN};px\n== new\n{EN}\nthin0>{PLAIN}",
            "could be",
            {"tab": "New"},
        ),
        (
            f"{EN};Load min (cm)\nthin0>{PLAIN};px\nthin1>f;sx;sdb;px;ldb;lx",
            "could be",
            {"cell_range": "A1:E2"},
        ),
    ],
)
def test_what_cannot_be_settled_is_refused_and_a_flag_settles_it(experiment, save, text, cause, options):
    path = save(expand(text, experiment()), "xlsx")
    with pytest.raises(InputError, match=cause) as refusal:
        read_path(path)
    assert refusal.value.text("pt-BR") != refusal.value.text("en")
    assert (
        worst(read_path(path, ReadOptions(scale="toward-generator", **options)), loads(experiment, "thin0"))
        < 0.006
    )


SCANS = {
    "plain words": "Frequency: 888 MHz\nProbe position (mm);Short circuit (mV);Antenna (mV)\n>mm;smv;lmv",
    "symbols": "f = 0,888 GHz\nz (cm);Vcc (mV);VL (mV)\n>x;smv;lmv",
    "currents": "Medición a 888 MHz\nd (cm);I corto (µA);I carga (µA)\n>x;smv;lmv",
    "no units": "f (MHz);888\nl (cm);curto;carga\n>x;smv;lmv",
    "no units, dB": "f = 888 MHz\nposition;reading short;reading load\n>mm;sdb;ldb",
    "two rows": "888 MHz\nx (cm);Detector output (mV);\n;short;load\n>x;smv;lmv",
    "dB downward": "f = 888 MHz\nPosition (cm);Meter, short (dB);Meter, antenna (dB)\n>x;sdown;ldown",
    "dB below the maximum": "f = 888 MHz\nPosition (cm);Short (dB below max);Load (dB below max)\n>x;sdown;ldown",
    "dB upward": "f = 888 MHz\nx (cm);corto (dB);carga (dB)\n>x;sdb;ldb",
    "attenuations": "f = 888 MHz\nx (cm);atenuação curto (dB);atenuação antena (dB)\n>x;sdown;ldown",
    "own positions": "f = 888 MHz\nShort;;Load;\nx (cm);V (mV);x (cm);V (mV)\n>x;smv;ox;omv",
    "own positions, named": "f = 888 MHz\nPos. corto (cm);V corto (mV);Pos. carga (mm);V carga (mV)\n>x;smv;omm;omv",
    "own positions, together": "f = 888 MHz\nx short (cm);x load (cm);short (mV);load (mV)\n>x;ox;smv;omv",
    "own positions, apart": "f = 888 MHz\nCurto;;;Antena\nx (cm);V (mV);;x (cm);V (mV)\n>x;smv;;ox;omv",
    "blocks": "f = 888 MHz\nShort circuit\nx (cm);V (mV)\n>x;smv\n\nThin monopole\nx (cm);V (mV)\n>x;lmv",
    "blocks, load first": "Antena, 888 MHz\nx (cm);V (mV)\n>x;lmv\n\nCortocircuito, 888 MHz\nx (cm);V (mV)\n>x;smv",
    "subtitles": "f = 888 MHz\nx (cm);V (mV)\nCurto\n>x;smv\nCarga\n>x;lmv",
    "tabs": "== short 888 MHz\nx (cm);V (mV)\n>x;smv\n== load 888 MHz\nx (cm);V (mV)\n>x;lmv",
    "worked-out columns": "f = 888 MHz\nx (cm);short (mV);load (mV);load (dB);sqrt V load\n>x;smv;lmv;ldb;lv",
    "own positions, vaguely named": "f = 888 MHz\nx (cm);V short (mV);d2 (cm);V load (mV)\n>x;smv;ox;omv",
    "a VSWR meter's dB": "f = 888 MHz\nx (cm);SWR meter, short (dB);SWR meter, load (dB)\n>x;sdown;ldown",
    "the short as a load": "f = 888 MHz\nCarga: curto\nx (cm);V (mV)\n>x;smv\n\nCarga: monopolo\nx (cm);V (mV)\n>x;lmv",
    "frequencies under each side": "Short\nf = 888 MHz\nx (cm);V (mV)\n>x;smv\nf = 958 MHz\nx (cm);V (mV)\n>x;Smv\nLoad\nf = 888 MHz\nx (cm);V (mV)\n>x;lmv\nf = 958 MHz\nx (cm);V (mV)\n>x;Lmv|thin23",
    "two loads by name": "f = 888 MHz\nTermination;x (cm);V (mV)\n>'short;x;smv\n>'dipole;x;lmv\n>'monopole;x;pmv|thin2 second2",
    "two loads by letter": "Termination;f (MHz);x (cm);V (mV)\n>'corto;'888;x;smv\n>'Antena A;'888;x;lmv\n>'Antena B;'888;x;pmv|thin2 second2",
    "two loads, one word": "f = 888 MHz\nTermination;x (cm);V (mV)\n>'short;x;smv\n>'load;x;lmv\n>'load;x;pmv|thin2 second2",
    "two loads in columns": "f = 888 MHz\nx (cm);short (mV);load 1 (mV);load 2 (mV)\n>x;smv;lmv;pmv|thin2 second2",
    "two loads in blocks": "f = 888 MHz\nShort\nx (cm);V (mV)\n>x;smv\n\nLoad 1\nx (cm);V (mV)\n>x;lmv\n\nLoad 2\nx (cm);V (mV)\n>x;pmv|thin2 second2",
    "one load twice": "f = 888 MHz\nTermination;x (cm);V (mV)\n>'short;x;smv\n>'load;x;lmv\n>'load;ox;omv",
    "frequencies as subtitles": "x (cm);short (mV);load (mV)\n888 MHz\n>x;smv;lmv\n958 MHz\n>x;Smv;Lmv|thin23",
    "frequencies in cells": "Frequency (MHz);888\nx (cm);short (mV);load (mV)\n>x;smv;lmv\nFrequency (MHz);958\nx (cm);short (mV);load (mV)\n>x;Smv;Lmv|thin23",
    "frequencies in comments": "# frequency_mhz: 888\nx (cm);short (mV);load (mV)\n>x;smv;lmv\n# frequency_mhz: 958\n>x;Smv;Lmv|thin23",
    "frequencies as tabs": "== 888 MHz\nx (cm);short (mV);load (mV)\n>x;smv;lmv\n== 958MHz\nx (cm);short (mV);load (mV)\n>x;Smv;Lmv|thin23",
    "frequencies side by side": "f = 888 MHz;;;;f = 958 MHz\nx (cm);short (mV);load (mV);;x (cm);short (mV);load (mV)\n>x;smv;lmv;;x;Smv;Lmv|thin23",
    "frequencies over columns": ";888 MHz;;958 MHz;\nx (cm);short (mV);load (mV);short (mV);load (mV)\n>x;smv;lmv;Smv;Lmv|thin23",
}


def scan_tabs(text, bench):
    scans = {
        "s": (888, 0),
        "l": (888, 35.8 - 0.9j),
        "p": (888, 22 + 9j),
        "S": (958, 0),
        "L": (958, 44.6 + 29.5j),
    }
    columns = {name: list(bench.scan(*each)) for name, each in scans.items()} | {
        "o": list(bench.scan(*scans["l"], 2.2))
    }
    rows = [
        columns["s"][at]
        | {name + key: value for name, own in columns.items() for key, value in own[at].items()}
        for at in range(26)
    ]
    lines = (
        "\n".join(";".join(str(_cell(key, row, 0)) for key in line[1:].split(";")) for row in rows)
        if line[:1] == ">"
        else line
        for line in text.split("\n")
    )
    tabs = expand("\n".join(lines), bench)
    return {
        name: [[float(c) if re.fullmatch(r"-[0-9.]+", str(c)) else c for c in row] for row in own]
        for name, own in tabs.items()
    }


@pytest.mark.parametrize("name", SCANS)
def test_a_scan(experiment, save, name):
    text, _, names = SCANS[name].partition("|")
    tabs = scan_tabs(text, experiment())
    datasets = [
        read_path(save(tabs, form), ReadOptions(scale="toward-generator", detector_exponent=2))
        for form in forms_for(text, FORMS[:-1])
    ]
    assert worst(datasets[0], loads(experiment, names or "thin2")) < 0.006
    assert len({(point.antenna, point.frequency) for point in datasets[0].points}) == len(datasets[0].points)
    assert len({point.antenna for point in datasets[0].points}) == len((names or "thin2").split())
    for dataset in datasets[1:]:
        assert [len(point.load.readings) for point in dataset.points] == [
            len(p.load.readings) for p in datasets[0].points
        ]
        assert [p.load.readings[3].level_db for p in dataset.points] == pytest.approx(
            [p.load.readings[3].level_db for p in datasets[0].points]
        )


def test_a_scan_across(experiment, save):
    rows = turned(scan_tabs("x (cm);Curto (mV);Carga (mV)\n>x;smv;lmv", experiment())["Sheet1"])
    dataset = read_path(save({"a": [["f = 888 MHz"], *rows]}, "ods"), ReadOptions(scale="toward-generator"))
    assert worst(dataset, loads(experiment, "thin2")) < 0.006


@pytest.mark.parametrize(
    "label", ["match", "open", "short+80mm", "75ohm", "carga casada", "aberto", "curto+80mm"]
)
def test_a_standard_is_a_load_in_scans_and_in_alternate_rows(experiment, save, label):
    scans = (
        f"f = 888 MHz\n{heading};x (cm);V (mV)\n>'short;x;smv\n>'{label};x;lmv"
        for heading in ("termination", "antenna")
    )
    titled = f"f = 888 MHz\nshort\nx (cm);V (mV)\n>x;smv\n\n{label}\nx (cm);V (mV)\n>x;lmv"
    rows = expand(f"load;f (MHz);min (cm);VSWR\nthin2>'short;f;sx;ss / '{label};f;lx;ls", experiment())
    for tabs in (*(scan_tabs(text, experiment()) for text in (*scans, titled)), rows):
        (point,) = read_path(save(tabs, "csv")).points
        assert (point.antenna, point.problem) == (label, None) and point.short != point.load


def test_a_spoilt_layout_is_read_or_refused_and_can_say_why(experiment, save):
    rng, bench = random.Random(0), experiment()
    junk = [
        "",
        0,
        -1,
        1e300,
        1e-300,
        "x",
        "3 GHz",
        "5 dB",
        "1.024",
        "#",
        "∞",
        "curto",
        "f (MHz)",
        "=A1",
        "75 Ω",
    ]
    tables = [expand(text.partition("|thi")[0], bench) for text in SHEETS.values()]
    tables += [scan_tabs(text.partition("|")[0], bench) for text in SCANS.values()]
    for _ in range(SPOILT):
        rows = [list(row) for own in rng.choice(tables).values() for row in own if row]
        rows = turned(rows) if rng.random() < 0.15 else rows
        for _ in range(rng.randint(1, 4)):
            row = rng.choice(rows[: rng.choice([3, 99])])
            at = rng.randrange(len(row) + 1)
            row[at : at + rng.choice([0, 1, 1, 1])] = rng.sample(junk, rng.choice([0, 1, 1, 1]))
        try:
            dataset = read_path(save({"a": rows}, rng.choice(["csv", "tsv", "md", "ods"])))
            flags = (each for point in dataset.points for each in (point.problem, *point.warnings) if each)
            said = [*dataset.notes, *dataset.warnings, *flags]
        except InputError as error:
            said = [error]
        assert all(each.text("en") and each.text("pt-BR") for each in said)


def test_every_column_flag_that_is_suggested_settles_its_doubt(experiment, save):
    rng, bench, tried = random.Random(1), experiment(), 0
    tables = [
        expand(text.partition("|thi")[0].replace("thin>", "thin01>"), bench) for text in SHEETS.values()
    ]
    tables += [scan_tabs(text.partition("|")[0], bench) for text in SCANS.values()]
    for tabs in tables:
        rows = [list(row) for own in tabs.values() for row in own]
        unit = rng.choice([r"\(dB\)", r"\([cm]m\)", r"\((dB|[cm]m|mV)\)"])
        rows = [[re.sub(unit, "", c).strip() if isinstance(c, str) else c for c in row] for row in rows]
        path, columns = save({"a": rows}, rng.choice(["csv", "xlsx"])), {}
        said = ""
        for _ in range(4):  # one flag may bring another doubt to light, but never the same one
            try:
                new = " ".join(map(str, read_path(path, ReadOptions(columns=columns)).warnings))
            except InputError as error:
                new = str(error)
                assert error.message.key not in ("sheets.unknown_role", "sheets.no_such_column"), said
            flags = re.findall(r"--column (\w+)=([A-Z]?[0-9]*)\b(?<!=)", new)
            assert not any(at in columns.get(role, ()) for role, at in flags), (said, new)
            for role, at in flags:
                columns.setdefault(role, []).append(at)
            said, tried = new, tried + bool(flags)
            if not flags:
                break
    assert tried > 25
