"""The words and units of which headings are made, in English, Portuguese and Spanish."""

import re
from collections.abc import Mapping

from labctl.geometry import DIMENSIONS
from labctl.sheets.words import SHORT, fold
from labctl.units import FREQUENCY, LENGTH, Units

RATIO = "ratio"
DOWN = "-dB"
"""Decibels that grow as the signal falls, as on the scale of a VSWR meter."""
LENGTHS: Units = {unit: size for unit, size in LENGTH.items() if unit != "km"}
LINEAR: Units = {"V": 1.0, "mV": 1e-3, "uV": 1e-6, "mA": 1e-3, "uA": 1e-6, "div": 1.0}
"""A detector's output, which goes as some power of the line's voltage."""
POWERS: Units = {"mW": 1e-3, "uW": 1e-6, "nW": 1e-9}
LEVELS: Units = {"dB": 1.0, "dBm": 1.0, DOWN: -1.0}
_DECIBEL: Units = {"dB": 1.0}
_PLAIN: Units = {RATIO: 1.0}
_VSWR: Units = {**_PLAIN, **_DECIBEL}
_DETECTOR: Units = {**LINEAR, **LEVELS, **POWERS}
_IMPEDANCE: Units = {"ohm": 1.0, RATIO: 1.0}
_DEGREES: Units = {"deg": 1.0, "rad": 57.29577951308232}

UNITS: Mapping[str, Units] = {
    "frequency": FREQUENCY,
    **dict.fromkeys(("wavelength", "half_wavelength", "min", "width", "stub", "position", "length"), LENGTHS),
    **dict.fromkeys(DIMENSIONS, LENGTHS),
    **dict.fromkeys(("vswr", "vswr_corrected", "s11_magnitude"), _VSWR),
    **dict.fromkeys(("detector", "max_level", "min_level"), _DETECTOR),
    **dict.fromkeys(("attenuation", "cable_loss_db"), _DECIBEL),
    "meter_range": {"dB": 1.0, DOWN: -1.0, RATIO: 1.0},
    **dict.fromkeys(("resistance", "reactance", "impedance", "magnitude"), _IMPEDANCE),
    **dict.fromkeys(("angle", "s11_angle"), _DEGREES),
    **dict.fromkeys(("s11_real", "s11_imag", "detector_exponent"), _PLAIN),
    "z0": {"ohm": 1.0},
}
"""The units of each quantity that is a number. The others are words."""

