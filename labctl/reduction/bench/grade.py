"""What the bench is good to, in one sentence."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from labctl.language import Message
from labctl.reduction.bench.errors import BenchErrors
from labctl.reduction.results import Grade, Result, Term

_ADVICE: dict[Term, str] = {
    "residual": "calibrate",
    "frequency": "dial",
    "position": "position",
    "attenuator": "attenuator",
    "calibration": "standards",
    "loss": "loss",
}


def grade_of(
    results: Sequence[Result], bench: BenchErrors, stated: Mapping[str, float], z0: float
) -> Grade | None:
    """Sum up the points' uncertainties. None where no point has one."""
    known = [result.uncertainty for result in results if result.uncertainty and not result.slip]
    if not known:
        return None
    good_to = math.sqrt(sum(each.ellipse()[0] ** 2 for each in known) / len(known))
    squares: Counter[Term] = Counter()
    for each in known:
        squares.update({term: size**2 for term, size in each.budget})
    limit: Term = max(squares, key=squares.__getitem__, default="noise")
    shorts = len(bench.run.shorts) - len(bench.misread) if bench.run else 0
    calibrated = all(result.uncalibrated for result in results if result.uncertainty)
    basis = (
        "calibrated"
        if calibrated
        else "stated"
        if "residual_vswr" in stated
        else "shorts"
        if shorts
        else "assumed"
    )
    advice = _ADVICE.get(limit, "readings")
    if limit == "frequency" and all(result.point.same_setting for result in results):
        advice = "counter"
    if (
        advice in ("calibrate", "dial")
        and min(squares["residual"], squares["frequency"]) > max(squares.values()) / 4
    ):
        advice = "either"
    if limit == "residual" and calibrated:
        advice = "standards"
    sentence = Message(
        "grade.sentence",
        basis=Message(f"grade.by_{basis}", count=shorts),
        good_to=good_to,
        ohms=float(f"{2 * z0 * good_to:.2g}"),
        z0=z0,
        advice=Message(f"grade.{advice}"),
    )
    return Grade(good_to, limit, shorts, bench.ripple, bench.care, sentence)
