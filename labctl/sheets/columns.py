"""What a column's heading means, however it is worded."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from labctl.geometry import DIMENSIONS
from labctl.sheets.words import fold
from labctl.units import FREQUENCY, LENGTH, Units

_LENGTH: Units = {unit: size for unit, size in LENGTH.items() if unit != "km"}
_VOLTS: Units = {"V": 1.0, "mV": 1e-3, "uV": 1e-6}
_DECIBEL: Units = {"dB": 1.0}
RATIO = "ratio"
_VSWR: Units = {RATIO: 1.0, **_DECIBEL}
_DETECTOR: Units = {**_VOLTS, **_DECIBEL, "dBm": 1.0}

MINIMA = ("short_min", "load_min")
VSWRS = ("short_vswr", "short_vswr_db", "load_vswr", "load_vswr_db")
DETECTORS = ("detector", "short_detector", "load_detector")
UNITS: Mapping[str, Units] = {
    "frequency": FREQUENCY,
    **dict.fromkeys(("wavelength", "stub", "position", "short_width", "load_width"), _LENGTH),
    **dict.fromkeys((*MINIMA, *DIMENSIONS), _LENGTH),
    **dict.fromkeys(VSWRS, _VSWR),
    **dict.fromkeys(DETECTORS, _DETECTOR),
    "attenuation": _DECIBEL,
    "cable_loss_db": _DECIBEL,
    "z0": {"ohm": 1.0},
    "detector_exponent": {RATIO: 1.0},
}
"""The units of each field that holds numbers. The other fields hold words."""

_UNIT_WORDS = {
    **{unit.lower(): unit for units in UNITS.values() for unit in units},
    **dict.fromkeys(("fator", "factor", "razao", "linear", "lin", "vezes", "adimensional", ":1"), RATIO),
    **dict.fromkeys(("inch", "inches", "pol"), "in"),
    **dict.fromkeys(("volt", "volts"), "V"),
    **dict.fromkeys(("metros", "metres", "meters"), "m"),
    "ohms": "ohm",
}
_MEANINGS = {
    "frequency": "f freq frequency frequencia",
    "wavelength": "lambda lamda wavelength wl",
    "guide": "g guide guia guiado guided",
    "stub": "stub toco",
    "min": "min minimo minimos minimum minima null node nulo xmin zmin dmin lmin",
    "position": "pos position posicao x z distance distancia",
    "short": "short shorted curto cc sc ref reference referencia",
    "load": "load carga dut",
    "antenna": "antenna antena ant monopole monopolo mono dipole dipolo",
    "role": "thin fino thick grosso parasitic parasita folded dobrado",
    "vswr": "vswr swr coe roe toe",
    "width": "width largura",
    "detector": "detector detetor voltage tensao level nivel signal sinal power potencia reading leitura",
    "termination": "termination terminacao",
    "attenuation": "attenuation attenuator atenuacao atenuador",
    "label": "label name nome case caso rotulo",
    "kind": "kind type tipo",
    "height": "h height altura",
    "diameter": "2a diameter diametro diam",
    "spacing": "spacing espacamento separation separacao",
    "feed": "feed aperture abertura",
    "ground": "ground terra",
    "scale": "scale escala",
    "z0": "z0 zo",
    "loss": "loss perda perdas",
    "cable": "cable cabo",
    "exponent": "exponent expoente",
    "simulated": "simulated simulado simulada simulados",
    "derived": "corrected corrigido corrigida corr cor theory theoretical teorico teorica predicted previsto "
    "expected esperado u unc uncertainty incerteza error erro std desvio delta shift deslocamento diff "
    "difference diferenca max maximo maximum return retorno note notes obs comment comentario",
    "": "of the with at de do da em no na com o circuit circuito measured medido medida med probe sonda line "
    "linha plane plano outer externo direction sentido rf output saida unnamed",
}
_MEANING = {word: meaning for meaning, words in _MEANINGS.items() for word in words.split()}
_PHRASES = (
    (re.compile(r"\bm[^a-z0-9 ]{1,2}n"), "min"),  # í in the wrong code page
    (re.compile(r"\bfreq\S{0,4}ncia"), "freq"),
    (re.compile(r"^(\?|l)(?= ?[(\[]? ?[cm]?m\b)"), "lambda"),  # λ lost in Windows-1252, or in the Symbol font
    (re.compile(r"comp(rimento|r?\.?) (de )?onda|wave length"), "lambda"),
    (re.compile(r"(voltage )?standing.wave ratio|(\w+ de )?onda estacionaria|^s\b"), "vswr"),
    (re.compile(r"/ ?lambda|lambda ?g? ?/ ?[0-9]|\b(half|meio|meia)\b|±"), " delta "),
    (re.compile(r"mono\W+polo"), "monopolo"),
    (re.compile(r"\bin (?=[a-z])|unnamed: [0-9]+( level [0-9])?"), ""),
    (re.compile(r"lambda ?0"), "lambda"),
)
_PIECES = sorted(
    (
        word
        for word in (*_MEANING, *_UNIT_WORDS)
        if len(word) > 2 or word in ("cm", "mm", "db", "mv", "hz", "z0")
    ),
    key=lambda word: -len(word),
)
_PIECE = re.compile("|".join(_PIECES))
_ALONE = {
    frozenset(meanings.split()): field
    for field, wordings in {
        "frequency": ("frequency",),
        "wavelength": ("wavelength", "wavelength guide"),
        "position": ("position", "position scale"),
        "termination": ("termination", "load"),
        "attenuation": ("attenuation",),
        "antenna": ("antenna", "label", "antenna label"),
        "kind": ("kind", "kind antenna"),
        "height": ("height", "height antenna"),
        "diameter": ("diameter", "diameter antenna"),
        "spacing": ("spacing",),
        "feed_outer": ("feed", "feed diameter"),
        "ground_diameter": ("ground diameter",),
        "scale": ("scale",),
        "z0": ("z0",),
        "cable_loss_db": ("loss cable", "attenuation cable"),
        "detector_exponent": ("exponent", "exponent detector"),
        "simulated": ("simulated",),
    }.items()
    for meanings in wordings
}


class ColumnMeaning(NamedTuple):
    """`unit` is empty if none is written. `doubt` counts what was not understood or had to be assumed.

    A minimum or VSWR that names neither the short nor the load has the field `min`, `vswr` or `vswr_db`.
    """

    field: str
    unit: str
    doubt: int


def unit_named(word: str) -> str | None:
    return _UNIT_WORDS.get(fold(word))


def _words(heading: str) -> list[str]:
    text = fold(heading)
    for pattern, replacement in _PHRASES:
        text = pattern.sub(replacement, text)
    words = []
    for word in re.findall("[a-z0-9]+", text):
        pieces = _PIECE.findall(word)
        words += pieces if "".join(pieces) == word else [word]
    return words


@lru_cache(maxsize=4096)
def understand(heading: str) -> ColumnMeaning | None:
    """None for a column that the reduction has no use for, such as a corrected VSWR or h/λ."""
    words = _words(heading[:200])
    units = {_UNIT_WORDS[word] for word in words if word in _UNIT_WORDS}
    meanings = {_MEANING[word] for word in words if word in _MEANING} - {""}
    unknown = sum(word not in _MEANING and word not in _UNIT_WORDS for word in words)
    if "dB" in units:
        units.discard(RATIO)
    if "derived" in meanings or len(units) > 1:
        return None
    unit = units.pop() if units else ""
    field = _field(meanings, unit, unknown)
    if field is None or (unit and unit not in UNITS.get(field, UNITS.get(f"load_{field}", {}))):
        return None
    assumed = field == "wavelength" and "guide" not in meanings
    return ColumnMeaning(field, unit, unknown + assumed + (field == "antenna" and "antenna" not in meanings))


def _field(meanings: set[str], unit: str, unknown: int) -> str | None:
    side = "short_" if "short" in meanings else "load_" if meanings & {"load", "antenna", "role"} else ""
    if "stub" in meanings:
        return "stub"
    if "vswr" in meanings:
        return f"{side}vswr_db" if unit == "dB" else f"{side}vswr"
    if "width" in meanings:
        return f"{side}width" if side else None
    if "min" in meanings or (side and "position" in meanings):
        return f"{side}min" if side or unit or not unknown else None
    if not unknown and (field := _ALONE.get(frozenset(meanings))) and (field in UNITS or not unit):
        return field
    if meanings <= {"detector", "short", "load", "antenna"}:
        if "detector" in meanings or (not unknown and (unit in _VOLTS or unit == "dBm")):
            return f"{side}detector"
        if side and not unknown and unit:
            return f"{side}min" if unit in _LENGTH else None
    return "frequency" if meanings == {"frequency"} and unit and unknown < 3 else None
