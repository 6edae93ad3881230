"""A whole dataset, reduced: standing waves, the bench's model, Γ, corrections, slips, Z, and resonance."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from labctl.dataset import Dataset, Reflection, Scale
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.corrections import corrected
from labctl.reduction.impedance import with_impedance, with_reflection
from labctl.reduction.model.bench import BenchModel, model_bench
from labctl.reduction.model.best import with_best
from labctl.reduction.model.grade import grade_of
from labctl.reduction.resonance import find_resonance
from labctl.reduction.results import MeasuredResonance, Reduction, Result, Slip
from labctl.reduction.slips.direction import turns_clockwise
from labctl.reduction.slips.find import load_slips, short_slips, wrong_direction
from labctl.reduction.slips.throughout import shared_slips
from labctl.reduction.standards import label_unlikeness, standard_of
from labctl.reduction.waves.points import PointWaves, flagged

OTHER: dict[Scale, Scale] = {"toward-load": "toward-generator", "toward-generator": "toward-load"}
_SAID_ONCE = ("slip.scale", "slip.one_of_ratios", "slip.one_of_decibels", "slip.one_of_maxima")


def reduce_dataset(dataset: Dataset, theory: bool = True) -> Reduction:
    """Turn each point of a `dataset` into an impedance with its uncertainty, and find each antenna's f0 and Q.

    A point that cannot be reduced is kept, flagged. Raises InputError if the scale's direction is needed,
    not given, and not shown by the data. Slips are looked for with the help of the `theory`, unless that is
    turned off to save loading the solver.

    >>> reduction = labctl.reduce_dataset(labctl.read_path("data/sheets/simulated-sheet.csv"))
    >>> round(reduction.results[2].impedance.real)
    36
    """
    notes, warnings = list(dataset.notes), list(dataset.warnings)
    waves = PointWaves(dataset, notes, warnings)
    read = [waves.result(point) for point in dataset.points]
    spare = [waves.result(point).but(flags=()) for point in dataset.spare_shorts]

    def on_scale(scale: Scale) -> tuple[BenchModel, list[Result]]:
        bench = model_bench(read + spare, dataset, scale)
        return bench, _reflections(read, scale, dataset, bench, waves)

    scale = dataset.scale or "toward-generator"
    bench, results = on_scale(scale)
    if unlike := [name for name, own in _by_label(results).items() if _is_mislabelled(name, own, dataset.z0)]:
        return reduce_dataset(_as_antennas(dataset, unlike), theory)
    undirected = [result for result in results if result.shift is not None and result.point.scale is None]
    if dataset.scale is None and undirected:
        clockwise = turns_clockwise(undirected)
        if clockwise is None:
            raise InputError(Message("reduction.scale_unknown", source=dataset.source))
        if not clockwise:
            scale = OTHER[scale]
            bench, results = on_scale(scale)
        notes.append(Message("reduction.scale_inferred", scale=Message(f"reduction.{scale}")))
    warnings += bench.doubts
    _say_losses(results, dataset, notes, warnings)

    geometries = dataset.geometries if theory else {}
    directed = dataset.scale or any(point.scale for point in dataset.points)
    against = wrong_direction(results, bench, geometries, dataset.z0) if directed else None
    if against:
        other = Message(f"reduction.{OTHER[scale]}")
        warnings.append(Message("slip.scale_contradicted", why=against, scale=other, flag=OTHER[scale]))
    results = corrected(results, dataset, bench, notes, warnings)
    judged = _with_slips(results + spare, short_slips(results + spare, bench, scale))
    results, spare = judged[: len(results)], judged[len(results) :]
    if against:
        mirrored = Slip("scale", Message("slip.scale"))
        results = _with_slips(
            results, {n: mirrored for n, each in enumerate(results) if each.shift is not None}
        )
    else:
        misread, said = shared_slips(results, geometries, dataset.z0)
        results = _with_slips(results, misread)
        results = _with_slips(results, load_slips(results, scale, geometries, dataset.z0))
        warnings += said
    results = [_finished(result, result.point.z0 or dataset.z0) for result in results]

    for result in results + spare:
        warnings += (
            Message("reduction.at", where=result.point.place, flag=flag) for flag in _worth_saying(result)
        )
    resonances = _resonances(results, dataset, notes, warnings)
    grade = grade_of(results, bench, dataset.tolerances, dataset.z0)
    notes += [grade.sentence] if grade else []
    return Reduction(
        dataset,
        scale if undirected else dataset.scale,
        bench.tolerances,
        tuple(results),
        resonances,
        tuple(notes),
        tuple(warnings),
        grade,
        tuple(spare),
    )


def _by_label(results: Sequence[Result]) -> dict[str, list[Result]]:
    labels = defaultdict(list)
    for result in results:
        labels[result.point.antenna].append(result)
    return labels


def _is_mislabelled(name: str, own: Sequence[Result], z0: float) -> bool:
    """Whether a standard's label is on an antenna. An analyser's raw sweep may read anything, so it must resonate."""
    if label_unlikeness(own, z0) <= 1:
        return False
    if not isinstance(own[0].point.load, Reflection):
        return True
    return find_resonance(name, [with_impedance(each, z0) for each in own], None, z0).f0 is not None


def _as_antennas(dataset: Dataset, labels: Sequence[str]) -> Dataset:
    """The dataset with these labels, which only look like standards', taken as antennas, and a warning for each."""
    points = (replace(each, is_antenna=True) if each.antenna in labels else each for each in dataset.points)
    said = (Message("lookalike.antenna", name=label) for label in labels)
    return replace(dataset, points=tuple(points), warnings=(*dataset.warnings, *said))


