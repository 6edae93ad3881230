"""One value that describes a run, or a change to one. The terminal, the page and Python all build it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from labctl.bench.mistakes import explain
from labctl.dataset import Method, Order, Scale, ShortKind, check_reference
from labctl.errors import InputError
from labctl.geometry import Geometry, Plane, as_plane, plane_text
from labctl.language import Message
from labctl.reduction.standards import USUAL_BAND, Standard, calibration_plan, standard_named
from labctl.runner.antennas import COURSE_MONOPOLES, check_name, clipped
from labctl.session.entries import SIZES
from labctl.session.setup import SessionSetup
from labctl.units import parse_frequencies

Rods = Mapping[str, tuple[float, float]]
MOST_FREQUENCIES = 2000
"""Keeps a sweep's log well within the rows that can be read back."""


@dataclass(frozen=True)
class RunRequest:
    """What a person asks of a run. Whatever is left out keeps the session's value, or else the default.

    The fields are the arguments of `run_experiment` and `resume_session`. With a `load` or with `standards`, the run
    measures those at the `frequencies` under "", in place of the experiment. Making a request checks all that can
    be checked without its session, and `labctl.runner.accept` checks the rest.
    """

    steps: str | None = None
    procedures: Sequence[str | Path] = ()
    method: Method | None = None
    order: Order | None = None
    load: str | None = None
    standards: Sequence[str] | None = None
    frequencies: Mapping[str, Sequence[float]] = field(default_factory=dict)
    clip: bool = False
    rods: Rods = field(default_factory=dict)
    spacing: float | None = None
    plane: Plane | str | None = None
    scale: Scale | None = None
    offset: float | None = None
    match_vswr: float | None = None
    short_kind: ShortKind | None = None
    calibration: str | Path | None = None
    uncertainties: Mapping[str, float] = field(default_factory=dict)
    edits: Mapping[int, str] = field(default_factory=dict)
    again: Sequence[tuple[str, float]] = ()
    group: str | None = None
    authors: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name, kind in (("method", Method), ("order", Order), ("scale", Scale)):
            if (given := getattr(self, name)) not in (None, *get_args(kind)):
                choices = ", ".join(get_args(kind))
                raise InputError(Message("session.no_such", name=name, given=str(given), choices=choices))
        check_reference(self.offset, self.match_vswr, self.short_kind)
        if self.spacing is not None and not SIZES["spacing"][0] <= self.spacing <= SIZES["spacing"][1]:
            raise InputError(Message("session.bad_spacing", spacing=self.spacing))
        for name, (height, diameter) in self.rods.items():
            check_name(name)
            Geometry("monopole", height, diameter)
        loads = 1 if self.standards is None else len(distinct_standards(self.standards))
        for name, own in self.frequencies.items():
            count, is_sweep = len(own) * loads, self.load is not None or self.standards is not None
            if count > MOST_FREQUENCIES or (is_sweep and not count):
                raise InputError(Message("session.too_many", most=MOST_FREQUENCIES, count=count))
            if not all(map(math.isfinite, own)):
                raise InputError(Message("request.not_a_frequency", antenna=name or self.load or "-"))

    @property
    def sizes(self) -> dict[tuple[str, str], float]:
        """The dimensions that it gives, by (antenna, name) as the log has them."""
        sizes = {
            (name, size): value
            for name, rod in self.rods.items()
            for size, value in zip(("height", "diameter"), rod, strict=True)
        }
        return sizes | ({("", "spacing"): self.spacing} if self.spacing else {})

    def applied_to(self, setup: SessionSetup, limits: tuple[float, float]) -> SessionSetup:
        """The `setup` with this request's settings. `limits` are those of the bench's frequency."""
        given: dict[str, Any] = {
            "steps": self.steps,
            "procedures": [str(Path(file).resolve()) for file in self.procedures] or None,
            "method": self.method,
            "order": self.order,
            "load": self.load,
            "standards": self.standards and distinct_standards(self.standards),
            "clip": self.clip or None,
            "rods": {**setup.rods, **self.rods},
            "spacing": self.spacing,
            "plane": None if self.plane is None else plane_text(as_plane(self.plane)),
            "calibration": str(Path(self.calibration).resolve()) if self.calibration else None,
            "group": self.group,
            "authors": ([self.authors] if isinstance(self.authors, str) else self.authors) or None,
            "tolerances": {**setup.tolerances, **self.uncertainties},
        }
        if setup.frequencies or self.load is not None or self.standards:
            given["frequencies"] = self._sweep(setup, limits) or None
        else:
            replaced = COURSE_MONOPOLES if "" in self.frequencies else ()
            kept = {name: own for name, own in setup.chosen.items() if name not in replaced}
            given["chosen"] = {**kept, **self.frequencies}
        settings = setup.model_dump() | {name: value for name, value in given.items() if value is not None}
        try:
            return SessionSetup.model_validate(settings)
        except ValidationError as error:
            raise InputError(explain(error, SessionSetup.model_fields, "run")) from error

    def _sweep(self, setup: SessionSetup, limits: tuple[float, float]) -> list[float]:
        """The frequencies of a session that measures one load or some standards, which all share them."""
        loads = setup.standards or (setup.load,)
        if other := next((name for name in self.frequencies if name and (name,) != loads), None):
            raise InputError(Message("request.one_sweep", name=other))
        asked = [each for own in self.frequencies.values() for each in own]
        return clipped(loads[0], asked or setup.frequencies, limits, True)[0] if self.clip else asked


def distinct_standards(standards: Sequence[str]) -> list[str]:
    """The standards' names, each once and without the short, which is always measured."""
    names = [" ".join(name.split()) for name in standards]
    if unknown := next((name for name in names if standard_named(name) is None), None):
        raise InputError(Message("calibration.unknown", name=unknown))
    distinct: dict[Standard | None, str] = {}
    for name in names:
        distinct.setdefault(standard_named(name), name)
    distinct.pop(Standard(0.0), None)
    if not distinct:
        raise InputError(Message("calibration.like_short", name=names[0] if names else "short"))
    return list(distinct.values())


def calibration_frequencies(text: str | None, name: str = "--freq") -> list[float]:
    """Where to calibrate: as typed, or the fewest frequencies that serve a band START:STOP, or else the course's."""
    if text is None:
        return calibration_plan(*USUAL_BAND)
    band = parse_frequencies(f"{text}:2", name) if text.count(":") == 1 else None
    return calibration_plan(*band) if band else parse_frequencies(text, name)
