"""What a user can say about a file that the file does not say itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from labctl.cells.numbers import Mark
from labctl.dataset import Scale, ShortKind, check_reference
from labctl.geometry import Dimensions
from labctl.sheets.picks import Columns, parse_role
from labctl.sheets.ranges import RANGES, check_range


@dataclass(frozen=True)
class ReadOptions:
    """What you know about a file that it does not say itself. Whatever is given here wins over the file.

    `scale` is "toward-load" or "toward-generator", `z0` the line's impedance in ohms, `cable_loss_db` the
    one-way loss, and `detector_exponent` the n in output ∝ |V|ⁿ. `short` is a Touchstone sweep of a short
    circuit. `dimensions` are fields of a Geometry by antenna, and win over the TOML `dimensions_file`.
    `decimal` is the file's decimal mark, and `tolerances` are standard uncertainties by name.
    `calibration` is a sheet or session of measured standards, by which the bench's errors are corrected. Its
    match is taken for a cheap one, unless `match_vswr` gives the worst VSWR that it is rated for. `offset` is the
    metres of air line from the short's plane to the antenna's base, positive where the base is further from the
    probe. `short_kind` is "foil", "connector" or "cap".

    `columns` gives a sheet's columns their roles, as in {"load_vswr_db": "COE 2", "short_min_mm": "C"}: each
    role may end in a unit, and names a heading or a letter, or a list of them. `tab` is the one tab to read, by
    name or number, and `cell_range` the only cells, such as "A3:F20". `frequency`, in hertz, is that of a table
    with no column of frequencies. `medium` is what fills the line: "air", a velocity factor such as "0.66", a
    waveguide such as "WR-90", or its cut-off, such as "6.557GHz".

    >>> options = labctl.ReadOptions(z0=75, dimensions={"thin": {"height": 0.081}})
    >>> labctl.read_path("data/sheets/simulated-sheet.csv", options).geometries["thin"].height
    0.081
    """

    scale: Scale | None = None
    z0: float | None = None
    cable_loss_db: float | None = None
    detector_exponent: float | None = None
    short: Path | None = None
    dimensions: Dimensions = field(default_factory=dict)
    dimensions_file: Path | None = None
    decimal: Mark | None = None
    tolerances: Mapping[str, float] = field(default_factory=dict)
    calibration: Path | str | None = None
    columns: Columns = field(default_factory=dict)
    tab: str | None = None
    cell_range: str | None = None
    offset: float | None = None
    match_vswr: float | None = None
    short_kind: ShortKind | None = None
    frequency: float | None = None
    medium: str | None = None

    def __post_init__(self) -> None:
        check_reference(self.offset, self.match_vswr, self.short_kind)
        for role in self.columns:
            parse_role(role)
        for setting in RANGES:
            if (value := getattr(self, setting)) is not None:
                check_range(setting, value, "--" + setting.removesuffix("_db").replace("_", "-"))
