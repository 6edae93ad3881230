"""What the report and the results say of a calibration, a slip and the ground plane."""

from dataclasses import replace

from labctl.report.document import Items, Text


def prose(blocks):
    lines = [line for each in blocks if isinstance(each, Items) for line in each.lines]
    return " ".join([*(each.words for each in blocks if isinstance(each, Text)), *lines])


def impedances(table, at):
    return [complex(row.cells[at].value, row.cells[at + 1].value) for row in table.rows]


def test_a_slip_is_named_ringed_and_said_to_be_left_out(fixtures, write, reduced, composed, labctl_cli):
    text = (fixtures / "sheets" / "clean.csv").read_text(encoding="utf-8")
    sheet = write(
        "a.csv", *(line for line in text.replace("48.46", "45.46").splitlines() if "thick" not in line)
    )
    blocks, named = composed(*reduced(sheet))
    assert ["likely slip" in row.remark for row in named["1.6-measurements"].rows] == [
        False,
        True,
        False,
        False,
        False,
    ]
    assert "left out of f₀, Q and the causes: 1" in prose(blocks) and "thin: 1 point(s)" in prose(blocks)
    rings = [line for line in named["1.7-magnitude"].figure.axes[0].lines if line.get_fillstyle() == "none"]
    assert [list(each.get_xdata()) for each in rings] == [[812.5]]
    assert "! a suspected slip" in labctl_cli("reduce", sheet, "--no-theory")[1]


def test_without_its_size_the_plane_is_named_as_a_likely_cause(clean, composed):
    assert "likely cause" in prose(composed(*clean)[0])
    assert "likely cause" not in prose(
        composed(replace(clean[0], dataset=replace(clean[0].dataset, geometries={})))[0]
    )
