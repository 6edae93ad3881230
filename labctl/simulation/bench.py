"""A simulated bench, ready to run on."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from pydantic import ValidationError

from labctl.bench.file import NO_STUB
from labctl.bench.mistakes import explain
from labctl.errors import InputError
from labctl.geometry import as_plane
from labctl.language import Message
from labctl.reduction.formulas import reflection_from_impedance
from labctl.reduction.results import Reduction
from labctl.runner.run import RunEnvironment
from labctl.runner.view import View
from labctl.simulation.loads import Load, touchstone_load
from labctl.simulation.operator import SimulatedOperator
from labctl.simulation.prompters import PracticePrompter, UnattendedPrompter
from labctl.simulation.settings import LAYOUTS, SimulationSettings
from sim_instruments.bench import Errors, PhysicalBench, Setup, VirtualClock
from sim_instruments.rack import MODELS, Rack

HAND_ATTENUATION_DB = 40.0
_MOST_WEAR = 5


def _refusal(chosen: SimulationSettings, models: dict[str, str]) -> Message | None:
    """Why the simulator, which has only English, would refuse a setting that a flag can give."""
    if not 0 <= chosen.wear <= _MOST_WEAR:
        return Message("simulation.wear", most=_MOST_WEAR, wear=chosen.wear)
    if chosen.serial == "pty" and sys.platform == "win32":
        return Message("simulation.no_pty")
    for role, model in models.items():
        if role not in MODELS:
            return Message("simulation.no_role", role=role, known=", ".join(MODELS))
        known = [*MODELS[role], "manual", *([NO_STUB] if role == "stub" else [])]
        if model not in known:
            return Message("simulation.no_model", role=role, model=model, known=", ".join(known))
    return None


class SimulatedBench:
    """A simulated bench, whose instruments the real drivers reach on loopback while its `with` block lasts.

    The `settings` are the keywords of `SimulationSettings`, such as `seed` and `layout`. `load`, ohms from
    hertz, stands for an antenna with no geometry. With `follow_wall`, real time passes on the bench too.
    `table` is its bench file's content, and may be changed before a run. `physical` is the bench itself, and
    `rack` its instruments.

    >>> with labctl.SimulatedBench(seed=1) as bench:
    ...     bench.worst_error(labctl.measure_load(bench, "simulated", [900e6])) < 0.01
    True
    """

    def __init__(self, *, load: Load | None = None, follow_wall: bool = False, **settings: Any) -> None:
        try:
            self.settings = chosen = SimulationSettings(**settings)
            models = LAYOUTS[chosen.layout] | chosen.models
            if refusal := _refusal(chosen, models):
                raise ValueError(refusal)
            setup: dict[str, Any] = {"wear": chosen.wear} | chosen.setup
            setup |= {"stub_sharpness": 0.0} if models["stub"] == NO_STUB else {}
            errors = replace(Errors.worn(chosen.wear), **chosen.errors)
            clock = VirtualClock(follow_wall)
            self.physical = PhysicalBench(Setup(**setup), errors, chosen.seed, clock)
            served = {role: model for role, model in models.items() if (role, model) != ("stub", NO_STUB)}
            self.rack = Rack(self.physical, served, prologix=chosen.prologix, serial=chosen.serial)
        except ValidationError as error:
            raise InputError(explain(error, SimulationSettings.model_fields, "simulation")) from error
        except (TypeError, ValueError, LookupError) as error:
            raise InputError(Message("simulation.refused", what=error.args[0])) from error
        if load is None and chosen.load_file:
            load = touchstone_load(Path(chosen.load_file))
        plane = None if chosen.plane is None else as_plane(chosen.plane)
        self.operator = SimulatedOperator(self.physical, chosen.seed, chosen.height_error, load, plane)
        self.table: dict[str, Any] = {}

    def __enter__(self) -> Self:
        self.rack.__enter__()
        line = {"scale": self.physical.setup.scale, "attenuation_db": HAND_ATTENUATION_DB}
        self.table = {"line": line, **self.rack.tables()}
        return self

    def __exit__(self, *exception: object) -> None:
        self.rack.__exit__(*exception)

    def stage(self, view: View) -> RunEnvironment:
        prompter = (PracticePrompter if self.settings.practice else UnattendedPrompter)(view, self.operator)
        return RunEnvironment(self.table, prompter, self.rack.clock, simulated=True)

    def inject(self, role: str, fault: str, after: int = 0, times: int | None = 1) -> None:
        """Let `after` more messages reach the instrument, then have `fault` happen `times` times, or for good."""
        self.rack.inject(role, fault, after, times)

    def repair(self) -> None:
        self.rack.repair()

    def true_reflections(self, reduction: Reduction) -> list[complex]:
        """What each of a reduction's points really was, in its order."""
        twin = PhysicalBench(self.physical.setup, seed=self.physical.seed)
        truth = []
        for result in reduction.results:
            name = result.point.antenna
            self.operator.mount(twin, reduction.dataset.geometries.get(name), name)
            impedance = twin.true_impedance(result.point.frequency or 0)
            truth.append(reflection_from_impedance(impedance, reduction.dataset.z0))
        return truth

    def worst_error(self, reduction: Reduction) -> float:
        """The largest distance, in reflection coefficient, of a result from the truth."""
        pairs = zip(reduction.results, self.true_reflections(reduction), strict=True)
        return max(float("inf") if r.reflection is None else abs(r.reflection - truth) for r, truth in pairs)
