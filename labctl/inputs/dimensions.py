"""Each antenna's geometry, from a file's own dimensions, a small TOML file and flags."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from labctl.cells.source import read_toml
from labctl.errors import InputError
from labctl.geometry import DIMENSIONS, EVERY_ANTENNA, TWO_RODS, Dimensions, Geometry, parse_plane
from labctl.inputs.options import ReadOptions
from labctl.language import Message
from labctl.reduction.standards import standard_named
from labctl.sheets.columns import understand
from labctl.sheets.rows.dimensions import FIELDS
from labctl.sheets.setting_values import read_word
from labctl.sheets.words import fold, kind_of, role_of
from labctl.units import LENGTH, parse_positive


def read_dimensions(path: Path) -> Dimensions:
    """Keys at the top serve every antenna, and a table those of its name: `[thin]`, `diameter = "1mm"`."""
    file = str(path)
    document = read_toml(path)
    tables = {label: table for label, table in document.items() if isinstance(table, dict)}
    tables[EVERY_ANTENNA] = {key: value for key, value in document.items() if key not in tables}
    return {label: dict(_entry(file, *each) for each in table.items()) for label, table in tables.items()}


def _entry(file: str, key: str, value: object) -> tuple[str, Any]:
    if plane := re.fullmatch(r"(?:plane|plano)(?: (mm|cm|m))?", fold(key)):
        text = "x".join(map(str, value)) if isinstance(value, list) else str(value)
        return "plane", parse_plane(text, f"{file}: {key}", plane[1])
    heading = understand(key)
    if heading is None or heading.quantity not in FIELDS:
        raise InputError(
            Message("sheets.unknown_dimension", file=file, key=key, keys=", ".join((*FIELDS, "plane")))
        )
    if heading.quantity == "kind":
        return "kind", read_word("kind", str(value), Message("sheets.plain", text=file))
    return heading.quantity, parse_positive(str(value), LENGTH, f"{file}: {key}", heading.unit or None)


def _is_named(label: str, name: str) -> bool:
    """`thin` also names `fino` and `Monopolo fino`."""
    return fold(label) == fold(name) or (" " not in name and role_of(name) == (role_of(label) or ""))


def _fields_of(label: str, layers: Iterable[Dimensions]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for layer in layers:
        fields |= layer.get(EVERY_ANTENNA, {})
        for name, given in layer.items():
            fields |= given if name != label and _is_named(label, name) else {}
        fields |= layer.get(label, {})
    return fields


def given_dimensions(options: ReadOptions) -> list[Dimensions]:
    """Those of the dimensions file, then those of the flags."""
    return [
        read_dimensions(Path(options.dimensions_file)) if options.dimensions_file else {},
        options.dimensions,
    ]


def settle_geometries(
    labels: Sequence[str], own: Dimensions, given: Sequence[Dimensions]
) -> tuple[dict[str, Geometry], list[Message], list[Message]]:
    """Each antenna's geometry, with notes and warnings, from a file's `own` dimensions and those `given`.

    The last given wins. The kind follows from the label, and the parasitic and folded antennas are built on
    the thick monopole. An impossible geometry is an error if the user gave it, a warning if the sheet did.
    A calibration standard is no antenna, and has none.
    """
    thick = next((name for name in (*labels, *own) if role_of(name) == "thick"), "thick")
    geometries: dict[str, Geometry] = {}
    notes: list[Message] = []
    warnings: list[Message] = []
    sized = {label for layer in (own, *given) for label in labels if layer.get(label)}
    for label in (label for label in labels if label in sized or standard_named(label) is None):
        fields = _fields_of(label, [own, *given])
        fields.setdefault("kind", kind_of(label) or "monopole")
        if fields["kind"] in TWO_RODS:
            base = _fields_of(thick, [own, *given])
            fields = {name: base[name] for name in (*DIMENSIONS, "plane") if name in base} | fields
        else:
            fields.pop("spacing", None)
        if not fields.keys() - {"kind"}:
            continue
        needed = ("kind", "height", "diameter", *(["spacing"] if fields["kind"] in TWO_RODS else []))
        if lacking := next((name for name in needed if fields.get(name) is None), None):
            what = Message(f"sheets.{lacking}")
            warnings.append(Message("sheets.no_geometry", antenna=label, what=what, flag=lacking))
            continue
        try:
            geometries[label] = Geometry(**fields)
        except InputError as error:
            problem = Message("sheets.bad_geometry", antenna=label, problem=error.message)
            if _fields_of(label, given):
                raise InputError(problem) from None
            warnings.append(problem)
            continue
        if fields != {name: value for name, value in own.get(label, {}).items() if name in fields}:
            notes.append(_described(label, geometries[label]))
    for name in dict.fromkeys(name for layer in given for name in layer if name != EVERY_ANTENNA):
        if role_of(name) is None and not any(_is_named(label, name) for label in labels):
            warnings.append(Message("sheets.no_such_antenna", antenna=name, labels=", ".join(labels[:8])))
    return geometries, notes, warnings + _same_rods(geometries)


def _described(label: str, geometry: Geometry) -> Message:
    key = "sheets.two_rods_taken" if geometry.spacing else "sheets.rod_taken"
    kind = Message(f"sheets.kind_{geometry.kind}")
    sizes = {"height": geometry.height, "diameter": geometry.diameter, "spacing": geometry.spacing}
    return Message(key, antenna=label, kind=kind, **sizes)


def _same_rods(geometries: Mapping[str, Geometry]) -> list[Message]:
    diameters = {role_of(label): geometry.diameter for label, geometry in geometries.items()}
    if "thin" in diameters and "thick" in diameters and diameters["thin"] >= diameters["thick"]:
        return [Message("sheets.thin_not_thinner")]
    return []
