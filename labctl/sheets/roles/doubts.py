"""What a sheet's words leave open. The sheet is read each way, and its numbers decide, or it is refused.

Of two VSWRs of one load, one is the corrected one if its |Γ| is the other's over the short's, or raised by a steady
loss. A VSWR that names no side is the short's if it follows the short's minimum, or is level and the highest in every
row. A column is the load's shift, and not its minimum, if it equals the difference of the other two.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice, product
from typing import NamedTuple

from labctl.dataset import Point
from labctl.errors import InputError
from labctl.language import Message
from labctl.sheets.roles.curves import roughness
from labctl.sheets.words import listed

_CLEAN, _SMOOTH = 0.008, 0.018
"""The roughness under which the usual reading needs no rival, and any may win. By judgement: see `roughness`."""
_MARGIN = 3.0
"""How many times rougher every other reading must be. By judgement."""
_MOST_READINGS = 36
"""How many ways a sheet is read: a bound on time."""


class Doubt(NamedTuple):
    """A question that `options` answer, each by its name and its words. `flag` is how a user settles it.

    The first option is the `usual` one if a convention stands behind it, which serves where the numbers are
    silent. Every answer is a warning, but for the first option of a `quiet` doubt.
    Doubts of one `topic` have one answer in a file. A doubt about a remark brings its own `refusal`.
    """

    what: Message
    options: Mapping[str, Message]
    flag: str
    usual: bool = False
    quiet: bool = False
    topic: str = ""
    refusal: Message | None = None


class Doubts:
    """The `answers` that one reading of a sheet goes by, and the doubts that it `asked` on the way.

    `shown` has, by topic, an option that columns which fit together have proved elsewhere in the file.
    """

    def __init__(self, answers: Mapping[str, str]) -> None:
        self.answers = answers
        self.asked: dict[str, Doubt] = {}
        self.shown: dict[str, str] = {}

    def ask(self, doubt: Doubt) -> str:
        """The option to go on with. Tables that ask in the same words get the same answer."""
        key = f"{doubt.topic or doubt.what} {list(doubt.options)}"
        if key not in self.asked or (self.asked[key].usual and not doubt.usual):
            self.asked[key] = doubt
        return self.answers.get(key, next(iter(doubt.options)))


class Settled(NamedTuple):
    """The answers and what decided them. `unsettled` holds the refusal, if a doubt is left."""

    answers: dict[str, str]
    notes: list[Message]
    warnings: list[Message]
    unsettled: Message | None = None


def settle(
    first: Doubts, points: Sequence[Point] | None, read: Callable[[Doubts], Sequence[Point]]
) -> Settled:
    """Answer the doubts of a `first` reading, which gave `points` or failed. `read` reads the sheet again."""
    asked = first.asked
    if not asked:
        return Settled({}, [], [])
    scores = {tuple(next(iter(each.options)) for each in asked.values()): _score(points)}
    if not (all(each.usual for each in asked.values()) and (next(iter(scores.values())) or 0) < _CLEAN):
        ways = list(islice(product(*(each.options for each in asked.values())), _MOST_READINGS + 1))
        for way in ways[1:] if len(ways) <= _MOST_READINGS else ():
            try:
                scores[way] = _score(read(Doubts(dict(zip(asked, way, strict=True)))))
            except InputError:
                scores[way] = math.inf
    settled = Settled({}, [], [])
    for index, (key, doubt) in enumerate(asked.items()):
        best = {
            name: _least(score for way, score in scores.items() if way[index] == name)
            for name in doubt.options
        }
        winner, reason = _winner(best)
        if not winner and first.shown.get(doubt.topic) in doubt.options:
            winner, reason = first.shown[doubt.topic], "like_others"
        usual = next(iter(doubt.options)) if doubt.usual else None
        if not (answer := winner or usual) or (not winner and _is_against(best, answer)):
            return settled._replace(unsettled=doubt.refusal or _refusal(doubt))
        settled.answers[key] = answer
        values = {"what": doubt.what, "option": doubt.options[answer], "flag": doubt.flag}
        is_expected = doubt.quiet and answer == next(iter(doubt.options))
        if winner and not (is_expected and usual):
            said = settled.notes if is_expected else settled.warnings
            said.append(Message("sheets.decided", reason=Message(f"sheets.{reason}"), **values))
        elif not doubt.quiet:
            settled.warnings.append(
                Message("sheets.by_heading", options=listed("or", doubt.options.values()), **values)
            )
        elif not (winner or doubt.refusal) and not (best[answer] or math.inf) < _SMOOTH:
            is_best = best[answer] is not None and _least(best.values()) == best[answer]
            said = settled.notes if is_best else settled.warnings
            said.append(Message("sheets.by_convention", other=[*doubt.options.values()][-1], **values))
    return settled


def _score(points: Sequence[Point] | None) -> float | None:
    return math.inf if points is None else roughness(points)


def _least(scores: Iterable[float | None]) -> float | None:
    """The best of an option's scores. None, which is neither good nor bad, is better than an impossible one."""
    found = list(scores)
    least = min((score for score in found if score is not None), default=math.inf)
    return None if least == math.inf and (None in found or not found) else least


def _winner(best: Mapping[str, float | None]) -> tuple[str | None, str]:
    possible = {name: score for name, score in best.items() if score != math.inf}
    if len(possible) == 1 < len(best):
        return next(iter(possible)), "only_possible"
    scored = sorted((score, name) for name, score in possible.items() if score is not None)
    if scored and len(scored) == len(possible) and scored[0][0] < _SMOOTH:
        least = max(_MARGIN * scored[0][0], _CLEAN)
        if all(score > least for score, _ in scored[1:]):
            return scored[0][1], "only_smooth"
    return None, ""


def _is_against(best: Mapping[str, float | None], usual: str) -> bool:
    """Whether the numbers favour another option over the usual one, though too weakly to decide for it."""
    own, least = best[usual], _least(best.values())
    return own is not None and least is not None and least < 1.5 * _SMOOTH and own > max(2 * least, _SMOOTH)


def _refusal(doubt: Doubt) -> Message:
    key = "sheets.undecided" if len(doubt.options) > 1 else "sheets.unconfirmed"
    return Message(key, what=doubt.what, options=listed("or", doubt.options.values()), flag=doubt.flag)
