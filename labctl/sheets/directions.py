"""The way in which a line's scale grows, from words that say that and nothing else."""

import re

from labctl.dataset import Scale
from labctl.sheets.words import fold

_THE = r"(?:(?:the|a|o|el|la|plane of|plano d\w+|lado d\w+|side of|terminals? of|base d\w+) )*"
_LOAD = "load|carga|antenn?a|terminacao|termination"
_EITHER = rf"(?:{_LOAD}|generator|gerador|generador|source|fonte|fuente)\b"
_ORIGIN = (
    r"(?:(?:distances?|distancias?|dist\.?|afastamento) (?:to|ate|a|ao|al|hasta|para|d[aoe]l?)|[cm]m to|(?:away )?from"
    r"|desde|partir d[aoe]l?|ate|hasta|(?:afast|alej)\w+(?:\W?se)? d[aoe]l?|(?:oposto|contrario)(?: ao?)?"
    r"|(?:relative|referred|referenced) to|referid[ao]s? a[ol]?|relacao ao?|respecto al?"
    r"|(?:zero|cero|0|origin|origem|origen|starts?|begins?|comeca|inicio|empieza)"
    r"(?: (?:da|de|of|the|escala|scale|regua|is|fica|esta))* (?:at|on|n[ao]|en|junto ao?|do(?= lado)))"
)
_TARGET = r"(?:towards? ?|hacia|(?:direcao|direccion|sentido|rumo)(?: d?[aoe][ol]?)?|->|→)"
_PAIR = (
    rf"(?:(?:sentido|direcao|from|desde|d[aoe]l?) )*{_THE}{_EITHER}[- ]?(?:[-–/→]|->|para|to|ao?|al|ate)[- ]?"
)
PHRASE = re.compile(
    rf"(?<!\w)(?:{_PAIR}|(?P<origin>{_ORIGIN}) ?|{_TARGET}\W?){_THE}(?P<end>{_EITHER})(?: end)?"
)
"""Words that can only be about a direction: `from the load`, `hacia el generador`, `sentido gerador-carga`."""
_LOOSE = re.compile(rf"\b(?:(?P<origin>d[aoe]l?) |(?:para|pra|to|p/|ao|al|a) )?{_THE}(?P<end>{_EITHER})")
_SUBJECT = r"\b(scale|escala|ruler?|regua|regla|posi[ct]\w+|dist\w+|numbers|numeros|[xz]|zero|orig\w+)\b"
_GROWS = r"\b(increas|grow|cresc|crec|aument)\w*"
_FALLS = r"\b(decreas|fall|decres|decrec|diminu|disminu)\w*"
_PLAIN = (
    r"\b(the|an?|as|os?|las?|el|of|d[aoe]s?|its?|is|are|e|and|sao|foram|em|in|en|n[ao]|on|[cm]?m|direction|sentido"
    r"|runs?|goes|vai|points?|aponta|measured|medid[ao]s?|lidas|read|line|linha|slotted|fendida|probe|sonda|values"
    r"|valores|leituras|readings|gradua\w+|numerada|numbered)\b|\W"
)


def _ways(pattern: re.Pattern[str], words: str) -> set[bool]:
    return {bool(re.match(_LOAD, each["end"])) != bool(each["origin"]) for each in pattern.finditer(words)}


def offers_both(text: str) -> bool:
    """Whether words only offer the choice of directions, as the instructions on a blank sheet do."""
    return len(_ways(_LOOSE, words := fold(text))) == 2 and bool(re.search(r"\b(or|ou)\b", words))


def scale_of(text: str, is_named: bool = True) -> Scale | None:
    """The way a scale grows, from words such as `toward-load`, `para o gerador` or `distance to the load`.

    None if they say anything else as well. Unless the scale `is_named` by a key or a heading, they must name it.
    """
    words = re.sub(r"probe.to.(\w+) distance", r"distance to \1", fold(text)).replace("-se ", " ")
    is_direction = is_named or re.search(f"{_GROWS}|{_FALLS}|(scale|escala|direction):", words)
    pattern = PHRASE if PHRASE.search(words) or not is_direction else _LOOSE
    ways = _ways(pattern, words)
    rest = re.sub(f"{_SUBJECT}|{_GROWS}|{_FALLS}|{_PLAIN}", "", pattern.sub(" ", words))
    if rest or len(ways) != 1 or not (is_named or re.search(_SUBJECT, words)):
        return None
    if pattern is _LOOSE and re.search(r"\b(zero|orig|dist)", words):
        return None
    return "toward-load" if ways.pop() != bool(re.search(_FALLS, words)) else "toward-generator"
