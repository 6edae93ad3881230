"""Numbers printed to the digits that their uncertainty supports."""

import math
from dataclasses import dataclass

from labctl.language import Language, localise

UNKNOWN = "–"


def fixed(value: float | None, decimals: int, language: Language = "en") -> str:
    """A number to so many `decimals`, with the language's decimal mark; a dash where it is unknown."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    return localise(f"{round(value, decimals) + 0.0:.{max(decimals, 0)}f}", language)


def with_uncertainty(
    value: float | None, u: float | None, language: Language = "en", decimals: int = 2
) -> str:
    """`value ± u`, with two significant digits of u (GUM 7.2.6). Without u, the value to `decimals`."""
    if value is None or not u or not math.isfinite(u):
        return fixed(value, decimals, language)
    places = 1 - math.floor(math.log10(float(f"{u:.1e}")))
    return f"{fixed(value, places, language)} ± {fixed(u, places, language)}"


@dataclass(frozen=True)
class Uncertain:
    """A `value` and its standard uncertainty `u`, which print rounded to two digits of `u`.

    >>> labctl.Uncertain(36.127, 0.314).text("pt")
    '36,13 ± 0,31'
    """

    value: float | None
    u: float | None

    def text(self, language: Language = "en") -> str:
        return with_uncertainty(self.value, self.u, language)
