"""Each group's rows, marked right, wrong or missing."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import median_high
from typing import NamedTuple

from labctl.classroom.groups import Group
from labctl.language import AntennaNames, Message

RIGHT, WRONG, MISSING = "✓", "✗", "○"


class Marks(NamedTuple):
    """A mark for each row, with a space between antennas, and the `reasons` for those that are not right.

    A row is missing if it has no Z of the group's own to judge, or if the group did not measure it. A session
    in which nobody typed a Z has None for `right` and `wrong`, and only what it did not measure is missing.
    """

    strip: str
    right: int | None
    wrong: int | None
    missing: int
    reasons: Sequence[Message]


def _counts(group: Group) -> Counter[str]:
    return Counter(group.antennas[each.point.antenna] for each in group.reduction.results)


def usual_rows(groups: Sequence[Group]) -> dict[str, int]:
    """How many rows the median group has of each antenna. A group with fewer lacks some."""
    counts = [_counts(each) for each in groups]
    names = dict.fromkeys(name for own in counts for name in own)
    return {name: median_high(own[name] for own in counts) for name in names}


def _reasons(group: Group, lacking: Counter[str]) -> Iterator[Message]:
    results, check = group.reduction.results, group.arithmetic
    verdicts = check.rows if check else [None] * len(results)
    for verdict, count in Counter(each for each in verdicts if each not in (None, "right")).most_common():
        yield Message("class.rows_wrong", mistake=Message(f"arithmetic.{verdict}"), count=count)
    unjudged = [each for each, verdict in zip(results, verdicts, strict=True) if verdict is None]
    unread = sum(each.reflection is None for each in unjudged)
    if group.reduction.dataset.session and not check:
        yield Message("class.by_labctl")
    elif len(unjudged) > unread:
        yield Message("class.rows_without_z", count=len(unjudged) - unread)
    if unread:
        yield Message("class.rows_unread", count=unread)
    if lacking:
        yield Message("class.rows_not_measured", count=lacking.total(), names=AntennaNames(list(lacking)))


def marks_of(group: Group, usual: dict[str, int]) -> Marks:
    results, check = group.reduction.results, group.arithmetic
    counts = _counts(group)
    lacking = Counter(usual) - counts
    if any(not usual[name] for name in counts):  # rows under a name of its own may be the ones that it lacks
        lacking = lacking if counts.total() < sum(usual.values()) else Counter()
    reasons = list(_reasons(group, lacking))
    if group.reduction.dataset.session and not check:
        return Marks("", None, None, lacking.total() + sum(r.reflection is None for r in results), reasons)
    runs = dict.fromkeys([*usual, *counts], "")
    for result, verdict in zip(results, check.rows if check else [None] * len(results), strict=True):
        runs[group.antennas[result.point.antenna]] += {None: MISSING, "right": RIGHT}.get(verdict, WRONG)
    strip = " ".join(filter(None, (run + MISSING * lacking[name] for name, run in runs.items())))
    return Marks(strip, strip.count(RIGHT), strip.count(WRONG), strip.count(MISSING), reasons)
