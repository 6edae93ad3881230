"""Each point's two results: the handout's with all the bench's errors, and the best estimate with those left."""

from collections.abc import Iterable, Sequence

import numpy as np

from labctl.reduction.detector import Vector
from labctl.reduction.effects import Effects, Register
from labctl.reduction.model import own
from labctl.reduction.model.bench import BenchModel
from labctl.reduction.model.evidence import FIELD, PHASE, TRENDS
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

    shorts = [bench.places.get(id(each.short), -1) for each in results]
    left, slopes, used = (each[:, shorts] for each in bench.short_errors())
    shares, common = _removable(results, shorts, bench)
    shares *= used
    smooth = g * np.exp(shares[0] * left[0] + 1j * shares[1] * left[1])
    best = (smooth - h) / (1 + h)
    by_run = shares[0, :, None] * slopes[0] + 1j * shares[1, :, None] * slopes[1]
    term: Term = "calibration" if bench.calibration else "residual"
    # What the evidence shows of the reflections is, for the handout's result, an error that it keeps.
    shown = _SHOWN_SHARE * h * (1 + g) / (1 + h)
    register = Register()
    of_rows = _Joints(np.column_stack([unknown[:, TRENDS:], shown]), "residual", "joint", register)
    of_bests = _Joints(unknown - best[:, None] * (by_run @ spread), term, "left", register)

    finished = []
    numbers = zip(best.tolist(), shares.T.tolist(), (1j * g * shares[1] * common).tolist(), strict=True)
    for index, (result, (short, load), (at, share, recurs)) in enumerate(
        zip(results, names, numbers, strict=True)
    ):
        of_short, others = own.reading_errors(result, fit.sizes.care)
        of_short |= own.short_errors(result, bench, short)
        others |= own.load_errors(result, bench, load)
        places = register.places([*others, *of_short, Source("flexing", f"{short} recurs")])
        kept = _less(of_short.values(), result.reflection or 0j, *share)
        estimate = result.but(
            reflection=at, effects=of_bests.effects(index, places, [*others.values(), *kept, recurs])
        )
        effects = of_rows.effects(index, places, [*others.values(), *of_short.values(), 0j])
        finished.append(result.but(effects=effects, best=estimate))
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


def _less(effects: Iterable[complex], g: complex, size: float, phase: float) -> list[complex]:
    """The effects with these shares taken off their parts along g and across it."""
    way = g / abs(g) if g else 1
    return [
        way * complex((each / way).real * (1 - size), (each / way).imag * (1 - phase)) for each in effects
    ]


class _Joints:
    """The points' `errors` from the reflections. Beyond `_MOST_SOURCES`, the lesser are summed for each point apart."""

    def __init__(self, errors: Complexes, term: Term, name: str, register: Register) -> None:
        self.register, count = register, min(errors.shape[1], _MOST_SOURCES)
        shared = register.places(Source(term, f"{name} {n}") for n in range(count))
        self.errors, self.places = errors, [shared] * len(errors)
        if errors.shape[1] > count:
            errors = errors @ np.linalg.eigh((errors.conj().T @ errors).real)[1][:, ::-1]
            # Two errors at right angles with the same Σ|e|² and Σe² have the same covariance.
            power, square = (
                np.sum(np.abs(errors[:, count:]) ** 2, axis=1),
                np.sum(errors[:, count:] ** 2, axis=1),
            )
            axes = np.sqrt(np.maximum(power[:, None] + np.abs(square)[:, None] * [1, -1], 0) / 2) * [1, 1j]
            self.errors = np.hstack([errors[:, :count], axes * np.exp(0.5j * np.angle(square))[:, None]])
            rests = ((Source(term, f"{name} at {row} {axis}") for axis in "ab") for row in range(len(errors)))
            self.places = [shared + register.places(each) for each in rests]

    def effects(self, row: int, places: list[int], changes: list[complex]) -> Effects:
        """One point's errors: these from the reflections, after its own."""
        every = np.array(places + self.places[row])
        return Effects(self.register.sources, every, np.concatenate([changes, self.errors[row]]))
