"""How large each kind of error is on this bench. Every likely size is weighed by how well it accounts for the evidence.

The priors are estimates of ordinary parts, adjusted on the simulator's benches. `docs/benchmarks.md` has the checks.
"""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from labctl.reduction.detector import Vector
from labctl.reduction.formulas import rho_from_vswr
from labctl.reduction.tolerances import reading_stated


class Sizes(NamedTuple):
    """Standard deviations. The reflections are in Γ; the defaults are an ordinary worn bench's."""

    at_load: float = 0.024
    """The reflection of the load's own connector, which turns all the shorts alike."""
    along: float = 0.028
    """The other reflections together, which make the shorts ripple."""
    echoes: float = 0.003
    """What the model leaves out, at each reading: echoes between joints, and the probe's own load."""
    care: float = 1.0
    """The errors of a person's reading, as a share of those assumed."""
    flex: float = 0.3e-3
    """Metres by which the cable's length changes from one reading to the next."""
    dial: float = 1e-3
    """The frequency's resetting error, as a share of it."""
    marks: float = 2e-3
    """How far the dial's marks are from true, as a share."""
    contact: float = 0.002
    """The change of a short's ρ from one reading to the next, by the contact's resistance."""
    scatter: float = 1.0
    """The standards' errors of reading, as a share of those assumed."""
    match: float = 0.04
    """The match's own reflection."""
    change: float = 0.002
    """How much the reflections have changed since the calibration."""
    unit: float = 1.0
    """The size of whatever has a fixed prior."""


class Choices(NamedTuple):
    """Alternatives for some fields of `Sizes`: a row of `values` and a prior weight for each."""

    fields: tuple[str, ...]
    values: Vector
    prior: Vector

    def __matmul__(self, other: "Choices") -> "Choices":
        """Every pair of one of these and one of the other's."""
        mine, theirs = np.divmod(np.arange(len(self.prior) * len(other.prior)), len(other.prior))
        values = np.hstack([self.values[mine], other.values[theirs]])
        return Choices(self.fields + other.fields, values, self.prior[mine] * other.prior[theirs])

    def variances(self, sizes: Sizes) -> Vector:
        """The squares of the `sizes`, with each alternative put in: a row for each."""
        table = np.tile(sizes, (len(self.prior), 1))
        table[:, [Sizes._fields.index(name) for name in self.fields]] = self.values
        return np.asarray(table**2)


def choices(fields: str, table: Mapping[Any, float]) -> Choices:
    """The `table` gives the prior weight of each value of one field, or of each tuple of values of several."""
    return Choices(
        tuple(fields.split()), np.reshape(list(table), (len(table), -1)), np.array([*table.values()])
    )


_WEAR = {0.003: 0.17, 0.008: 0.04, 0.024: 0.31, 0.039: 0.34, 0.065: 0.11, 0.12: 0.03}
"""The prior of a bench's whole rms reflection: precision parts, ordinary ones of VSWR 1.02 to 1.06, or bad ones."""
_LUCK = {0.35: 0.2, 0.8: 0.42, 1.5: 0.38}
"""The ripple, as a share of what such parts make on average. A few joints may cancel, or add up."""
AT_LOAD_SHARE = 0.5
"""The share of the power that is reflected at the load's end, which has about half of the plugs and joints."""
_FLEX = {0.15e-3: 0.25, 0.35e-3: 0.3, 0.7e-3: 0.12, 1.5e-3: 0.025, 3e-3: 0.005}
"""Metres: a tenth to over half a millimetre for a sound cable, and more for a loose plug."""
_CAREFUL, _CAREFUL_ODDS = 0.62, 0.3
"""A careful reader's errors as a share of those assumed, and the prior of one with a cable that does not flex."""
_DIALS = {0.0: 0.6, 300e-6: 0.08, 600e-6: 0.11, 1200e-6: 0.12, 2400e-6: 0.07, 5000e-6: 0.02}
"""A synthesiser, or a dial that resets to between 0.03 and 0.5 %."""
_MARKS_PER_DIAL, _WORST_MARKS = 10.0, 4e-3
"""A dial's marks are true to about 0.4 %, unless it resets so well that it is hardly a dial."""
_CONTACT = {0.0003: 0.45, 0.0015: 0.35, 0.005: 0.18, 0.015: 0.02}
"""2R/Z0, for a contact's resistance that changes by 0.01 to 0.4 Ω."""
SCATTER = choices("scatter", {0.5: 0.15, 0.7: 0.25, 1.0: 0.35, 1.5: 0.15, 2.5: 0.07, 5.0: 0.03})
CHANGE = choices("change", {0.002: 0.8, 0.006: 0.1, 0.015: 0.05, 0.04: 0.05})
"""Connectors that were only made again, a loose one, or other parts altogether."""
RATED_SHARE = 0.8
"""A match's rms reflection, as a share of the worst that it is rated for."""
_CHEAP = {1.12: 0.6, 1.2: 0.3, 1.5: 0.1}
"""The prior of the worst VSWR of a termination that nobody has a rating for."""
_AT_ONCE = 16_000
"""How many numbers' worth of matrices are factored together: few enough to stay in the processor's cache."""


