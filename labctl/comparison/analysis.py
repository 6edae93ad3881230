"""A whole reduction, compared with theory."""

import math
from collections.abc import Sequence

import numpy as np

from labctl.comparison.causes import fit_causes
from labctl.comparison.findings import findings
from labctl.comparison.lone import change_from_lone
from labctl.comparison.pairs import Pair, covariance, pair_up
from labctl.comparison.results import CausesFit, Change, Comparison, Entry
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.results import Reduction
from labctl.theory.impedance import Model

MOST_FITTED = 200
"""A longer run is thinned evenly for the fit, whose cost goes as the cube of the points."""


def compare(reduction: Reduction, model: Model = "mom") -> Comparison:
    """Set each result of a `reduction` beside its theory, and fit the usual causes of the differences.

    `model` is "mom" (the moment method), "schelkunoff" or "emf". A geometry or frequency that the model
    cannot take gives a warning, and None for its entries.

    >>> reduction = labctl.reduce_dataset(labctl.read_path("data/sheets/simulated-sheet.csv"))
    >>> round(labctl.compare(reduction).entries[2].theory.real)
    36
    """
    pairs, warnings = pair_up(reduction, model)
    entries = {pair.index: _entry(pair, change_from_lone(pair, pairs, reduction, model)) for pair in pairs}
    fit = _fit([pair for pair in pairs if pair.result.uncertainty and not pair.result.slip], model, warnings)
    return Comparison(
        model,
        tuple(entries.get(index) for index in range(len(reduction.results))),
        fit,
        tuple(findings(list(entries.values()), fit)),
        tuple(warnings),
    )


def _entry(pair: Pair, change: Change | None) -> Entry:
    impedance, reflection = pair.result.impedance, pair.measured_reflection
    apart = None if reflection is None else reflection - pair.theory_reflection
    distance = None
    if apart is not None and pair.result.uncertainty is not None:
        vector = np.array([apart.real, apart.imag])
        distance = math.sqrt(vector @ np.linalg.solve(covariance([pair]), vector))
    return Entry(
        frequency=pair.frequency,
        theory=pair.theory,
        theory_uncertainty=pair.theory_uncertainty,
        theory_reflection=pair.theory_reflection,
        difference=None if impedance is None else impedance - pair.theory,
        distance=distance,
        change=change,
    )


def _fit(pairs: Sequence[Pair], model: Model, warnings: list[Message]) -> CausesFit | None:
    if not pairs:
        return None
    if model != "mom":
        warnings.append(Message("comparison.closed_form", model=model))
    try:
        return fit_causes(pairs[:: math.ceil(len(pairs) / MOST_FITTED)], model)
    except InputError as error:
        warnings.append(Message("comparison.no_fit", why=error.message))
        return None
