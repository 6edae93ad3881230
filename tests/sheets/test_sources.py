"""Tables from analysers, from markup, from memory, and from workbooks that were never calculated."""
# ruff: noqa: E501  (a table reads best on one line)

import cmath
import math
import re
import subprocess
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest

from labctl.errors import InputError
from labctl.inputs.reader import ReadOptions, read_data, read_path
from labctl.inputs.search import find_inputs
from labctl.reduction.reduce import reduce_dataset

Z = 20 - 80j
S = (Z - 50) / (Z + 50)
DB, DEGREES = 20 * math.log10(abs(S)), math.degrees(cmath.phase(S))
PLAIN = "f (MHz);λ (cm);mín. curto (cm);COE curto (dB);mín. carga (cm);COE carga (dB)\n748;40,1;23,81;26,3;17,58;14,47\n818;36,6;24,33;25,9;20,23;7,91"


def readings(dataset):
    return [(point.frequency, point.short, point.load, point.problem) for point in dataset.points]


@pytest.mark.parametrize(
    "text",
    [
        f"# Version 1.00\n#\nfreq[Hz];db:Trc1_S11;ang:Trc1_S11;db:Trc2_S21;ang:Trc2_S21;\n7E+08;{DB};{DEGREES};-80;3;",
        f"freq[Hz];mag:Trc1_S11;ang:Trc1_S11\n700000000;{abs(S)};{DEGREES}".replace(".", ","),
        f"!CSV A.01.01\nBEGIN CH1_DATA\nFreq(Hz),S11(REAL),S11(IMAG)\n700000000,{S.real},{S.imag}\nEND",
        f"Freq(Hz),S11(DB),S11(DEG)\n700000000,{DB},{DEGREES}",
        f"Frequency (GHz),S11 Magnitude (dB),Phase (rad)\n0.7,{DB},{cmath.phase(S)}",
        f"freq (MHz),re,im\n700,{S.real},{S.imag}",
        "#Frequency(MHz);R;X\n700;20;-80",
        "Freq(MHz),SWR,Return loss (dB),Rs,Xs,|Z|,Rp,Xp,Phase\n700.000,9.19,1.9,20,-80,82.5,340,-85,-76",
        "Frequency, kHz;R, Ohm;X, Ohm\n700000;20;-80",
        f"f (MHz)\t|Z| (Ω)\tPhase (°)\n700\t{abs(Z)}\t{math.degrees(cmath.phase(Z))}",
        "f (MHz);Z (Ω)\n700;20 - j80",
    ],
)
def test_an_analysers_table(read, text):
    (point,) = read(text).points
    assert (point.antenna, point.frequency, point.load.value) == ("sheet", 7e8, pytest.approx(S))


@pytest.mark.parametrize(
    "text", ["Freq(MHz),R,|X|\n700,20,80", "freq[Hz];db:Trc1_S11\n7e8;-1.9", "700,20,-80"]
)
def test_an_analysers_table_that_lacks_the_phase_or_its_headings_is_refused(read, text):
    with pytest.raises(InputError, match="--column"):
        read(text)


def test_an_analysers_table_is_named_by_letters_and_corrected_by_a_short(read, tmp_path):
    short = tmp_path / "short.csv"
    short.write_text("freq[Hz];re:Trc1_S11;im:Trc1_S11\n7e8;0;0.9", encoding="utf-8")
    dataset = read(
        "700,20,-80", columns={"frequency_mhz": "A", "resistance": "B", "reactance": "C"}, short=short
    )
    assert dataset.points[0].load.value == pytest.approx(-S / 0.9j)


def test_results_never_stand_in_for_readings_that_cannot_be_read(read):
    with pytest.raises(InputError, match="load's VSWR"):
        read("f (MHz);mín curto (cm);mín carga (cm);foo\n700;1;2;3\n\nf (MHz);R (Ω);X (Ω)\n700;20;-80")


