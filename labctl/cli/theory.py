"""`labctl theory`: an antenna's impedance from its dimensions."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from labctl.cli.output import in_words, print_json, print_table, warn
from labctl.cli.speech import written
from labctl.errors import InputError
from labctl.geometry import TWO_RODS, Geometry, Kind, parse_plane, plane_text
from labctl.language import Message, localise, translated
from labctl.rounding import fixed
from labctl.units import LENGTH, OHM, SPEED_OF_LIGHT, parse_frequencies, parse_positive

if TYPE_CHECKING:
    from labctl.theory.course import Resonance
    from labctl.theory.impedance import Model
    from labctl.theory.mom.mesh import End

Row = dict[str, float | None]

_COLUMNS = {
    "height_wavelengths": ("h/λ", 4),
    "r_ohm": ("R (Ω)", 2),
    "x_ohm": ("X (Ω)", 2),
    "u_ohm": ("u (Ω)", 2),
    "vswr": ("VSWR", 2),
}
_FORMULA_COLUMNS = {
    "z11": "Z11 (Ω)",
    "z12": "Z12 (Ω)",
    "equivalent": "Z of radius ae (Ω)",
    "formula": "formula (Ω)",
    "shortcut": "with the lone rod's Z11 (Ω)",
}


def _length(help: str) -> Any:
    return typer.Option(metavar="L", help=help)


def theory(
    kind: Annotated[Kind, typer.Argument(metavar="KIND", help="All but the dipole stand on a ground plane.")],
    height: Annotated[str, _length("One arm's length, like 80mm.")],
    diameter: Annotated[str, _length("The rod's diameter.")],
    freq: Annotated[str, typer.Option(metavar="F", help="Like 900MHz, or START:STOP:POINTS.")],
    spacing: Annotated[str | None, _length("Axis to axis, for parasitic and folded.")] = None,
    feed_outer: Annotated[str | None, _length("The aperture's outer diameter. Type N where it fits.")] = None,
    ground_diameter: Annotated[
        str | None,
        _length("The plane's rough size. It only widens the uncertainty; --plane changes the value."),
    ] = None,
    model: Annotated[
        Literal["mom", "schelkunoff", "emf"], typer.Option(help="mom is the moment method.")
    ] = "mom",
    end: Annotated[
        Literal["solid", "tube"], typer.Option(help="A solid rod with a flat tip, or an open tube (mom).")
    ] = "solid",
    refine: Annotated[
        int, typer.Option(metavar="N", help="Cut each element of the mesh in N, 1 to 4 (mom).")
    ] = 1,
    z0: Annotated[str, typer.Option(metavar="OHM", help="The line's impedance, for the VSWR.")] = "50",
    json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    plane: Annotated[
        str | None,
        typer.Option(
            metavar="SIZE",
            help="The ground plane to solve for, with the fed rod at its centre: a disc, like 400mm, or a "
            "rectangle, like 300mmx450mm, whose first side runs along the line of two rods (mom).",
        ),
    ] = None,
) -> None:
    """Predict an antenna's impedance from its dimensions."""
    from labctl.theory.impedance import predict

    _check_flags(kind, spacing, {"--plane": plane, "--ground-diameter": ground_diameter}, refine)
    optional = {"--spacing": spacing, "--feed-outer": feed_outer, "--ground-diameter": ground_diameter}
    gap, outer, ground = (
        None if text is None else parse_positive(text, LENGTH, flag) for flag, text in optional.items()
    )
    geometry = Geometry(
        kind,
        parse_positive(height, LENGTH, "--height"),
        parse_positive(diameter, LENGTH, "--diameter"),
        gap,
        outer,
        ground,
        None if plane is None else parse_plane(plane, "--plane"),
    )
    line = parse_positive(z0, OHM, "--z0", "ohm")
    prediction = predict(geometry, parse_frequencies(freq), model, end, refine)
    warnings = list(prediction.warnings)
    if model != "mom" and (feed_outer is not None or end != "solid" or refine != 1):
        warnings.append(Message("theory.mom_only", model=model))

    rows: list[Row] = [
        {
            "frequency_hz": frequency,
            "height_wavelengths": geometry.height * frequency / SPEED_OF_LIGHT,
            "r_ohm": z.real,
            "x_ohm": z.imag,
            "u_ohm": u if model == "mom" else None,
            "vswr": (abs(z + line) + abs(z - line)) ** 2 / (4 * line * z.real) if z.real > 0 else None,
        }
        for frequency, z, u in zip(
            prediction.frequency.tolist(),
            prediction.impedance.tolist(),
            prediction.uncertainty.tolist(),
            strict=True,
        )
    ]
    formulas = _formulas(geometry, prediction.frequency.tolist(), model, end, warnings)
    found = _resonance(geometry, model, end)

    if json:
        for name, values in formulas.items():
            for row, z in zip(rows, values, strict=True):
                row[f"r_{name}_ohm"], row[f"x_{name}_ohm"] = (None, None) if z is None else (z.real, z.imag)
        print_json(
            {
                "model": model,
                "geometry_m": asdict(geometry) | {"feed_outer": geometry.aperture},
                "rows": rows,
                "resonance": found and _resonance_fields(found),
                "warnings": in_words(warnings),
            }
        )
        return
    _print_tables(geometry, model, end, rows, formulas)
    if found:
        figures = _resonance_fields(found) | {"q": fixed(found.q, 2, written())}
        print(f"\n{Message('theory.table_resonance', **figures).text(written())}")
        print(Message("theory.table_q", **figures).text(written()))
    warn(warnings)


