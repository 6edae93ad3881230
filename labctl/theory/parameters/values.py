"""Conversions, range checks and decibels, as every topic uses them."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import constants

from labctl.errors import InputError
from labctl.language import Message, catalogue
from labctl.theory.arrays import Complexes, Reals

ETA = float(np.sqrt(constants.mu_0 / constants.epsilon_0))
"""The impedance of free space, 376.73 Ω. The course's 120π is 0.07 % higher."""

_LARGEST = 1e30
"""Beyond any antenna, and small enough that no formula overflows."""


def real(value: ArrayLike) -> Reals:
    """A `value` as floats, with a single number left as a number.

    >>> real([1, 2]).tolist()
    [1.0, 2.0]
    """
    return np.asarray(value, dtype=np.float64)[()]


def phasor(value: ArrayLike) -> Complexes:
    """A `value` as complex numbers, with a single number left as a number.

    >>> phasor([1, 2j]).tolist()
    [(1+0j), 2j]
    """
    return np.asarray(value, dtype=np.complex128)[()]


def _require(values: Reals, valid: ArrayLike, name: str, rule: str, **limits: float) -> Reals:
    if not np.all(valid):
        called = Message(f"quantity.{name}") if name in catalogue("quantity") else f"the {name}"
        wrong = float(np.extract(np.logical_not(valid), values)[0])
        raise InputError(Message(f"antenna.{rule}", name=called, value=wrong, **limits))
    return values


def positive(value: ArrayLike, name: str) -> Reals:
    """A `value` as floats. Raises InputError, which calls it `name`, unless all are greater than zero.

    >>> float(positive(3, "distance"))
    3.0
    """
    values = _require(real(value), real(value) > 0, name, "above_zero")
    return between(values, 1 / _LARGEST, _LARGEST, name)


def at_least(value: ArrayLike, least: float, name: str) -> Reals:
    """A `value` as floats. Raises InputError, which calls it `name`, unless all are `least` or more.

    >>> float(at_least(0, 0, "gain"))
    0.0
    """
    values = _require(real(value), real(value) >= least, name, "at_least", least=least)
    return between(values, least, _LARGEST, name)


def between(value: ArrayLike, least: float, most: float, name: str) -> Reals:
    """A `value` as floats. Raises InputError, which calls it `name`, unless all are from `least` to `most`.

    >>> float(between(0.8, 0, 1, "efficiency"))
    0.8
    """
    values = real(value)
    return _require(values, (values >= least) & (values <= most), name, "between", least=least, most=most)


def quadrant(angle: ArrayLike, name: str) -> Reals:
    """An `angle` in radians, as floats. Raises InputError, which calls it `name`, unless it is from 0 to 90°.

    >>> float(quadrant(0.5, "grazing angle"))
    0.5
    """
    degrees = real(np.round(np.degrees(real(angle)), 9))
    _require(degrees, (degrees >= 0) & (degrees <= 90), name, "quadrant")
    return real(np.clip(real(angle), 0, np.pi / 2))


def to_db(power_ratio: ArrayLike) -> Reals:
    """A `power_ratio` in decibels: 10 log10 of it, and -inf for zero.

    >>> print(f"{to_db(2):.2f}")
    3.01
    """
    with np.errstate(divide="ignore"):
        return real(10 * np.log10(real(power_ratio)))


def from_db(decibels: ArrayLike) -> Reals:
    """The power ratio of so many `decibels`.

    >>> print(f"{from_db(20):.0f}")
    100
    """
    with np.errstate(over="ignore"):
        return real(10 ** (real(decibels) / 10))
