"""A column is defined in one place."""

import csv
import io

import labctl
from labctl.export import columns, files


def test_a_field_added_to_the_table_reaches_every_file_and_the_terminal(
    monkeypatch, fixtures, labctl_cli, tmp_path
):
    fields = (*columns.FIELDS, columns.Field("size_ohm", "result.impedance", abs, later=True))
    monkeypatch.setattr(columns, "FIELDS", fields)
    monkeypatch.setattr(files, "FIELDS", fields)
    monkeypatch.setattr(columns, "TERMINAL", (*columns.TERMINAL, columns.Displayed("size_ohm", "|Z| (Ω)")))
    sheet = fixtures / "sheets" / "clean.csv"
    reduction = labctl.reduce_dataset(labctl.read_path(sheet), theory=False)
    size = abs(reduction.results[0].impedance)
    assert labctl.results_document(reduction)["rows"][0]["size_ohm"] == size
    assert reduction.to_frame()["size_ohm"][0] == size
    printed = labctl_cli("reduce", sheet, "--no-theory", "--out", tmp_path)[1]
    assert "|Z| (Ω)" in printed and f"{size:.2f}" in printed
    assert next(csv.reader(io.StringIO((tmp_path / "results.csv").read_text("utf-8"))))[-1] == "size_ohm"


def test_the_manual_describes_every_field(fixtures):
    manual = (fixtures.parent.parent / "docs" / "results.md").read_text("utf-8")
    names = [field.key.removeprefix("u_") for field in columns.FIELDS if field.key != "u_theory_ohm"]
    assert [name for name in names if f"`{name}`" not in manual] == []
