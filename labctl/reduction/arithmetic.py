"""A check of the impedances that a sheet's author worked out, and the classic mistake that explains a wrong one.

Each classic mistake is made on the author's own readings, and the answer is compared with theirs in the Γ plane,
where an error of reading a Smith chart is the same size everywhere.
"""

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from labctl.dataset import Stated
from labctl.language import Language, Message
from labctl.reduction.formulas import db_from_vswr, impedance_from_reflection, rho_from_vswr, vswr_from_rho
from labctl.reduction.results import Reduction, Result
from labctl.rounding import Uncertain, fixed

StatedVerdict = Literal["right", "sign", "no-loss-correction", "half-angle", "normalised", "ten-log", "other"]

BY_EYE = 0.04
"""How far in Γ an answer may lie from the exact one: 3 mm on a Smith chart 15 cm across. Rounding adds to it."""
_USUAL_SCATTER, _ITS_WEIGHT = 0.008, 4
"""The scatter in Γ expected of a file, and how many of its own numbers that counts for. By judgement."""
_DECISIVE = 12.0
"""The fall in χ² by which a mistake must fit a whole file better than the right arithmetic does. By judgement."""
_STEP_SHOWN = {"sign": "_shift", "half-angle": "_shift", "ten-log": "_db", "normalised": "_z0"}


class Ohms(NamedTuple):
    """An impedance, or its magnitude, as a message prints it."""

    value: complex | float

    def text(self, language: Language = "en") -> str:
        decimals = 1 if abs(self.value) >= 10 else 2
        real = fixed(self.value.real, decimals, language)
        if not isinstance(self.value, complex):
            return f"|Z| = {real}"
        sign = "-" if round(self.value.imag, decimals) < 0 else "+"
        return f"Z = {real} {sign} j{fixed(abs(self.value.imag), decimals, language)}"


class Working(NamedTuple):
    """One way through a row: the load's VSWR as a ratio, Γ, and the impedance that Z/Z0 is multiplied by."""

    verdict: StatedVerdict
    vswr: float
    reflection: complex
    z0: float

    def miss(self, stated: Stated) -> float:
        """How far in Γ the author's answer lies from this one."""
        own = impedance_from_reflection(self.reflection, self.z0)
        theirs = stated.impedance
        if theirs is None:
            theirs = cmath.rect(stated.magnitude or 0.0, cmath.phase(own))
        return abs((theirs - self.z0) / ((theirs + self.z0) or 1e-12) - self.reflection)

    def allowance(self, step: float) -> float:
        """How far in Γ an answer may lie and still count as this one, where R and X are rounded to `step`."""
        return BY_EYE + min(BY_EYE, step / math.sqrt(2) * abs(1 - self.reflection) ** 2 / (2 * self.z0))

    def message(self, result: Result, theirs: "Working") -> Message:
        """This working of a row, with the step at which `theirs` goes wrong, and from the same pair of minima."""
        size, halved = abs(self.reflection), theirs.verdict == "half-angle"
        cycles = cmath.phase(-(theirs if halved else self).reflection) / (2 * math.pi) / (1 if halved else 2)
        step = _STEP_SHOWN.get(theirs.verdict, "") if result.shift is not None else "_analyser"
        return Message(
            f"arithmetic.working{step}",
            db=db_from_vswr((result.load and result.load.vswr) or math.inf),
            vswr=self.vswr,
            corrected=Uncertain(vswr_from_rho(size) if size < 1 else None, None),
            shift=round(cycles * (result.wavelength or 0), 4) + 0,
            turn=round(cycles * (360 if self.verdict == "half-angle" else 720)),
            magnitude=size,
            degrees=round(math.degrees(cmath.phase(self.reflection))),
            z0=self.z0,
            impedance=Ohms(impedance_from_reflection(self.reflection, self.z0)),
        )


@dataclass(frozen=True)
class ArithmeticCheck:
    """The `verdict` on a file's own impedances, and on each of its `rows`: None for a row that states none.

    `message` says it once for the whole file, and for a mistake works one row both ways.
    """

    verdict: StatedVerdict
    rows: tuple[StatedVerdict | None, ...]
    message: Message


def _workings(result: Result, z0: float) -> Iterator[Working]:
    """The right working, and then each mistaken one. Some mistakes can be made in two ways."""
    gamma = result.reflection or 0j
    vswr = (result.load and result.load.vswr) or math.inf
    yield Working("right", vswr, gamma, z0)
    yield Working("sign", vswr, gamma.conjugate(), z0)
    yield Working("normalised", vswr, gamma, 1.0)
    if result.shift is None:
        return
    turn, rho, squared = gamma / abs(gamma), rho_from_vswr(vswr), rho_from_vswr(vswr**2)
    yield Working("no-loss-correction", vswr, rho * turn, z0)
    # Any pair of minima serves for 2βd. For βd, a pair half a wavelength further apart turns the answer round.
    for side in (1, -1):
        yield Working("half-angle", vswr, side * abs(gamma) * cmath.sqrt(-turn), z0)
    short = result.short and result.short.vswr
    yield Working("ten-log", vswr**2, squared / (rho_from_vswr(short**2) if short else 1) * turn, z0)
    yield Working("ten-log", vswr**2, squared * abs(gamma) / rho * turn, z0)
    yield Working("ten-log", vswr, gamma * abs(gamma) / rho, z0)  # 20 log ρ taken for the one-way loss


