"""A comparison in words."""

from collections.abc import Iterator, Sequence

from labctl.comparison.results import Cause, CausesFit, Entry, Steps
from labctl.language import Message
from labctl.reduction.results import Estimate
from labctl.rounding import Uncertain

LEAST_SHARE = 0.1
"""A cause that explains less than this alone matters only beside the others, and is worded so. By judgement."""
_MOST_NAMED = 4


def findings(
    entries: Sequence[Entry], fit: CausesFit | None, two_rods: Sequence[tuple[str, Entry]], no_plate: bool
) -> Iterator[Message]:
    """`two_rods` are the parasitic and folded points by name. `no_plate` says that a plate's size was not given."""
    judged = [entry.agrees for entry in entries if entry.agrees is not None]
    if judged:
        yield Message("comparison.agreement", within=sum(judged), count=len(judged))
    if fit is None:
        return
    if explained := [entry.explained for entry in entries if entry.explained is not None]:
        key = "explained" if sum(explained) >= sum(judged) else "explained_strictly"
        yield Message(f"comparison.{key}", within=sum(explained), count=len(explained))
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
        if cause.verdict != "absent":
            yield verdict(cause)
    if fit["offset"].verdict == "found":
        yield Message("comparison.measure_offset")
    if len(two_rods) <= _MOST_NAMED:
        yield from (
            _two_rods(name, entry, entry.steps)
            for name, entry in two_rods
            if entry.steps and entry.explained is not None
        )
    if no_plate:
        yield Message("comparison.no_plate")


def verdict(cause: Cause) -> Message:
    """What the data say of one cause. One that is absent gets a bound, since its estimate is only noise."""
    together = cause.verdict != "absent" and cause.explains < LEAST_SHARE
    by_itself = cause.verdict == "possible" and not together
    estimate = cause.alone if by_itself or cause.estimate is None else cause.estimate
    if cause.verdict != "absent":
        key = f"comparison.{cause.verdict}" + ("_together" if together else "")
        return Message(key, cause=cause.label, size=_size(cause, estimate), share=cause.explains)
    if cause.estimate is None or estimate.u is None:
        return Message("comparison.untold", cause=cause.label)
    scale, unit = cause.unit
    bound = float(f"{(abs(estimate.value) + 2 * estimate.u) / scale:.2g}")
    return Message("comparison.absent", cause=cause.label, bound=bound, unit=unit)


def _two_rods(name: str, entry: Entry, steps: Steps) -> Message:
    """Items 2.3 and 3.3: how much of this point's difference the causes take away."""
    return Message(
        "comparison.rods_explained" if entry.explained else "comparison.rods_unexplained",
        antenna=name,
        frequency=entry.frequency,
        before=abs(steps.handout - steps.theory),
        after=abs(steps.height - steps.theory),
    )


def _size(cause: Cause, estimate: Estimate) -> Message:
    """The value and its standard uncertainty, to two digits of the latter."""
    scale, unit = cause.unit
    size = Uncertain(estimate.value / scale, estimate.u and estimate.u / scale)
    return Message("comparison.size", size=size, unit=unit)
