"""One group's sheet or session, read and set beside the theory."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from labctl.errors import InputError
from labctl.export.files import own_names
from labctl.export.plan import COURSE_SPACING
from labctl.inputs.options import ReadOptions
from labctl.inputs.reader import read_path
from labctl.reduction.arithmetic import ArithmeticCheck, check_arithmetic
from labctl.reduction.formulas import reflection_from_impedance
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import MeasuredResonance, Reduction
from labctl.sheets.words import role_of
from labctl.theory.impedance import impedances

Z0 = 50.0
"""Every group's Γ is referred to this, so that they can be compared."""


class GroupPoint(NamedTuple):
    """The measured Γ of one of a group's results, and the theory's if the group gave dimensions."""

    index_in_group: int
    antenna: str
    frequency: float
    reflection: complex
    theory: complex | None
    slipped: bool

    @property
    def excess(self) -> complex:
        """Γ less the theory's, which takes out the group's own dimensions and frequencies; else Γ itself."""
        return self.reflection - (self.theory or 0)


@dataclass(frozen=True, eq=False)
class Group:
    """One group's results. `antennas` gives the class's name for each of its labels, such as thin for fino."""

    name: str
    reduction: Reduction
    arithmetic: ArithmeticCheck | None
    antennas: dict[str, str]
    points: Sequence[GroupPoint]
    spacing_assumed: bool

    @property
    def slips(self) -> int:
        return sum(each.slip is not None for each in self.reduction.results)

    @property
    def resonances(self) -> dict[str, MeasuredResonance]:
        return {self.antennas[each.antenna]: each for each in self.reduction.resonances if each.f0}


class FailedFile(NamedTuple):
    name: str
    source: str
    error: str


def group_names(paths: Sequence[Path]) -> list[str]:
    """Each path without the folders that all share, and without its ending unless another then has its name."""
    whole = own_names(paths)
    short = [name if path.is_dir() else name.with_suffix("") for name, path in zip(whole, paths, strict=True)]
    counts = Counter(short)
    return [(own if counts[own] == 1 else name).as_posix() for own, name in zip(short, whole, strict=True)]


def _antennas(reduction: Reduction) -> dict[str, str]:
    """The course's name for each label that has one, unless two of a group's labels would share it."""
    roles = {each.antenna: role_of(each.antenna) for each in reduction.resonances}
    counts = Counter(roles.values())
    return {label: role if role and counts[role] == 1 else label for label, role in roles.items()}


def _points(
    reduction: Reduction, antennas: dict[str, str], solved: Mapping[int, complex]
) -> Iterator[GroupPoint]:
    known: defaultdict[str, list[tuple[int, float, complex]]] = defaultdict(list)
    for index, result in enumerate(reduction.results):
        if result.point.frequency and result.impedance is not None:
            known[result.point.antenna].append((index, result.point.frequency, result.impedance))
    for label, own in known.items():
        theory: Sequence[complex | None] = [None] * len(own)
        if all(index in solved for index, _, _ in own):
            theory = [reflection_from_impedance(solved[index], Z0) for index, _, _ in own]
        elif geometry := reduction.dataset.geometries.get(label):
            with suppress(InputError):  # beyond the model, the group is still compared with the others
                theory = reflection_from_impedance(impedances(geometry, [f for _, f, _ in own]), Z0).tolist()
        for (index, frequency, z), predicted in zip(own, theory, strict=True):
            slipped = reduction.results[index].slip is not None
            yield GroupPoint(
                index, antennas[label], frequency, reflection_from_impedance(z, Z0), predicted, slipped
            )


def read_group(path: Path, name: str, options: ReadOptions) -> Group:
    """Read and reduce one group's file. Two rods whose spacing nobody gives are taken as the handout's."""
    dataset = read_path(path, options)
    lacking = [
        each.values["antenna"]
        for each in dataset.warnings
        if each.key == "sheets.no_geometry" and each.values["flag"] == "spacing"
    ]
    if lacking:
        spaced = {
            label: {**options.dimensions.get(label, {}), "spacing": COURSE_SPACING} for label in lacking
        }
        dataset = read_path(path, replace(options, dimensions={**options.dimensions, **spaced}))
    return group_of(name, reduce_dataset(dataset), bool(lacking))


def group_of(
    name: str,
    reduction: Reduction,
    spacing_assumed: bool = False,
    solved: Mapping[int, complex] | None = None,
) -> Group:
    """`solved` holds the theory's impedance by each result's index, where the caller has it already."""
    antennas = _antennas(reduction)
    points = list(_points(reduction, antennas, solved or {}))
    return Group(name, reduction, check_arithmetic(reduction), antennas, points, spacing_assumed)
