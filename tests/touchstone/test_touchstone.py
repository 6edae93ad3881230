import cmath
import math

import numpy as np
import pytest
import skrf
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from labctl.errors import InputError
from labctl.inputs.reader import ReadOptions, read_path
from labctl.reduction.reduce import reduce_dataset


def impedances(dataset):
    return [
        point.load and dataset.z0 * (1 + point.load.value) / (1 - point.load.value)
        for point in dataset.points
    ]


def sweep(frequencies, reflection):
    return "# MHz S RI R 50\n" + "".join(
        f"{f} {reflection(f).real} {reflection(f).imag}\n" for f in frequencies
    )


def cable(megahertz):
    """Two ways through 10 ns of lossy cable."""
    return 0.9 * cmath.exp(-2j * math.pi * megahertz * 0.02)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    z=st.builds(complex, st.floats(1, 500), st.floats(-500, 500).filter(lambda x: abs(x) > 0.1)),
    parameter=st.sampled_from("SYZ"),
    form=st.sampled_from(["RI", "MA", "DB"]),
    reference=st.sampled_from([50, 75.5]),
    version=st.sampled_from([1, 2]),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
)
def test_every_form_gives_the_same_impedance(read, z, parameter, form, reference, version, mark, encoding):
    unit = reference if version == 1 else 1
    value = {"S": (z - reference) / (z + reference), "Z": z / unit, "Y": unit / z}[parameter]
    size, angle = abs(value), math.degrees(cmath.phase(value))
    pair = {"RI": (value.real, value.imag), "MA": (size, angle), "DB": (20 * math.log10(size), angle)}[form]
    row = f"900.5\t{pair[0]:.12e} {pair[1]:.12e} ! medição"
    text = f"# {form.lower()} R {reference} mhz {parameter}\n{row}"
    if version == 2:
        text = f"[Version] 2.0\n# MHz {parameter} {form}\n[Number of Ports] 1\n"
        text += f"[Reference]\n{reference}\n[Network Data]\n{row}\n[End]"
    dataset = read(text.replace(".", mark).encode(encoding), "a.s1p")
    assert dataset.points[0].frequency == 900.5e6
    assert impedances(dataset) == [pytest.approx(z)]
    assert not dataset.warnings


def test_the_content_tells_a_sweep_whatever_its_name(read):
    dataset = read("! Simulated, not measured\n# MHz S RI R 75\n100,0.2,0\n", "sweep.txt", z0=50.0)
    assert (dataset.simulated, dataset.z0, impedances(dataset)) == (True, 50, [pytest.approx(112.5)])
    assert not read("! simulated: no\n#\n1 0.2 0\n", "a.s1p").simulated


def test_port_impedances_and_rows_broken_anywhere(read):
    assert impedances(read("# GHz S MA\n1 0 0\n! Port Impedance 80 0", "a.s1p")) == [pytest.approx(80)]
    text = "[Version] 2.0\n# MHz Z RI\n[Number of Frequencies] {}\n[Network Data]\n1\n20 5 2 30\n6\n[End]"
    assert impedances(read(text.format(2), "a.ts")) == pytest.approx([20 + 5j, 30 + 6j])
    assert "cut short" in str(
        read("[Version] 2.0\n#\n[Number of Frequencies] 2\n[Network Data]\n1 0 0", "a.ts").warnings[0]
    )


def test_a_bad_row_does_not_shift_the_others(read):
    dataset = read("# MHz Z RI R 1\n1 10\n2 20 0\n3 x 0\n0 1 0\n5 -1 0", "a.s1p")
    assert impedances(dataset) == [None, pytest.approx(20), None, None, None]
    assert "2 fields" in str(dataset.points[0].problem)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.s3p", "# MHz S RI\n1 0 0", "more than one port"),
        ("a.s2p", "# MHz Z RI\n1 1 0 0 0 0 0 0 0", "more than one port"),
        ("a.s1p", "# MHz S RI R\n1 0 0", "R with no impedance"),
        ("a.s1p", "# MHz S RI\n1 0 0 0 0 0 0 0.5 0", "S11 is zero"),
        ("a.s1p", "1 0 0", "no option line"),
        ("a.s1p", "# MHz S RI R 0\n1 0 0", "row 1.*not a valid"),
        ("a.s1p", "# MHz S RI", "no Touchstone data"),
        ("a.s1p", "# MHz S RI\n1 0", "no row can be reduced"),
    ],
)
def test_refusals(read, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, name)