def _check_flags(kind: Kind, spacing: str | None, planes: dict[str, str | None], refine: int) -> None:
    two_rods = kind in TWO_RODS
    if two_rods and spacing is None:
        raise InputError(Message("theory.needs_spacing", kind=kind))
    if not two_rods and spacing is not None:
        raise InputError(Message("theory.one_rod", kind=kind))
    for flag, text in planes.items():
        if kind == "dipole" and text is not None:
            raise InputError(Message("theory.no_plane", flag=flag))
    if not 1 <= refine <= 4:
        raise InputError(Message("theory.refine", refine=refine))


def _formulas(
    geometry: Geometry, frequencies: list[float], model: "Model", end: "End", warnings: list[Message]
) -> dict[str, list[complex | None]]:
    """The terms of the course's formula for two rods, by name. Adds its warnings to `warnings`."""
    from labctl.theory.course import folded_sweep, parasitic_sweep

    try:
        if geometry.kind == "parasitic":
            pairs = parasitic_sweep(geometry, frequencies, model, end)
            warnings += {each.key: each for pair in pairs for each in pair.warnings}.values()
            return {
                "z11": [each.z11 for each in pairs],
                "z12": [each.z12 for each in pairs],
                "formula": [each.impedance for each in pairs],
                "shortcut": [each.shortcut for each in pairs],
            }
        if geometry.kind == "folded":
            folds = folded_sweep(geometry, frequencies, model, end)
            warnings += folds[0].warnings if model == "mom" else ()
            return {
                "equivalent": [each.z_equivalent for each in folds],
                "formula": [each.impedance for each in folds],
            }
    except InputError as error:
        warnings.append(Message("theory.no_formula", why=error.message))
    return {}


def _resonance(geometry: Geometry, model: "Model", end: "End") -> "Resonance | None":
    """Item 1.1, for a single rod whose resonance is within the model."""
    from labctl.theory.course import resonance

    try:
        return resonance(geometry, model, end) if geometry.spacing is None else None
    except InputError:
        return None


def _resonance_fields(found: "Resonance") -> Row:
    return {
        "f0_hz": found.f0,
        "r_ohm": found.resistance,
        "km_ohm": found.km,
        "q": found.q,
        "q_course": found.q_course,
        "q_slope": found.q_slope,
    }


def _ohms(z: complex | None) -> str:
    if z is None:
        return fixed(None, 2)
    return localise(f"{z.real:.2f} {'-' if z.imag < 0 else '+'} j{abs(z.imag):.2f}", written())


def _label(english: str) -> str:
    return translated("labels", english, written())


def _title(geometry: Geometry, model: "Model", end: "End") -> str:
    how: str = model
    if model == "mom":
        how = Message(f"theory.table_{end}", aperture=geometry.aperture).text(written())
    if geometry.plane is not None and model == "mom":
        key = "theory.table_rectangle" if isinstance(geometry.plane, tuple) else "theory.table_disc"
        how += f", {Message(key, size=localise(plane_text(geometry.plane), written())).text(written())}"
    return f"{_label(geometry.kind.capitalize())}: {how}"


def _print_tables(
    geometry: Geometry, model: "Model", end: "End", rows: list[Row], formulas: dict[str, list[complex | None]]
) -> None:
    megahertz = [localise(f"{(row['frequency_hz'] or 0) / 1e6:.7g}", written()) for row in rows]
    print_table(
        ["f (MHz)", *(_label(title) for title, _ in _COLUMNS.values())],
        (
            [f, *(fixed(row[key], places, written()) for key, (_, places) in _COLUMNS.items())]
            for f, row in zip(megahertz, rows, strict=True)
        ),
        _title(geometry, model, end),
    )
    if formulas:
        print_table(
            ["f (MHz)", *(_label(_FORMULA_COLUMNS[name]) for name in formulas)],
            ([f, *map(_ohms, values)] for f, *values in zip(megahertz, *formulas.values(), strict=True)),
            "\n" + _label("By the course's formula"),
        )
