"""The way in which a line's scale grows, from the words that describe it."""

import re

from labctl.dataset import Scale
from labctl.sheets.words import fold

_THE = r"(?:(?:the|a|o|el|la|plane of|plano d\w+|lado d\w+|side of|terminals? of|base d\w+) )*"
_END = r"(?:(?P<load>load|carga|antenn?a|terminacao|termination)|generator|gerador|generador|source|fonte|fuente)\b"
_DISTANCE = r"(?:distances?|distancias?|dist\.?|afastamento)"
_ORIGIN = (
    rf"(?:{_DISTANCE} (?:to|ate|a|ao|al|hasta|para|d[aoe]l?)|[cm]m to|(?:away )?from|desde|partir d[aoe]l?|ate|hasta"
    r"|(?:afast|alej)\w+(?:\W?se)? d[aoe]l?|oposto(?: ao?)?|contrario(?: ao?)?"
    r"|(?:relative|referred|referenced) to|referid[ao]s? a[ol]?|relacao ao?|respecto al?"
    r"|(?:zero|cero|0|origin|origem|origen|starts?|begins?|comeca|inicio|empieza)"
    r"(?: \w+){0,3}? (?:at|on|n[ao]|en|junto ao?))"
)
_TARGET = (
    r"(?:towards? ?|hacia|direcao(?: d?[ao]o?)?|direccion(?: al?| del?)?"
    r"|sentido(?: d[aoe]l?| al?)?|rumo ao?|->|→)"
)
_LOOSE_TARGET = r"(?:para|pra|to|p/|ao|al|a|aproxim\w+(?:\W?se)? d?[aoe]l?|near(?:er|ing)?|approach\w*)"
_LOOSE_ORIGIN = r"d[aoe]l?"
PHRASE = re.compile(rf"(?:\b(?P<origin>{_ORIGIN})|(?<!\w){_TARGET}) ?{_THE}{_END}(?: end)?")
"""Words that can only be about a direction, such as `from the load` or `hacia el generador`."""
_LOOSE = re.compile(rf"\b(?:(?P<origin>{_LOOSE_ORIGIN})|{_LOOSE_TARGET}) {_THE}{_END}")
_FALLS = re.compile(r"\b(decreas|fall|decres|decrec|diminu|disminu|smaller|menor)")
_GROWS = re.compile(r"\b(increas|grow|cresc|crec|aument|decreas|decres|decrec|diminu|disminu)")
_NEUTRAL = re.compile(
    r"\b(scale|escala|direction|sentido|numbers|numeros|the|a|o|os|it|its|is|e|runs?|goes|vai|points?|aponta|[cm]m|em|in)\b|\W"
)
_SCALE = re.compile(r"\b(scale|escala|ruler?|regua|regla|vernier|graduac)")
_POSITIONS = re.compile(
    r"\b(posi[ct]|dist|minim|min\b|[xzdl]\b|numbers|numer|coord|axis|eixo|eje|readings|leituras)"
)


def scale_of(text: str) -> Scale | None:
    """The way a scale grows, from words such as `toward-load`, `para o gerador` or `distance to the load`."""
    words = re.sub(r"-(?!>)", " ", fold(text))
    if re.search(r"\b(not|nao|or|ou)\b", words) or len(ways := _toward_load(words)) != 1:
        return None
    return "toward-load" if ways.pop() != bool(_FALLS.search(words)) else "toward-generator"


def _toward_load(words: str) -> set[bool]:
    """Whether each phrase has the scale grow toward the load. A bare `to the load` counts only among plain words."""
    ends = {bool(each["load"]) for each in re.finditer(rf"\b{_END}", words)}
    if not (found := list(PHRASE.finditer(words))):
        if len(ends) == 1 and re.search(r"\b(dist|zero|cero|orig|0\b)", words):
            return {not ends.pop()}
        if not (
            _GROWS.search(words) or not _NEUTRAL.sub("", re.sub(_END, "", _LOOSE.sub("", words))).strip()
        ):
            return set()
        found = list(_LOOSE.finditer(words))
    return {bool(each["load"]) != bool(each["origin"]) for each in found} or ends


def speaks_of_direction(text: str) -> bool:
    """Whether a remark is about the way the positions run, rather than about the load's minimum or a cable."""
    words = re.sub(r"-(?!>)", " ", fold(text))
    if not re.search(_END, words) or re.search(r"\b(or|ou|cable|cabo)\b", words):
        return False
    if _SCALE.search(words) or _POSITIONS.search(words):
        return bool(PHRASE.search(words) or (_GROWS.search(words) and _LOOSE.search(words)))
    return bool(re.search(r"\b(measured|medid[oa]s?|zero|cero|orig\w+)\b", words) and PHRASE.search(words))
