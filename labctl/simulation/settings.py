"""What a simulated bench is to be like."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

from drivers.registry import ROLES

Layout = Literal["remote", "mixed", "hand"]
LAYOUTS: dict[Layout, dict[str, str]] = {
    "remote": dict(zip(ROLES, ("keysight", "rcdat", "hp415e", "grbl", "grbl"), strict=True)),
    "mixed": dict(zip(ROLES, ("keysight", "manual", "manual", "digimatic", "manual"), strict=True)),
    "hand": dict.fromkeys(ROLES, "manual"),
}


class SimulationSettings(BaseModel):
    """`models` replace the layout's, by role. `setup` and `errors` override the fields of
    `sim_instruments.parameters.Setup` and `Errors`. Rods are `height_error` metres taller than they measure.
    `load_file` is the Touchstone file that stands for an antenna with no geometry. With `practice`, a
    real person answers the questions. A `wear` of 1 is an ordinary worn bench with a dial that resets to
    0.1 %, 0.1 is ten times better, and 0 is the ideal line. `plane`, like "400mm", is the plate that the rods
    really stand on, whatever the run is told.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    seed: int = 0
    layout: Layout = "remote"
    models: dict[str, str] = {}
    prologix: bool = False
    serial: Literal["socket", "pty"] = "socket"
    setup: dict[str, int | float | str | tuple[float, float]] = {}
    errors: dict[str, float] = {}
    height_error: float = 0.0
    practice: bool = False
    load_file: str | None = None
    wear: float = 0.0
    plane: str | float | tuple[float, float] | None = None