class _Row:
    """One stated impedance, with the nearest working of each kind."""

    def __init__(self, result: Result, stated: Stated, z0: float, step: float) -> None:
        step, stated = step * (z0 if stated.normalised else 1), stated.in_ohms(z0)
        self.result, self.stated = result, stated
        self.workings: dict[StatedVerdict, Working] = {}
        usable = (each for each in _workings(result, z0) if each.reflection != 1)
        for each in sorted(usable, key=lambda working: working.miss(stated)):
            self.workings.setdefault(each.verdict, each)
        self.misses = {verdict: each.miss(stated) for verdict, each in self.workings.items()}
        self.fitting = [
            name for name, each in self.workings.items() if self.misses[name] <= each.allowance(step)
        ]

    def verdict(self, habit: StatedVerdict) -> StatedVerdict:
        """This row's verdict: the file's `habit` or the right working if either fits, else the nearest that does."""
        favoured = [each for each in self.fitting if each in (habit, "right")]
        if "right" in favoured and self.misses["right"] < self.misses[favoured[0]] + 1e-3:
            return "right"
        return next(iter(favoured or self.fitting), "other")


def _rounding_step(stated: Sequence[Stated]) -> float:
    """The step to which the author rounded R and X, such as 0.1; 0 if they were not rounded."""
    parts = [part for each in stated if (z := each.impedance or each.magnitude) for part in (z.real, z.imag)]
    steps = (10.0**-places for places in range(4) if all(abs(round(x, places) - x) < 1e-9 for x in parts))
    return next(steps, 0.0)


def _habit(rows: Sequence[_Row]) -> StatedVerdict:
    """The mistake that fits the file as a whole decisively better than the right working; else "right".

    A missing loss correction moves Γ by less than a chart is read to, and shows only in all rows together.
    """
    best: tuple[float, StatedVerdict] = (_DECISIVE, "right")
    for verdict in dict.fromkeys(each for row in rows for each in row.fitting):
        telling = [row for row in rows if {verdict, "right"} & set(row.fitting)]
        own, right = (
            sum(min(row.misses.get(name, 1), 2 * BY_EYE) ** 2 for row in telling)
            for name in (verdict, "right")
        )
        variance = (own + _ITS_WEIGHT * _USUAL_SCATTER**2) / (2 * len(telling) + _ITS_WEIGHT)
        best = max(best, ((right - own) / variance, verdict))
    return best[1]


def _message(verdict: StatedVerdict, rows: Sequence[_Row], verdicts: Sequence[StatedVerdict]) -> Message:
    if verdict == "right":
        return Message("arithmetic.agrees", count=len(rows))
    alike = [row for row, own in zip(rows, verdicts, strict=True) if own == verdict]
    row = max(alike, key=lambda each: each.misses["right"] - 3 * each.misses.get(verdict, 0))
    written = row.stated.impedance if row.stated.impedance is not None else row.stated.magnitude or 0.0
    theirs = row.workings.get(verdict, row.workings["right"])
    values = {
        "wrong": sum(each != "right" for each in verdicts),
        "count": len(rows),
        "where": row.result.point.place,
        "right": row.workings["right"].message(row.result, theirs),
        "stated": Ohms(written),
    }
    if verdict == "other":
        return Message("arithmetic.unexplained", **values)
    mistake = Message(f"arithmetic.mistake_{verdict}")
    return Message(
        "arithmetic.mistaken",
        mistake=mistake,
        alike=len(alike),
        theirs=theirs.message(row.result, theirs),
        **values,
    )


def check_arithmetic(reduction: Reduction) -> ArithmeticCheck | None:
    """Judge the impedances that a sheet states, against the handout's own result; None if it states none.

    A file is right if every row is. Otherwise its verdict is the commonest among its wrong rows.
    """
    found = {
        index: (own, stated)
        for index, result in enumerate(reduction.results)
        if (stated := result.point.stated) and (stated.impedance, stated.magnitude) != (None, None)
        if (own := result.handout).reflection not in (None, 1)
    }
    if not found:
        return None
    step = _rounding_step([stated for _, stated in found.values()])
    rows = [_Row(own, stated, own.point.z0 or reduction.dataset.z0, step) for own, stated in found.values()]
    habit = _habit(rows)
    verdicts = [row.verdict(habit) for row in rows]
    wrong: Counter[StatedVerdict] = Counter(each for each in verdicts if each != "right")
    verdict: StatedVerdict = max(wrong, key=lambda each: (wrong[each], each == "other"), default="right")
    by_index = dict(zip(found, verdicts, strict=True))
    every = tuple(by_index.get(index) for index in range(len(reduction.results)))
    return ArithmeticCheck(verdict, every, _message(verdict, rows, verdicts))