UNIT_WORDS = {
    **{unit.lower(): unit for units in UNITS.values() for unit in units},
    **dict.fromkeys(("fator", "factor", "razao", "razon", "relacao", "relacion", "linear", "lineal"), RATIO),
    **dict.fromkeys(("lin", "vezes", "veces", "adimensional", "dimensionless", "unitless", ":1"), RATIO),
    **dict.fromkeys(("inch", "inches", "pol"), "in"),
    **dict.fromkeys(("volt", "volts"), "V"),
    **dict.fromkeys(("millivolts", "milivolts", "milivoltios"), "mV"),
    **dict.fromkeys(("metros", "metres", "meters"), "m"),
    **dict.fromkeys(("centimetros", "centimetres", "centimeters"), "cm"),
    **dict.fromkeys(("milimetros", "millimetres", "millimeters"), "mm"),
    **dict.fromkeys(("decibel", "decibels", "decibeis", "decibeles", "decibelios", "dbs"), "dB"),
    **dict.fromkeys(("dbv", "dbmv", "dbuv"), "dBm"),
    **dict.fromkeys(("degree", "degrees", "graus", "grados", "°"), "deg"),
    **dict.fromkeys(("radian", "radians", "radianos", "radianes", "rads", "rd"), "rad"),
    **dict.fromkeys(("divisions", "divisoes", "divisiones", "counts"), "div"),
    **dict.fromkeys(("ohms", "ohmios"), "ohm"),
}
_MEANINGS = {
    "frequency": "f freq frequency frequencia frecuencia frec frequence frequenz frequencies frequencias stimulus",
    "wavelength": "lambda lamda wavelength wl",
    "half": "half meio meia",
    "guide": "g guide guia guiado guiada guided waveguide",
    "stub": "stub toco sintonia tuner",
    "min": "min minimo minimos minima minimum null nulls node nulo nodo vale valle dip trough xmin zmin dmin lmin",
    "max": "max maximo maxima maximum peak pico crest",
    "position": "pos position posicao posicion posicoes positions distance distancia dist location carriage carro "
    "regua ruler regla",
    "x": "x",
    "z": "z impedance impedancia zin zl za zant zent",
    "short": "short",
    "load": "load loaded carga dut charge",
    "antenna": "antenna antena ant monopole monopolo mono dipole dipolo antenne",
    "role": "thin fino fina delgado thick grosso grossa grueso parasitic parasita parasito folded dobrado plegado",
    "vswr": "vswr swr coe roe toe ros tos",
    "width": "width largura ancho anchura",
    "detector": "detector detetor voltage tensao tension voltaje voltagem level nivel signal sinal senal power "
    "potencia reading leitura lectura current corrente corriente amplitude amplitud deflection deflexao "
    "intensidade intensity intensidad",
    "termination": "termination terminacao terminacion terminated",
    "attenuation": "attenuation attenuator atenuacao atenuador atenuacion atten aten att",
    "range": "range gain ganho ganancia faixa alcance sensitivity sensibilidade multiplier multiplicador",
    "label": "label name nome nombre case caso rotulo",
    "kind": "kind type tipo",
    "height": "h height altura",
    "diameter": "2a diameter diametro diam",
    "spacing": "spacing espacamento separation separacao separacion espaciado",
    "feed": "feed aperture abertura",
    "ground": "ground terra tierra",
    "scale": "scale escala",
    "z0": "z0 zo zc",
    "loss": "loss perda perdas perdida perdidas",
    "cable": "cable cabo",
    "exponent": "exponent expoente exponente",
    "simulated": "simulated simulado simulada simulados",
    "corrected": "corrected corrigido corrigida corregido corregida corr cor true verdadeiro verdadero compensated "
    "compensado compensada deembedded lossless",
    "measured": "measured medido medida med meas raw bruto lido lida leido leida read observed observado exp "
    "experimental apparent aparente",
    "real": "r re real resistance resistencia rs rin rl ra",
    "imaginary": "im imag imaginary imaginaria imaginario reactance reatancia reactancia xs xin jx",
    "modulus": "abs mag magnitude magnitud mod modulo modulus logmag",
    "angle": "angle ang angulo phase fase arg",
    "reflection": "s11 gamma rho reflection reflexao reflexion",
    "normalised": "norm normalised normalized normalizada normalizado",
    "shift": "delta shift deslocamento diff desplazamiento corrimiento displacement difference diferenca diferencia",
    "derived": "u unc uncertainty incerteza incertidumbre error erro std desvio "
    "return retorno note notes obs comment "
    "comentario y admittance admitancia s21 s12 s22 z11 z12 z22 rp xp parallel",
    "": "of the with at de do da del la el en em no na com con o circuit circuito probe sonda line linha linea plane "
    "plano outer externo direction sentido rf output saida salida unnamed meter medidor slotted fendida ranurada "
    "part parte input entrada valor value elemento element coefficient coeficiente",
}
MEANING = {word: meaning for meaning, words in _MEANINGS.items() for word in words.split()}
_SYMBOL = "(?:cc|sc|curto|corto|short|ref|carga|load|ant|antena)"
_PHRASES = tuple(
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\bm[^a-z0-9 ]{1,2}n", "min"),  # í in the wrong code page
        (r"(?<=\w) ?= ?(?![0-9.,]+ ?\w*$)[^(\[=]+(?=[(\[]|$)", " "),  # a formula after its name
        (r"\bfreq\S{0,4}ncia", "freq"),
        (r"^(\?|l)(?= ?[(\[]? ?[cm]?m\b)", "lambda"),  # λ lost in Windows-1252, or in the Symbol font
        (r"(comp(rimento|r?\.?)|long(itud|\.)?) (de )?onda|wave length", "lambda"),
        (
            r"(voltage )?standing.wave ratio|(\w+ de )?ondas? estacionarias?|\bv\.?s\.w\.r|\b[cr]\.o\.e",
            "vswr",
        ),
        (r"\bs\W?\(?1,? ?1\)?|\btrc[0-9]+", lambda match: "" if "trc" in match[0] else " s11 "),
        (rf"\b([xzdlvsi])({_SYMBOL})\b", r"\1 \2"),
        (rf"(?<![a-z0-9]){SHORT}\b", "short"),
        (r"^s\b", "vswr"),
        (r"(lambda|wavelength) ?(g|guia|guide)? ?/ ?2\b|\b(media|semi)\W?(?=lambda|onda)", "half lambda "),
        (
            r"(\w+ )?(between|entre) (\w+ ){0,2}?(min|nul|nod|nos)\w*( adja\w+| consec\w+| suc\w+)?",
            "half lambda",
        ),
        (r"(min|nul|nod)\w* (spacing|separation)|(spacing|separation) of (\w+ )?(min|nul)\w*", "half lambda"),
        (
            r"(min|null)\W(to|a)\W(min|null)\w*( dist\w+)?|1/2 ?(lambda|wavelength)|delta \w? ?(minimos|minima|nulls)",
            "half lambda",
        ),
        (r"/ ?lambda|lambda ?g? ?/ ?[0-9]|±|\+/-|[(\[] ?lambda ?g? ?[)\]]", " error "),
        (
            r"\b(below|under|down from|abaixo d[oa]|(de)?bajo d?el|rel\w*\.?( to| ao?)?) (the )?(max|peak|pico)\w*",
            "level",
        ),
        (r"\b(sem|sin|without|no) (antenn?a|load)\b|\b(sem|sin) carga\b", "unloaded"),
        (r"\bmin\w*\b.* ([-−–]|minus|menos) .*\bmin", "shift"),
        (r"\bv ?([sl])\b(?= ?[(\[])", lambda match: "level short" if match[1] == "s" else "level load"),
        (r"\bd b\b", "db"),
        (r"mono\W+polo", "monopolo"),
        (r"\bin (?=[a-z])|unnamed: [0-9]+( level [0-9])?", ""),
        (r"lambda ?0", "lambda"),
        (r"\bz ?/ ?z ?[0o]|\b([rx]) ?/ ?z ?[0o]", lambda match: f"{match[1] or 'z'} norm"),
        (r"\bz [0o]\b", "z0"),
        (r"\b(?:[veip] ?|u)(min|max)\b", r"level \1"),
        (r"\bv ?/ ?v\b(?! ?max)", "ratio"),
        (r"\b(a\. ?u|u\. ?a)\b\.?|\barb\w*\.?( units?)?|%", " div "),
        (r"\b(un|nao |not |sem |sin )corr\w+", "measured"),
        (
            r"de.embed\w*|(sem|sin|without|no) (cable )?(perdas?|perdidas?|loss(es)?)|loss.(free|removed)",
            "corrected",
        ),
        (r"\b([xzdl]|min|pos|coe|roe|v?swr|carga|load|ant)([1-9])\b", r"\1 \2"),
        (r"\b([rxz])(med|meas|exp|calc|norm)\b", r"\1 \2"),
        (r"\| ?(z[^|]{0,12}|x|s11|gamma|rho) ?\|", r" abs \1 "),
        (r"(?<![0-9])°", " deg "),
    )
)
_SHORT_PIECES = ("cm", "mm", "db", "mv", "hz", "z0", "cc", "sc")
_PIECES = {
    word
    for word in (*MEANING, *UNIT_WORDS, "curto", "ref", "cc", "sc")
    if len(word) > 2 or word in _SHORT_PIECES
}
_LONGEST_PIECE = max(map(len, _PIECES))


def unit_named(word: str) -> str | None:
    return UNIT_WORDS.get(fold(word))


def frequency_unit(number: float) -> str | None:
    """The only unit in which a number is a frequency of a slotted line, if there is one."""
    bands = {"GHz": (0.1, 30), "MHz": (100, 30e3), "Hz": (100e6, 100e9)}
    return next((unit for unit, (low, high) in bands.items() if low <= number < high), None)


def words_of(text: str) -> list[str]:
    """The words of a folded heading, with set phrases as one word and `ShortMinCm` as three."""
    for pattern, replacement in _PHRASES:
        text = pattern.sub(replacement, text)
    words = [piece for word in re.findall("[a-z0-9]+", text) for piece in _pieces(word)]
    return ["short" if word in ("curto", "ref", "cc", "sc") else word for word in words]


def _pieces(word: str) -> list[str]:
    """Split a word such as `mincurto` into known ones, longest first from the left. Any other is left whole."""
    pieces, rest = [], word
    while rest:
        starts = (rest[:length] for length in range(min(len(rest), _LONGEST_PIECE), 1, -1))
        if not (piece := next((each for each in starts if each in _PIECES), "")):
            return [word]
        pieces.append(piece)
        rest = rest[len(piece) :]
    return pieces