def test_a_short_on_its_own_grid_is_interpolated_and_never_extrapolated(read, tmp_path):
    short = tmp_path / "short.s1p"
    short.write_text(sweep([*range(400, 99, -12), 440], lambda f: -cable(f)), encoding="utf-8")
    dataset = read(
        sweep([99, 100, 207, 333.3, 420, 441], lambda f: (0.2 + 0.3j) * cable(f)), "a.s1p", short=short
    )
    assert [point.load.value for point in dataset.points[1:4]] == pytest.approx([0.2 + 0.3j] * 3)
    problems = [point.problem.values["text"].key for point in dataset.points if point.problem]
    assert problems == ["sheets.outside_short", "sheets.coarse_short", "sheets.outside_short"]


def test_public_files_agree_with_scikit_rf(outside):
    paths = [path for path in outside.glob("*.*") if "Y_DB" not in path.name]
    assert len(paths) > 10
    for path in paths:
        frequencies, s = skrf.io.Touchstone(str(path)).get_sparameter_arrays()
        points = read_path(path).points
        assert [point.frequency for point in points] == pytest.approx(list(frequencies)), path.name
        assert [point.load.value for point in points] == pytest.approx(list(s[:, 0, 0])), path.name


def test_one_public_dipole_in_four_forms(outside):
    found = [impedances(read_path(path))[1] for path in outside.glob("hfss-dipole-*")]
    assert found == pytest.approx([16.0 - 192.4j] * 4, abs=0.07)


def test_a_real_load_behind_a_real_cable(outside):
    options = ReadOptions(short=outside / "cable-rg213-0.96m-short.s1p")
    results = reduce_dataset(read_path(outside / "cable-rg213-0.96m-75ohm.s1p", options)).results
    first = next(result for result in results if result.impedance)
    assert first.point.frequency == pytest.approx(200e6, abs=0.35e6)
    assert first.impedance == pytest.approx(74.8 - 3.0j, abs=0.1)


@pytest.mark.parametrize("definition", ["power", "pseudo", "traveling"])
@pytest.mark.parametrize("ports", [1, 2])
def test_complex_port_impedances_as_scikit_rf_writes_them(read, definition, ports):
    z = np.array([np.diag([each, 30 + 5j][:ports]) for each in (20 - 80j, 28 - 35j)])
    network = skrf.Network(frequency=skrf.Frequency(700, 800, 2, "MHz"), z=z, z0=40 + 15j, s_def=definition)
    dataset = read(network.write_touchstone("a", return_string=True, write_z0=True), f"a.s{ports}p")
    assert impedances(dataset) == pytest.approx([20 - 80j, 28 - 35j]) and not dataset.warnings


@pytest.mark.parametrize(
    "text",
    [
        "# MHz S MA R 50\n1 0.2 0 0 0 0 0 0.9 0\n2 0.2 0 0 0 0 0 0.9 0\n! noise\n1 1.1 0.5 20 0.3",
        "# MHz S RI R 50\n1 0.2 0 0 0\n 0 0 0.9 0\n2 0.2 0 0 0\n 0 0 0.9 0",
        "[Version] 2.0\n# MHz S RI\n[Number of Ports] 2\n[Number of Frequencies] 2\n[Reference]\n50\n75\n"
        "[Matrix Format] Lower\n[Network Data]\n1 0.2 0\n0 0 0.9 0\n2 0.2 0\n0 0 0.9 0\n[End]",
    ],
)
def test_the_s11_of_two_ports(read, text):
    dataset = read(text, "a.s2p")
    assert impedances(dataset) == pytest.approx([75, 75]) and not dataset.warnings


def test_two_ports_that_are_coupled_are_warned_of(read):
    assert "port 2 matched" in str(read("# MHz S DB\n1 -10 0 -3 0 -3 0 -10 0", "a.s2p").warnings[0])
