"""The English, Portuguese and Spanish words by which sheets name antennas and the short circuit."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache, reduce
from typing import Literal

from labctl.geometry import Kind
from labctl.language import Message
from labctl.reduction.standards import standard_named

Role = Literal["thin", "thick", "parasitic", "folded"]
"""The four antennas of the course."""

_SYMBOLS = str.maketrans(
    {"λ": " lambda ", "ω": " ohm ", "μ": "u", "δ": " delta ", "ø": " diameter ", "σ": " u "}
    | {"γ": " gamma ", "ρ": " rho ", "θ": " angle ", "φ": " angle ", "∠": " angle ", "∆": " delta ", "⁄": "/"}
)
_ROLES: dict[Role, re.Pattern[str]] = {
    "thin": re.compile(r"\b(thin|fin[oa]|delgad[oa])\b"),
    "thick": re.compile(r"\b(thick|gross[oa]|grues[oa]|espess[oa])\b"),
    "parasitic": re.compile(r"(?<!sem )(?<!sem elemento )(?<!sin )(?<!without )(?<!no )\bparasit[a-z]*"),
    "folded": re.compile(r"\b(folded|dobrad[oa]|plegad[oa]|doblad[oa])\b"),
}
SHORT = (
    r"(?:short(?:ed|ing|s)?(?:\W?circuit(?:ed)?)?|c[uo]rtos?(?:\W?circuit(?:o|ad[oa]))?|court\W?circuit|kurzschluss"
    r"|c\W{0,2}c|s\W{0,2}c(?!\W{0,2}c\b)|s\W?ckt|ref|reference|referencia)"
)
"""A pattern for the short circuit's names, in folded text."""
_SHORT = re.compile(
    rf"(?<!cabo )(?<!cable )(?<!\w){SHORT}\b(?! ?\+ ?[0-9]| (?:mono|di)pole| antenna| cable)|\b1\W4\b(?!\W[0-9])"
)
_LOAD = re.compile(r"\b(load(ed)?|carga|dut|ant(enn?a)?s?|(mono|di)pol[eo]s?)\b")
_INSTEAD = re.compile(
    r"\b(in place of|instead of|replac\w+|(no|em|en) (lugar|vez) d\w+|without|sem|sin) (\w+ )?\w+"
)
_REPLACED = re.compile(
    r"\b(load|carga|antenn?a) ?([:=] ?(?=\w)|(replaced|substituida|sustituida|reemplazada|trocada) (by|with|por))"
    rf"(?=(\W|a |um |un )*{SHORT}\b)"
)
_THEORY = re.compile(
    r"\b(theor|teor|predi[cz]|previs|expect|esperad|simula|model|nec2?\b|hfss|mom\b|chart|grafico|abaco|nominal"
    r"|estimad|estimated|analy?i?tic|ideal|apostila|handout|literat|tabelad|z ?(th|teo|prev|pred|sim|esp)\b)"
    r"|(?<![0-9.,])[123]\.2(?![0-9]|\.[0-9])"
)
_RESULTS = re.compile(
    r"\b(result|summary|resum|calcul|computed|processed|derived|obtid|obtenid|reduc|tratad|impedanc\w+ m|measured imp)"
)
_POINT = re.compile(
    r"(?i)[\s,(]*\b(?:f_?[0-9o₀r]|(?:p|pt|ponto|point|punto) ?[0-9]{1,2})\b"
    r"(?: ?[-+−–±] ?[0-9.,½]* ?(?:[Δ∆δd?]|delta) ?f(?: ?/ ?[0-9])?)?\)?|^[-+−–]? ?[0-9.,½]* ?[Δ∆?] ?f(?: ?/ ?[0-9])?$"
)
_ITEM = re.compile(r"(?:^|\b(?:tab|table|tabela|item)\W*)(2\W3|3\W3)(?![0-9]|\W[0-9])")


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower case without accents, Greek letters spelled out, and UTF-8 that was read as Windows-1252 mended."""
    with suppress(UnicodeError):
        text = text.encode("cp1252").decode("utf-8")
    letters = unicodedata.normalize("NFKD", text).lower().translate(_SYMBOLS).replace("_", " ")
    return " ".join("".join(each for each in letters if not unicodedata.combining(each)).split())


def role_of(text: str) -> Role | None:
    """The one antenna that a label or title names. The thick monopole is also part of the last two."""
    roles = {role for role, pattern in _ROLES.items() if pattern.search(fold(text))}
    if roles & {"parasitic", "folded"}:
        roles.discard("thick")
    return roles.pop() if len(roles) == 1 else None


def antenna_in_title(title: str) -> str | None:
    """The label that a title gives its rows: its own word for the antenna, or that of table 2.3 or 3.3."""
    if role := role_of(title):
        return next(_ROLES[role].finditer(fold(title)))[0]
    if item := _ITEM.search(fold(title)):
        return "parasitic" if item[1].startswith("2") else "folded"
    return None


def without_point_name(label: str) -> str:
    """A label without a name such as `f0-Δf` or `P1`, which is a point's in the frequency plan and no antenna's."""
    rest, count = _POINT.subn("", label)
    return label if not count else rest.strip(" ,;:-") * any(map(str.isalpha, rest))


def is_sentence(text: str) -> bool:
    """Whether some words are prose, and so may speak of another antenna than the one in the table under them."""
    return text.count(" ") > 4 and text.endswith(".")


def kind_of(text: str) -> Kind | None:
    role = role_of(text)
    if re.search(r"\bdipol[eo]\b", fold(text)):
        return None if role in ("parasitic", "folded") else "dipole"
    if role == "parasitic" or role == "folded":
        return role
    return "monopole" if role or re.search(r"\bmonopol[eo]\b", fold(text)) else None


def side_of(text: str) -> str:
    """`short` or `load`, whichever a label or title names first; empty for neither. `short+80mm` is a load."""
    words = _INSTEAD.sub("", _REPLACED.sub("", fold(text[:200])))
    found = {"short": [_SHORT], "load": [_LOAD, *_ROLES.values()]}
    starts = [
        (match.start(), side) for side in found for each in found[side] if (match := each.search(words))
    ]
    return min(starts)[1] if starts else "load" if is_standard(text) else ""


def is_standard(label: str) -> bool:
    """Whether a label names a calibration standard other than the reference short."""
    standard = standard_named(label)
    return standard is not None and (standard.resistance != 0 or standard.offset > 0)


def is_plain_load(text: str) -> bool:
    """Whether a termination says only that it is the load, and so gives it no name."""
    return bool(re.fullmatch(r"load(ed)?|carga|dut|ant(enn?a)?\.?|", fold(text)))


def speaks_of_theory(text: str) -> bool:
    """Whether a title or heading is of predictions, such as table 1.2 of the handout."""
    return bool(_THEORY.search(fold(text[:200])))


def speaks_of_results(text: str) -> bool:
    """Whether a title is of what was worked out from the readings."""
    return bool(_RESULTS.search(fold(text[:200])))


def listed(joint: str, parts: Iterable[Message]) -> Message:
    """Several messages as one, with the `joint` "and" or "or" between them."""
    return reduce(lambda first, rest: Message(f"sheets.{joint}", first=first, rest=rest), parts)
