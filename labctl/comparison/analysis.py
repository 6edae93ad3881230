"""A whole reduction, compared with theory."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labctl.comparison.causes import fit_causes
from labctl.comparison.findings import findings, verdict
from labctl.comparison.lone import change_from_lone
from labctl.comparison.mounted import Mounted
from labctl.comparison.pairs import Pair, covariance, pair_up
from labctl.comparison.results import CausesFit, Change, Comparison, Entry, Steps
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.causes import as_mounted
from labctl.reduction.results import Reduction, squared_distance
from labctl.theory.impedance import Model


def compare(reduction: Reduction, model: Model = "mom", *, causes: bool = True) -> Comparison:
    """Set each result of a `reduction` beside its theory, and fit the usual causes of the differences.

    `model` is "mom" (the moment method), "schelkunoff" or "emf". A geometry or frequency that the model
    cannot take gives a warning, and None for its entries. Leaving out the `causes` saves most of the time.

    >>> reduction = labctl.reduce_dataset(labctl.read_path("data/sheets/simulated-sheet.csv"))
    >>> round(labctl.compare(reduction).entries[2].theory.real)
    36
    """
    pairs, warnings = pair_up(reduction, model)
    entries = {pair.index: _entry(pair, change_from_lone(pair, pairs, reduction, model)) for pair in pairs}
    fit = _explain(pairs, entries, reduction.dataset.offset or 0.0, model, warnings) if causes else None
    two_rods = [(pair.result.point.antenna, entries[pair.index]) for pair in pairs if pair.geometry.spacing]
    no_plate = any(pair.plate for pair in pairs)
    return Comparison(
        model,
        tuple(entries.get(index) for index in range(len(reduction.results))),
        fit,
        tuple(findings(list(entries.values()), fit, two_rods, no_plate)),
        tuple(warnings),
        tuple(verdict(cause) for cause in (fit.causes if fit else ()) if cause.verdict == "absent"),
    )


def _entry(pair: Pair, change: Change | None) -> Entry:
    impedance, reflection = pair.result.impedance, pair.measured_reflection
    apart = None if reflection is None else reflection - pair.theory_reflection
    distance = None
    if apart is not None and pair.result.uncertainty is not None:
        distance = math.sqrt(squared_distance(apart, covariance([pair]).tolist()))
    return Entry(
        frequency=pair.frequency,
        theory=pair.theory,
        theory_uncertainty=pair.theory_uncertainty,
        theory_reflection=pair.theory_reflection,
        difference=None if impedance is None else impedance - pair.theory,
        distance=distance,
        change=change,
    )


def _explain(
    pairs: Sequence[Pair], entries: dict[int, Entry], offset: float, model: Model, warnings: list[Message]
) -> CausesFit | None:
    """Fit the causes to the best estimates, and give each of the `entries` its steps and its verdict."""
    best = [replace(pair, result=pair.result.by_best) for pair in pairs if pair.result.reflection is not None]
    if not any(pair.result.uncertainty and not pair.result.slip for pair in best):
        return None
    if model != "mom":
        warnings.append(Message("comparison.closed_form", model=model))
    try:
        mounted = Mounted(best, model)
    except InputError as error:
        warnings.append(Message("comparison.no_fit", why=error.message))
        return None
    fit, values, explained = fit_causes(best, mounted)
    measured = np.array([pair.result.reflection for pair in best], dtype=complex)
    at_short = as_mounted(measured, mounted.frequency, mounted.z0, offset, 0.0)
    stages = np.array(
        [at_short, *mounted.undone(measured, values), [pair.theory_reflection for pair in best]]
    ).T.tolist()
    for pair, agrees, own in zip(best, explained, stages, strict=True):
        steps = Steps(pair.result.handout.reflection or 0j, *own)
        entries[pair.index] = replace(entries[pair.index], explained=agrees, steps=steps)
    return fit