def _reflections(
    read: Sequence[Result], scale: Scale, dataset: Dataset, bench: BenchModel, waves: PointWaves
) -> list[Result]:
    """Each result that has its standing waves, with the handout's Γ and its best estimate."""
    results, names = list(read), {}
    for index, result in enumerate(read):
        if result.load is None:
            continue
        own = waves.name(result.short), waves.name(result.load)
        try:
            results[index] = with_reflection(
                result, result.point.scale or scale, dataset.cable_loss_db, bench, own
            )
            names[index] = own
        except InputError as error:
            results[index] = flagged(result, error)
    estimated = with_best([results[index] for index in names], list(names.values()), bench)
    for index, result in zip(names, estimated, strict=True):
        results[index] = result
    return results


def _say_losses(
    results: Sequence[Result], dataset: Dataset, notes: list[Message], warnings: list[Message]
) -> None:
    count = sum(r.shift is not None and (r.short is None or r.short.vswr is None) for r in results)
    if count and dataset.cable_loss_db is None:
        warnings.append(Message("reduction.uncorrected", count=count))
    elif count:
        notes.append(Message("reduction.given_loss", count=count, db=dataset.cable_loss_db))


def _with_slips(results: Sequence[Result], slips: Mapping[int, Slip]) -> list[Result]:
    return [
        result.but(slip=slips[index], flags=(*result.flags, slips[index].message))
        if index in slips
        else result
        for index, result in enumerate(results)
    ]


def _finished(result: Result, z0: float) -> Result:
    """The result with its impedance and uncertainty, and likewise its handout's result and its best estimate."""
    handout, best = (each and with_impedance(each, z0) for each in (result.uncalibrated, result.best))
    return with_impedance(result.but(uncalibrated=handout, best=best), z0)


def _worth_saying(result: Result) -> list[Message]:
    """A result's flags, less those that are said once for many rows, and those that any open or match would raise."""
    usual = ("reduction.above_short", "reduction.matched") if standard_of(result.point) else ()
    return [flag for flag in result.flags if flag.key not in (*_SAID_ONCE, *usual)]


def _resonances(
    results: Sequence[Result], dataset: Dataset, notes: list[Message], warnings: list[Message]
) -> tuple[MeasuredResonance, ...]:
    """Each antenna's f0 and Q, with a note where three points or more give none.

    A standard has neither. One that resonates, and is half way to being unlike its name, draws a warning.
    """
    resonances = []
    for name, own in _by_label(results).items():
        shape = dataset.geometries.get(name), dataset.z0
        found = find_resonance(name, own, *shape)
        if standard_of(own[0].point):
            if found.f0 and label_unlikeness(own, dataset.z0) > 0.5:
                warnings.append(Message("lookalike.standard", name=name))
            found = MeasuredResonance(name)
        elif any(each.best for each in own):
            found = replace(found, best=find_resonance(name, [each.by_best for each in own], *shape))
        resonances.append(found)
        if found.remark and len(own) > 2:
            notes.append(Message("reduction.of_antenna", antenna=name, remark=found.remark))
    return tuple(resonances)
