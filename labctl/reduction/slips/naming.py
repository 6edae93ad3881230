"""Which slip best accounts for a point that is out of place."""

import cmath
import math
from collections.abc import Iterator
from itertools import pairwise

from labctl.dataset import Noted, Scale, Trace
from labctl.language import Message
from labctl.reduction.formulas import rho_from_vswr, toward_generator, vswr_from_db
from labctl.reduction.results import Result, Slip, SlipKind
from labctl.reduction.slips.expected import Expected

NEAR_SHORT = 0.07
"""A point that is out of place, and this near the short in Γ, is taken for the short. By judgement."""
_HAS_PHASE = 0.3
_WORST_FIT = 20.0
"""The χ², rarity included, beyond which a slip explains nothing. It and the rarities below are judgements."""
SHORT_LEFT_ON = Slip("short_left_on", Message("slip.short_left_on"))

_Guess = tuple[complex, float, SlipKind, Message]
"""The Γ that undoing a slip would give, the χ² that its rarity counts as, its kind, and what to say."""


def name_slip(result: Result, expected: Expected, scale: Scale) -> Slip:
    """Undo each usual slip in turn, and take that which brings the point nearest to where it should be."""
    measured, by_short = result.reflection or 0j, result.handout.reflection or 0j
    if abs(by_short + 1) < NEAR_SHORT:
        return SHORT_LEFT_ON
    # A slip is undone in the handout's Γ, and the change is turned as the corrections turned that.
    turn = cmath.exp(1j * cmath.phase(measured / by_short)) if abs(by_short) > _HAS_PHASE else 1.0
    wanted = by_short + (expected.reflection - measured) / turn
    scored = [
        (expected.score(measured + (mended - by_short) * turn) + rarity, Slip(kind, message))
        for mended, rarity, kind, message in _guesses(result, by_short, wanted, scale)
    ]
    unknown = Slip("unknown", Message("slip.unknown", apart=abs(measured - expected.reflection)))
    return min([*scored, (_WORST_FIT, unknown)], key=lambda each: each[0])[1]


def _guesses(result: Result, measured: complex, wanted: complex, scale: Scale) -> Iterator[_Guess]:
    load, wavelength = result.load, result.wavelength
    if isinstance(result.point.load, Trace) or not (
        load and load.rho and load.vswr and wavelength and measured
    ):
        return
    if load.minimum is None or load.vswr_db is None:
        return
    typed, db = load.minimum, load.vswr_db
    per_metre = 4 * math.pi / wavelength * toward_generator(result.point.scale or scale)

    def at(position: float) -> complex:
        return measured * cmath.exp(1j * per_metre * (position - typed))

    def with_vswr(vswr: float) -> complex:
        return measured * rho_from_vswr(vswr) / (load.rho or 1)

    yield -measured, 0, "maximum", Message("slip.maximum", typed=typed)
    for hundredths in _swapped(f"{abs(typed) * 100:05.2f}"):
        meant = math.copysign(hundredths / 100, typed)
        if meant < max(0.6, 1.2 * typed):
            yield at(meant), 3.5, "digits", Message("slip.digits", typed=typed, meant=meant)
    near = typed + cmath.phase(wanted / measured) / per_metre
    yield at(near), 4, "position", Message("slip.position", typed=typed, meant=near)
    for step in (-0.01, 0.01):
        yield at(typed + step), 1, "position", Message("slip.position", typed=typed, meant=typed + step)
    if not isinstance(result.point.load, Noted):
        return
    if db > 1:
        yield with_vswr(db), 1, "decibels", Message("slip.ratio_as_db", typed=db)
    if load.vswr < 70:
        yield with_vswr(vswr_from_db(load.vswr)), 1, "decibels", Message("slip.db_as_ratio", typed=load.vswr)
    for meant in _swapped(f"{db:.2f}".removesuffix("0")):
        said = Message("slip.vswr_digits", typed=db, meant=meant)
        yield with_vswr(vswr_from_db(min(meant, 100))), 4.5, "digits", said
    yield measured * abs(wanted / measured), 6, "vswr", Message("slip.vswr", typed=db, vswr=load.vswr)


def _swapped(text: str) -> Iterator[float]:
    """The numbers that differ from this one by two neighbouring digits having changed places."""
    places = [index for index, each in enumerate(text) if each.isdigit()]
    for first, second in pairwise(places):
        letters = list(text)
        letters[first], letters[second] = text[second], text[first]
        if text[first] != text[second]:
            yield float("".join(letters))
