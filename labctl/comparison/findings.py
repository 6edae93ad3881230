"""A comparison in words."""

from collections.abc import Iterator, Sequence

from labctl.comparison.results import Cause, CausesFit, Entry
from labctl.language import Message
from labctl.reduction.results import Estimate
from labctl.rounding import Uncertain

LEAST_SHARE = 0.1
"""A cause that explains less than this alone matters only beside the others, and is worded so. By judgement."""


def findings(entries: Sequence[Entry], fit: CausesFit | None) -> Iterator[Message]:
    judged = [entry.agrees for entry in entries if entry.agrees is not None]
    if judged:
        yield Message("comparison.agreement", within=sum(judged), count=len(judged))
    if fit is None:
        return
    if not fit.adequate:
        yield Message(
            "comparison.unexplained", chi2=fit.chi2_after or 0.0, expected=2 * fit.points - len(fit.causes)
        )
    elif all(cause.verdict == "absent" for cause in fit.causes):
        yield Message("comparison.no_cause")
    if fit.chi2_after is None:
        yield Message("comparison.too_few")
    elif fit.adequate and sum(cause.verdict == "possible" for cause in fit.causes) > 1:
        yield Message("comparison.alike")
    for cause in sorted(fit.causes, key=lambda each: -each.explains):
        together = cause.verdict != "absent" and cause.explains < LEAST_SHARE
        by_itself = cause.verdict == "possible" and not together
        estimate = cause.alone if by_itself or cause.estimate is None else cause.estimate
        yield Message(
            f"comparison.{cause.verdict}" + ("_together" if together else ""),
            cause=cause.label,
            size=_size(cause, estimate),
            share=cause.explains,
        )


def _size(cause: Cause, estimate: Estimate) -> Message:
    """The value and its standard uncertainty, to two digits of the latter."""
    scale, unit = cause.unit
    size = Uncertain(estimate.value / scale, estimate.u and estimate.u / scale)
    return Message("comparison.size", size=size, unit=unit)