def wear(stated: Mapping[str, float], coarse: bool = False) -> Choices:
    """The sizes of the line's reflections. A `coarse` choice of them serves to find a misread short."""
    lucks = {1.0: 1.0} if coarse and "residual_vswr" not in stated else _LUCK
    wholes = {rho_from_vswr(stated["residual_vswr"]): 1.0} if "residual_vswr" in stated else _WEAR
    table = {}
    for (whole, weight), (luck, odds) in product(wholes.items(), lucks.items()):
        along = whole * luck * math.sqrt(1 - AT_LOAD_SHARE)
        echoes = math.hypot(0.05 * whole, 2 * along**2)
        table[whole * math.sqrt(AT_LOAD_SHARE), along, echoes] = weight * odds
    return choices("at_load along echoes", table)


def repeatability(stated: Mapping[str, float]) -> Choices:
    """What scatters the shorts' phases: the reading, the cable and the dial. Stating one leaves the others free."""
    careful = 1.0 if reading_stated(stated) else _CAREFUL
    if "flex_mm" in stated:
        steady = usual = dict.fromkeys(((care, stated["flex_mm"] * 1e-3) for care in (careful, 1.0)), 0.5)
    else:
        steady = {(careful, 0.0): _CAREFUL_ODDS} | {(1.0, flex): odds for flex, odds in _FLEX.items()}
        usual = {(1.0, Sizes().flex): 1.0}
    dials = {stated["frequency_ppm"] * 1e-6: 1.0} if "frequency_ppm" in stated else _DIALS
    table = {}
    for dial, weight in dials.items():
        # Beside a dial that is itself unknown, the cable's part cannot be told, and is taken as usual.
        for (care, flex), odds in (usual if dial and len(dials) > 1 else steady).items():
            table[care, flex, dial, min(_MARKS_PER_DIAL * dial, _WORST_MARKS)] = weight * odds
    return choices("care flex dial marks", table)


def contact(stated: Mapping[str, float]) -> Choices:
    """What scatters the shorts' sizes. A cable that is stated not to flex has sound contacts too."""
    return choices("contact", {0.0: 1.0} if stated.get("flex_mm") == 0 else _CONTACT)


def match(vswr: float | None, reflection: float | None) -> Choices:
    """The size of a match's reflection: by the `vswr` that it is rated for, else as stated, else a cheap one's."""
    if vswr is None and reflection is not None:
        return choices("match", {reflection: 1.0})
    rated = {vswr: 1.0} if vswr else _CHEAP
    return choices("match", {RATED_SHARE * rho_from_vswr(each): weight for each, weight in rated.items()})


def weigh(options: Choices, sizes: Sizes, parts: Vector, observed: Vector) -> Sizes:
    """The `sizes`, with the options' fields at their posterior rms.

    `parts` holds the covariance of the `observed` values for a unit of each field of `Sizes`.
    """
    variances, count = options.variances(sizes), len(observed)
    # Bordered by the observations, one Cholesky factor gives both the determinant and χ².
    bordered = np.zeros((len(parts), count + 1, count + 1))
    bordered[:, :count, :count] = parts
    bordered[-1, count, :count], bordered[-1, count, count] = observed, 1e30
    flat, step, deviances = bordered.reshape(len(parts), -1), max(_AT_ONCE // (count + 1) ** 2, 1), []
    for start in range(0, len(variances), step):
        root = np.linalg.cholesky((variances[start : start + step] @ flat).reshape(-1, count + 1, count + 1))
        logs = np.log(root.diagonal(0, 1, 2)[:, :count])
        deviances.append((2 * logs + root[:, count, :count] ** 2).sum(axis=1))
    weights = _normalised(np.log(options.prior) - np.concatenate(deviances) / 2)
    return Sizes(*np.sqrt(weights @ variances).tolist())


MISREAD_ODDS = 0.01


def misread(options: Choices, sizes: Sizes, parts: Vector, phases: Vector) -> tuple[int, float] | None:
    """The place and the error of the short, if there is one, that is nine times as likely misread as not."""
    covariance = np.tensordot(options.variances(sizes), parts, 1)
    inverse = np.linalg.inv(covariance)
    pull, stiffness = inverse @ phases, np.diagonal(inverse, axis1=1, axis2=2)
    whole = (np.log(options.prior) - (pull @ phases + np.linalg.slogdet(covariance)[1]) / 2)[:, None]
    # A misread short may have any phase: its own likelihood, given the others, gives way to 1/2π.
    without = (pull**2 / stiffness - np.log(2 * np.pi * stiffness)) / 2 + math.log(MISREAD_ODDS)
    weights = _normalised(np.hstack([whole + without, whole]))[:, :-1]
    worst = int(np.argmax(odds := weights.sum(axis=0)))
    if odds[worst] < 0.9:
        return None
    return worst, float(weights[:, worst] @ (pull / stiffness)[:, worst] / odds[worst])


def _normalised(logs: Vector) -> Vector:
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())
