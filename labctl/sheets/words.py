"""The English and Portuguese words by which sheets name antennas and directions."""

import re
import unicodedata
from contextlib import suppress
from functools import lru_cache
from typing import Literal

from labctl.dataset import Scale
from labctl.geometry import Kind

Role = Literal["thin", "thick", "parasitic", "folded"]
"""The four antennas of the course."""

_SYMBOLS = str.maketrans(
    {"λ": " lambda ", "ω": " ohm ", "μ": "u", "δ": " delta ", "ø": " diameter ", "σ": " u "}
)
_ROLES: dict[Role, re.Pattern[str]] = {
    "thin": re.compile(r"\b(thin|fin[oa])\b"),
    "thick": re.compile(r"\b(thick|gross[oa])\b"),
    "parasitic": re.compile(r"(?<!sem )(?<!sem elemento )(?<!without )(?<!no )\bparasit[a-z]*"),
    "folded": re.compile(r"\b(folded|dobrad[oa])\b"),
}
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


def kind_of(text: str) -> Kind | None:
    role = role_of(text)
    if re.search(r"\bdipol[eo]\b", fold(text)):
        return None if role in ("parasitic", "folded") else "dipole"
    if role == "parasitic" or role == "folded":
        return role
    return "monopole" if role or re.search(r"\bmonopol[eo]\b", fold(text)) else None


def scale_of(text: str) -> Scale | None:
    """The way a scale grows, from words such as `toward-load`, `para o gerador` or `from the load`."""
    words = set(re.findall("[a-z]+", fold(text).replace("toward", "toward ")))
    load = bool(words & {"load", "carga", "antenna", "antena"})
    generator = bool(words & {"generator", "gerador", "source", "fonte"})
    if load == generator or words & {"not", "nao", "zero", "origem", "origin"}:
        return None
    away = bool(words & {"from", "away", "desde", "partir", "afastando", "oposto", "contrario"})
    falls = bool(words & {"decreases", "decreasing", "falls", "decresce", "decrescente", "diminui"})
    return "toward-load" if load ^ away ^ falls else "toward-generator"
