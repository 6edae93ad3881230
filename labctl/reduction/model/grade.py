"""What the bench is good to, in one sentence."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

from labctl.language import Message
from labctl.reduction.effects import squares_by_source
from labctl.reduction.model.bench import BenchModel
from labctl.reduction.results import Grade, Result, Term

_ADVICE: dict[Term, str] = {
    "residual": "calibrate",
    "frequency": "dial",
    "position": "position",
    "attenuator": "attenuator",
    "calibration": "standards",
    "loss": "loss",
    "law": "law",
    "flexing": "flexing",
    "room": "room",
    "offset": "offset",
}
_WORTH_SAYING = 0.9


def grade_of(
    results: Sequence[Result], bench: BenchModel, stated: Mapping[str, float], z0: float
) -> Grade | None:
    """Sum up the points' uncertainties. None where no point has one."""
    sound = [result for result in results if not result.slip]
    known = [result.uncertainty for result in sound if result.uncertainty]
    best = [result.best.uncertainty for result in sound if result.best and result.best.uncertainty] or known
    if not known:
        return None
    good_to, best_to = (math.sqrt(fmean(one.ellipse()[0] ** 2 for one in each)) for each in (known, best))
    squares: defaultdict[Term, float] = defaultdict(float)
    for (term, _), square in squares_by_source([each.effects for each in best]):
        squares[term] += square
    limit: Term = max(squares, key=squares.__getitem__, default="noise")
    shorts = len(bench.run.shorts) - len(bench.fit.misread) if bench.run else 0
    calibrated = bench.calibration is not None and math.isclose(good_to, best_to)
    basis = "stated" if "residual_vswr" in stated else "shorts" if shorts else "assumed"
    advice = _ADVICE.get(limit, "readings")
    if limit == "frequency" and all(result.point.same_setting for result in results):
        advice = "counter"
    if (
        advice in ("calibrate", "dial")
        and min(squares["residual"], squares["frequency"]) > max(squares.values()) / 4
    ):
        advice = "either"
    sentence = Message(
        "grade.sentence",
        basis=Message(f"grade.by_{'calibrated' if calibrated else basis}", count=shorts),
        good_to=good_to,
        ohms=float(f"{2 * z0 * good_to:.2g}"),
        z0=z0,
        best=Message("grade.best", good_to=best_to) if best_to < _WORTH_SAYING * good_to else "",
        advice=Message(f"grade.{advice}"),
    )
    return Grade(good_to, limit, shorts, bench.ripple, bench.fit.sizes.care, sentence, best_to)