@pytest.mark.parametrize(
    "text",
    [
        r"""\begin{table}[h!] \centering
        \begin{tabular}{|c|c|cc|cc|} \toprule
        \multirow{2}{*}{$f$ (\si{\mega\hertz})} & $\lambda$ (cm) & \multicolumn{2}{c|}{\textbf{Curto}}
          & \multicolumn{2}{c|}{Carga} \\ \cline{3-6}
        & & $x_{\text{m\'in}}$ (cm) & COE (dB) & $x_{\min}$ (cm) & COE (dB) \\ \midrule
        748 & 40{,}1 & $23{,}81 \pm 0{,}05$ & \num{26,3} & \SI{17,58}{\centi\metre} & 14,47 \\[2pt] % a & b
        818 & 36,6 & 24,33 & 25,9 & 20,23 & 7,91
        \end{tabular} \caption{Medidas} \label{tab:a}
        \end{table}""",
        """## Medidas\n\nO módulo |Γ| vem depois.\n
**f (MHz)** | |Γ| | $x_{min}$ curto<br>(cm) | COE curto (dB) | $|Z|$ | mín. carga (cm) | `COE carga` (dB)
--:|---|---|---|---|---|---
748 | 0,7 | **23,81** | 26,3 | 72 | 17,58 | 14,47
818 | 0,4 | 24,33 | 25,9 | 44 | 20,23 | 7,91""",
        """f (MHz) mín. curto (cm) COE curto (dB) mín. carga (cm) COE carga (dB)
748 23,81 26,3 17,58 14,47\n818 24,33 ± 0,05 25,9 20,23 7,91""",
        """Antenna         f     Short min   Short VSWR   Load min   Load VSWR
              (MHz)     (cm)         (dB)        (cm)       (dB)
-----------------------------------------------------------------
thin monopole  748     23.81        26.3        17.58      14.47
               818     24.33        25.9        20.23       7.91""",
        """+---+---+\n| f (MHz) | min short (cm) | SWR short (dB) | min load (cm) | SWR load (dB) |\n+===+===+
| 748 | 23.81(5) | 26.3 | 17.58 | 14.47 |\n+---+---+\n| 818 | 24.33 | 25.9 | 20.23 | 7.91 |""",
        "f (MHz)\tmin short (cm)\tSWR short (dB)\tmin load (cm)\tSWR load (dB)\n748\t23.81\t\t26.3\t\t17.58\t\t14.47\n818\t24.33\t\t25.9\t\t20.23\t\t7.91",
    ],
    ids=["latex", "markdown", "from a PDF", "aligned", "ruled", "padded with tabs"],
)
def test_pasted_text(read, text):
    assert readings(read(text, "a.txt")) == readings(read(PLAIN))


@pytest.mark.parametrize("delimiter", ";\t|")
def test_a_row_with_a_cell_too_many_or_too_few_is_flagged(read, delimiter):
    header, *rows = f"{PLAIN};1".replace("(dB)\n", "(dB);R (Ω)\n").replace("14,47", "14,47;1").split("\n")
    text = "\n".join(
        [header, *rows, *rows, "888;33,8;30;41;25,6;30,21;2,62;1", "958;31,3;18,86;23,07;4,83;1"]
    )
    *good, wide, narrow = read(text.replace(";", delimiter)).points
    assert not any(point.problem or point.warnings for point in good)
    assert "do not line up" in str(wide.problem) and "fewer cells" in str(narrow.warnings[0])


def test_bytes_and_frames_read_as_their_files_do(fixtures):
    path = fixtures / "sheets" / "clean.csv"
    plain, frame = read_path(path), pd.read_csv(path, comment="#")
    for dataset in (
        read_data(path.read_bytes(), "-"),
        read_path(frame),
        read_path(frame.set_index("antenna")),
    ):
        assert (readings(dataset), dataset.geometries) == (readings(plain), plain.geometries)
    path = fixtures / "sheets" / "handout.xlsx"
    bare = pd.read_excel(path, header=None, engine="calamine")
    assert (
        readings(read_path(bare)) == readings(read_data(path.read_bytes(), "-")) == readings(read_path(path))
    )
    with pytest.raises(InputError, match="DataFrame"):
        read_path(pd.DataFrame())


def test_a_sessions_log_from_memory(fixtures):
    path = next((fixtures / "session-v1").glob("*/readings.csv"))
    for dataset in (read_data(path.read_bytes(), "-"), read_path(pd.read_csv(path, dtype={"step": str}))):
        assert dataset.points == read_path(path).points
    with pytest.raises(InputError, match=r"^-: the session's log has no column"):
        read_data(b"wave,record\n1,2", "-")


def test_an_ordinary_sheet_imports_neither_scipy_nor_pandas(fixtures):
    code = "import sys, labctl; labctl.read_path(sys.argv[1]); sys.exit(bool({'scipy', 'pandas'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code, fixtures / "typed" / "corrected-vswr-a.csv"], check=True)


