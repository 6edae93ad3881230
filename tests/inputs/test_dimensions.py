import pytest

from labctl.cli.read_options import read_options
from labctl.errors import InputError
from labctl.geometry import Geometry

SHEET = "antena,f_mhz,short_min_cm,load_min_cm,load_vswr\n" + "".join(
    f"{label},900,10,15,2\n" for label in ("Monopolo fino", "grosso", "parasita", "dobrado")
)


def test_a_file_and_flags_give_dimensions_to_a_sheet_without_any(read, tmp_path):
    path = tmp_path / "d.toml"
    path.write_text(
        'height = “8,0 cm”\nspacing_mm = 15\n[thin]\ndiameter = "2mm"\n[thick]\ndiametro_mm = 3', "utf-8"
    )
    dataset = read(SHEET, dimensions_file=path, dimensions={"fino": {"diameter": 0.001}})
    assert dataset.geometries == {
        "Monopolo fino": Geometry("monopole", 0.08, 0.001),
        "grosso": Geometry("monopole", 0.08, 0.003),
        "parasita": Geometry("parasitic", 0.08, 0.003, 0.015),
        "dobrado": Geometry("folded", 0.08, 0.003, 0.015),
    }
    assert sum("was taken as" in str(note) for note in dataset.notes) == 4


def test_what_is_missing_or_odd_is_said(read):
    dataset = read(SHEET, dimensions={"": {"height": 0.08, "diameter": 0.003}, "yagi": {"height": 0.1}})
    said = " ".join(map(str, dataset.warnings))
    assert list(dataset.geometries) == ["Monopolo fino", "grosso"]
    assert "give --spacing" in said and "'yagi'" in said and "not less than the thick" in said


def test_a_sheets_bad_dimensions_cost_only_the_theory(read, clean):
    text = clean.replace("thin,monopole,80,1,,812.5", "thin,monopole,8,1,,812.5").replace(
        "folded,80,", "folded,2,"
    )
    dataset = read(text.replace("thick,monopole,80,3.04,,682.6", "thick,monopole,80,x,,682.6"))
    assert list(dataset.geometries) == ["thick", "parasitic"]
    assert "row 5" in str(dataset.warnings[0])
    assert not any(point.problem for point in dataset.points)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("height = 80", "one number and a unit"),
        ("height = 80mm", "not valid TOML"),
        ('hieght = "80mm"', "not a dimension"),
        ('height = "1mm"\ndiameter = "2mm"', "cannot be used"),
    ],
)
def test_refusals(read, tmp_path, text, cause):
    (tmp_path / "d.toml").write_text(text, "utf-8")
    with pytest.raises(InputError, match=cause):
        read(SHEET, dimensions_file=tmp_path / "d.toml")


def test_a_plane_from_a_flag_or_a_file_is_inherited_by_the_two_rod_antennas(read, clean, tmp_path):
    flags = read_options(plane=["thick=300mmx450mm", "thin=40cm"])
    path = tmp_path / "dimensions.toml"
    path.write_text('[thin]\nplane = "400mm"\n[thick]\nplane_cm = [30, 45]', encoding="utf-8")
    for dataset in (read(clean, dimensions=flags.dimensions), read(clean, dimensions_file=path)):
        assert [each.plane for each in dataset.geometries.values()] == [0.4, *[(0.3, 0.45)] * 3]


@pytest.mark.parametrize("label", ["match", "open", "short+80mm", "75ohm", "carga casada", "curto+80mm"])
def test_a_standard_is_a_load_without_a_geometry(read, label):
    text = f"antenna,f_mhz,short_min_cm,load_min_cm,load_vswr\n{label},900,12,15,2"
    dataset = read(text, dimensions={"": {"height": 0.08}})
    assert ([point.antenna for point in dataset.points], dataset.geometries, dataset.warnings) == (
        [label],
        {},
        (),
    )
