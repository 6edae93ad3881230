import numpy as np
import pytest

from labctl.errors import InputError
from labctl.geometry import Geometry, parse_plane, plane_text


@pytest.mark.parametrize(
    "text", ["300mmx450mm", "30 x 45 cm", "0,3m × 0,45m", " 30CM X 450MM ", "300x450mm", "30cm*45cm"]
)
def test_a_rectangle_as_people_type_it(text):
    assert parse_plane(text, "--plane") == (0.3, 0.45)


@pytest.mark.parametrize(
    "text", ["", "400", "30x45", "30cm x 45", "x40cm", "40cmx", "1x2x3m", "-4cm", "0x4cm", "4MHz", "nanm"]
)
def test_what_is_no_plane_names_its_flag(text):
    with pytest.raises(InputError, match=r"--plane.*300mmx450mm"):
        parse_plane(text, "--plane")


def test_a_default_unit_serves_only_a_text_with_none():
    assert parse_plane("30x45", "plane", "cm") == parse_plane("300x450mm", "plane", "cm") == (0.3, 0.45)
    with pytest.raises(InputError):
        parse_plane("300mm x 45", "plane", "cm")


@pytest.mark.parametrize("text", ["400mm", "300mmx450mm", "304.8mmx1200mm", "350mmx350mm"])
def test_a_plane_is_written_as_it_is_read(text):
    assert plane_text(parse_plane(text)) == text


def test_every_form_of_one_plane_gives_one_geometry():
    forms = [(0.3, 0.45), [0.3, 0.45], np.array([0.3, 0.45]), "300mmx450mm"]
    assert len({Geometry("monopole", 0.08, 0.003, plane=form) for form in forms}) == 1
    assert Geometry("monopole", 0.08, 0.003, plane=1).plane == 1.0


@pytest.mark.parametrize("plane", [0, -1.0, np.nan, np.inf, True, [0.3], (1, 2, 3), (0.3, "a"), {1, 2}, 1j])
def test_a_geometry_refuses_what_is_no_plane(plane):
    with pytest.raises(InputError, match="plane"):
        Geometry("monopole", 0.08, 0.003, plane=plane)