def test_a_pattern_that_the_shell_left_alone_is_expanded(tmp_path):
    for name in ("g10 [a].csv", "g2 [a].csv", "~$g [a].csv", "notes.txt"):
        (tmp_path / name).touch()
    found = find_inputs([tmp_path / "* [a].cs?", tmp_path / "*.ods"], lambda path: False)
    assert [path.name for path in found] == ["g2 [a].csv", "g10 [a].csv", "*.ods"]


@pytest.mark.parametrize("stored", ["<v />", "<v>0</v>"])
@pytest.mark.parametrize("column", "ADF")
def test_formulas_that_were_never_calculated(tmp_path, column, stored):
    workbook = openpyxl.Workbook()
    workbook.active.append(
        ["f (MHz)", "stub (cm)", *PLAIN.split("\n")[0].split(";")[2:], "COE carga (fator)"]
    )
    for _ in range(2):
        workbook.active.append([748, "=1+1", 23.81, 26.3, 17.58, 14.47, "=10^(F2/20)"])

    def saved():
        workbook.save(tmp_path / "a.xlsx")
        with zipfile.ZipFile(tmp_path / "a.xlsx") as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new:
            for name in old.namelist():
                new.writestr(name, re.sub(rb"<v ?/>|<v></v>", stored.encode(), old.read(name)))
        return tmp_path / "b.xlsx"

    assert not any(point.problem or point.warnings for point in read_path(saved()).points)
    workbook.active[f"{column}2"] = workbook.active[f"{column}3"] = "=2*7"
    with pytest.raises(InputError, match="formula that was never calculated"):
        read_path(saved())


@pytest.mark.parametrize(
    ("remark", "plane", "size"),
    [
        ("# plane: 300mm x 450mm", (0.3, 0.45), None),
        ("plano de terra: 30 x 45 cm", (0.3, 0.45), None),
        ("Ground plane (mm);300 x 450", (0.3, 0.45), None),
        ("Plano de terra quadrado de 40 cm", (0.4, 0.4), None),
        ("# plane: 400mm", 0.4, None),
        ("Plano de terra: disco de 40 cm", 0.4, None),
        ("plano de terra: 40 cm", None, 0.4),
        ("# ground_diameter_mm: 400", None, 0.4),
    ],
)
def test_a_ground_plane_and_its_two_meanings(read, remark, plane, size):
    dataset = read(f"{remark}\nh = 80 mm, 2a = 1 mm\n{PLAIN}")
    geometry = dataset.geometries["antenna"]
    assert (geometry.plane, geometry.ground_diameter) == (plane, size)
    assert any("--plane" in str(each) for each in (*dataset.notes, *dataset.warnings)) == bool(size)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": {"load_vswr_cm": "E"}}, "not a role"),
        ({"columns": {"load_vswr": "nothing"}}, "no heading or letter"),
        ({"tab": "other"}, "no tab 'other'; its tabs are 'Dados'"),
        ({"cell_range": "A1"}, "not a range"),
        ({"cell_range": "Z50:Z60"}, "nothing in the range"),
    ],
)
def test_a_pick_that_names_nothing_is_refused(fixtures, options, cause):
    with pytest.raises(InputError, match=cause):
        read_path(fixtures / "typed" / "side-by-side-a.xlsx", ReadOptions(**options))


def test_a_sheet_before_a_log_is_read_unless_the_logs_tab_is_picked(fixtures, tmp_path):
    workbook = openpyxl.load_workbook(fixtures / "typed" / "session-tab-a.xlsx")
    tab = workbook.create_sheet("typed", 0)
    for line in PLAIN.split("\n"):
        tab.append(line.split(";"))
    workbook.save(tmp_path / "a.xlsx")
    counts = [
        len(read_path(tmp_path / "a.xlsx", ReadOptions(tab=each)).points) for each in (None, "readings")
    ]
    assert counts == [2, 10]


@pytest.mark.parametrize(
    ("heading", "cell"), [("Z/Z0", "1+j0.5"), ("Z norm", "1+j0.5"), ("Z", "50+j25"), ("Z (ohm)", "50+j25")]
)
def test_an_impedance_in_one_cell_is_normalised_if_its_heading_says_so(tmp_path, heading, cell):
    (tmp_path / "z.csv").write_text(f"frequency_mhz;{heading}\n700;{cell}\n", encoding="utf-8")
    assert reduce_dataset(read_path(tmp_path / "z.csv")).results[0].impedance == pytest.approx(50 + 25j)
