"""Each point's two results: the handout's with all the bench's errors, and the best estimate with those left."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labctl.reduction.detector import Vector
from labctl.reduction.model import own
from labctl.reduction.model.bench import BenchModel
from labctl.reduction.model.evidence import FIELD, PHASE, TRENDS
from labctl.reduction.model.own import Effects
from labctl.reduction.results import Result, Source, Term, frequency_of
from labctl.theory.arrays import Complexes

OWN_SHARE = 0.7
"""Of a short's scatter, the share of the variance that is taken not to recur with its load. A judgement.

A sheet does not say whether the dial was touched in between, and a mark or a habit that is off is off both times."""
_SHOWN_SHARE = 0.8
"""A known error b counts as a standard deviation of this × b. The region then reaches 2 b, and still holds 95 %."""
_MOST_SOURCES = 40


def with_best(results: Sequence[Result], names: Sequence[tuple[str, str]], bench: BenchModel) -> list[Result]:
    """The results, each with the bench's errors and its `best`. `names` are those of each one's short and load.

    The best estimate sets the load against the smooth run of all the shorts in place of its own, and then takes
    the reflections out: Γ = (g - h)/(1 + h).
    """
    if not results:
        return []
    fit, shared = bench.fit, bench.evidence.shared
    mean, spread = fit.mean[-shared:], fit.spread[-shared:, -shared:]
    g = np.array([each.reflection for each in results], dtype=complex)
    forward, back = bench.joints.terms(np.array([bench.turning(frequency_of(each)) for each in results]))
    design = np.hstack([np.zeros((len(g), TRENDS)), forward - back * g[:, None]])
    here = np.array([(each.point.scale, each.point.z0) == bench.line for each in results])
    h = here * (design @ mean)
    per_unknown = -design * ((1 + g) / (1 + h) ** 2)[:, None]
    # Rows from another line learn nothing from this one's shorts but how large its reflections may be.
    prior = np.array(fit.sizes)[bench.evidence.field[-shared:]]
    unknown = np.where(here[:, None], per_unknown @ spread, per_unknown * prior)

    places = [bench.places.get(id(each.short), -1) for each in results]
    left, slopes, used = (each[:, places] for each in bench.short_errors())
    shares, common = _removable(results, places, bench)
    shares *= used
    smooth = g * np.exp(shares[0] * left[0] + 1j * shares[1] * left[1])
    best = (smooth - h) / (1 + h)
    by_run = shares[0, :, None] * slopes[0] + 1j * shares[1, :, None] * slopes[1]
    term: Term = "calibration" if bench.calibration else "residual"
    rows = _as_effects(unknown, "residual", names)
    bests = _as_effects(unknown - best[:, None] * (by_run @ spread), term, names)

    finished = []
    for index, (result, (short, load)) in enumerate(zip(results, names, strict=True)):
        of_short, others = own.reading_errors(result, fit.sizes.care)
        of_short |= own.short_errors(result, bench, short)
        others |= own.load_errors(result, bench, load)
        # What the evidence shows of the reflections is, for the handout's result, an error that it keeps.
        shown = {
            Source("residual", "shown"): complex(_SHOWN_SHARE * h[index] * (1 + g[index]) / (1 + h[index]))
        }
        kept = _less(of_short, complex(g[index]), *shares[:, index].tolist())
        kept[Source("flexing", f"{short} recurs")] = complex(1j * g[index] * shares[1, index] * common[index])
        estimate = replace(result, reflection=complex(best[index]), effects=others | kept | bests[index])
        finished.append(replace(result, effects=others | of_short | rows[index] | shown, best=estimate))
    return finished


def _removable(results: Sequence[Result], places: Sequence[int], bench: BenchModel) -> tuple[Vector, Vector]:
    """The share of each short's own scatter, in size and in phase, that its load does not have too.

    Also the standard deviation of the phase that they do have in common.
    """
    rows, sizes = bench.evidence.rows, np.array(bench.fit.sizes)
    noise = np.ones((len(bench.shorts) + 1, len(sizes)))
    noise[rows.source[rows.kind == PHASE]] = rows.noise[rows.kind == PHASE]
    variances = noise[places] * sizes**2
    untouched = np.array([each.point.same_setting for each in results])
    whole = variances.sum(axis=1)
    alone = OWN_SHARE * (whole - untouched * variances[:, FIELD["dial"]] - variances[:, FIELD["echoes"]])
    return np.array([np.full(len(results), OWN_SHARE), alone / whole]), np.sqrt(whole - alone)


def _less(effects: Effects, g: complex, size: float, phase: float) -> Effects:
    """The effects with these shares taken off their parts along g and across it."""
    if not g:
        return dict(effects)
    parts = ((source, effect / g) for source, effect in effects.items())
    return {source: g * complex(each.real * (1 - size), each.imag * (1 - phase)) for source, each in parts}


def _as_effects(errors: Complexes, term: Term, names: Sequence[tuple[str, str]]) -> list[Effects]:
    """Each row of errors by source. Beyond `_MOST_SOURCES`, the lesser ones are summed for each point apart."""
    rest = np.zeros((len(errors), 0))
    if errors.shape[1] > _MOST_SOURCES:
        errors = errors @ np.linalg.eigh((errors.conj().T @ errors).real)[1][:, ::-1]
        errors, lesser = errors[:, :_MOST_SOURCES], errors[:, _MOST_SOURCES:]
        # Two errors at right angles with the same Σ|e|² and Σe² have the same covariance.
        power, square = np.sum(np.abs(lesser) ** 2, axis=1), np.sum(lesser**2, axis=1)
        axes = np.sqrt(np.maximum(power[:, None] + np.abs(square)[:, None] * [1, -1], 0) / 2) * [1, 1j]
        rest = axes * np.exp(0.5j * np.angle(square))[:, None]
    sources = [Source(term, f"joint {index}") for index in range(errors.shape[1])]
    return [
        dict(zip(sources, row, strict=True))
        | {Source(term, f"{load} joints {n}"): e for n, e in enumerate(extra)}
        for row, extra, (_, load) in zip(errors.tolist(), rest.tolist(), names, strict=True)
    ]
