"""What titles, comments and notes say of the bench, in whatever words: `Linha de 75 Ω`, `f = 830 MHz`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from labctl.cells.grid import GridRow
from labctl.cells.numbers import as_text, is_number
from labctl.sheets.columns import understand
from labctl.sheets.directions import speaks_of_direction
from labctl.sheets.vocabulary import unit_named
from labctl.sheets.words import fold, is_standard, speaks_of_theory

_NUMBER = r"(?<![\w.,])(?<![:= ]-)[0-9]+(?:[.,][0-9]+)*"
_CLAUSES = re.compile(
    r";|\s[-–—|]\s(?=\D)|(?<=\w{4})\.\s|,\s*(?=(?:2a|[^\d\s])[^,]*[:=0-9])|(?<=[0-9zmΩB)])\s+(?=[\wλ]{1,3} ?=)"
)
_LINE = (
    r"z ?[0oc]\b|\br ?0\b|c\w?aracteris|\b(?:line|linha|linea|lt|coax\w*"
    r"|system|sistema|referen\w+|surge|normali\w+|bench|bancada)\b"
)
_NOT_LINE = (
    r"\b(?:carga|load|resist\w+|termina\w+|antenn?as?|\w*pol[eo]s?|[rx]\w{0,3}|z[a-z]{1,4}"
    r"|entrada|input|radia\w+|ge\w?erador"
    r"|generator|source|fonte|at+enua\w+|detec\w+|match\w*|casad\w|reat\w+|react\w+|res+ona\w+)\b"
)
_SUBJECT = re.compile(rf"(?P<line>{_LINE})|(?P<cable>\b(?:cable|cabo)\b)|{_NOT_LINE}")
_NO_TUNING = re.compile(
    r"\bf ?[0rc]\b|res+on|corte|cut.?off|delta|band|passo|step|range|faixa|\b(up to|ate|hasta)\b"
    r"|[0-9] ?(-|–|a|to|and|e|y) ?[0-9][0-9.,]* ?[mg]hz"
)
_PLANE = re.compile(
    r"\b(ground ?plane|plane|plano(?: de (?:terra|tierra|masa)| terra)?|ground|placa|plate)\b"
)


class Statement(NamedTuple):
    """A setting's `name`, the `text` of its value, and the `unit` in its key. It `is_keyed` if written `key: value`."""

    name: str
    text: str
    unit: str = ""
    key: str = ""
    is_keyed: bool = False


def clauses(row: GridRow, delimiter: str) -> Iterator[str]:
    """The separate things that a row says. A name and a value in two cells become `name: value`."""
    parts: list[str] = []
    for cell in row.filled[:40]:
        text = as_text(cell)[:400].lstrip("#!% ")
        last = parts[-1] if parts else ""
        has_value = bool(re.search(f"{_NUMBER}$", last))
        if delimiter == "," and has_value and text[:1].isdigit():
            parts[-1] += f",{text}"  # a decimal comma that split the value
        elif last and (
            text in ("=", ":") or last[-1] in ":=" or (has_value and unit_named(text.strip("()[]")))
        ):
            parts[-1] += f" {text.strip('()[]')}"
        elif (
            last
            and not re.search("[:=]", last)
            and not re.search("[:=].", text)
            and not re.search(f"{_NUMBER} ?\\w*$", last)
        ):
            parts[-1] += f" ({text})" if unit_named(text) else f": {text}"
        elif last and is_number(text) and not re.search(_NUMBER, last):
            parts[-1] += f" {text}"
        elif text:
            parts.append(text)
    for part in parts:
        yield from (each.strip(" ,") for each in _CLAUSES.split(part) if each.strip(" ,"))


def statements(clause: str) -> list[Statement]:
    """What a clause states: by its key if that is a setting's name, and then by its words."""
    found = []
    key, text = [*re.split("[:=]", clause, maxsplit=1), ""][:2]
    if not text and (number := re.search(_NUMBER, clause)):
        key, text = clause[: number.start()], clause[number.start() :]
    key, text = key.strip(", "), text.strip(",;:= ")
    column = understand(key) if key and text else None
    if column and not (column.quantity == "frequency" and _NO_TUNING.search(fold(key))):
        found.append(
            Statement(column.quantity, text, column.unit, key, is_keyed=bool(re.search("[:=]", clause)))
        )
    if _PLANE.search(fold(key)) and not (column and column.quantity != "length") and re.search("[0-9]", text):
        found.append(_plane(key, text))
    if speaks_of_direction(clause):
        found.append(Statement("scale", clause, key=clause))
    words = re.sub(rf"[(\[] ?(\w+) ?[)\]] ?[:=]? ?({_NUMBER})$", r": \2 \1", fold(clause))
    if not is_standard(clause):
        found += (Statement(name, value, key=clause) for name, value in _in_words(words))
    return found


def _plane(key: str, text: str) -> Statement:
    """The ground plane that a remark states: a plate for the theory if its shape is clear, else only a rough size."""
    unit = next((word for word in re.findall("[a-z]+", fold(key)) if word in ("mm", "cm", "m")), "")
    sizes = re.search(
        rf"{_NUMBER} ?(?:[cm]?m\b|[cm]?m(?=x))?(?: ?(?:x|×|\*|by|por) ?[0-9][0-9.,]* ?(?:[cm]?m\b)?)?",
        fold(text),
    )
    value = re.sub("by|por", "x", sizes[0]) if sizes else text
    words = fold(f"{key} {text}")
    if re.search("quadrad|square|cuadrad", words) and not re.search("[x×*]", value):
        value = f"{value} x {value}"
    if re.search(r"refer|curto|short|distan|offset|espess|thick", words):
        return Statement("", text)
    is_plain = re.search(r"[x×*]", value) or re.search(r"\bdis[ck]|circul|redond|round", words)
    is_own_key = re.fullmatch(r"plan[eo]\W*([cm]?m)?\W*", fold(key))
    return Statement("plane" if is_plain or is_own_key else "plane_size", value, unit, key, is_keyed=True)


def _in_words(words: str) -> Iterator[tuple[str, str]]:
    yield from _impedances(words)
    frequencies = re.findall(rf"{_NUMBER} ?[mg]hz\b", words)
    if len(frequencies) == 1 and not _NO_TUNING.search(words):
        yield "frequency", frequencies[0]
    elif len(frequencies) == 1 and re.search(r"corte|cut.?off|\bf ?c\b", words):
        yield "cutoff", frequencies[0]
    if guide := re.search(r"\bwr.?([0-9]{2,3})\b", words):
        yield "waveguide", guide[1]
    is_cable = re.search(r"\b(cable|cabo)\b", words)
    loss = re.search(rf"({_NUMBER}) ?db\b(?! ?(/|por|per) ?[0-9]* ?(m|f))", words)
    if loss and is_cable and re.search(r"loss|perd|at+enua[tc]", words):
        yield (
            "two_way_loss" if re.search(r"two.way|round.trip|ida [ey] v", words) else "cable_loss_db",
            loss[1],
        )
    for name, pattern in (
        ("velocity", r"velocity factor|fa\w+ de velocida\w+|\bvf\b"),
        ("permittivity", r"(ε|eps\w*|\be) ?r\b|permit+i\w+|dielectric constant|constante diel\w+"),
    ):
        if not is_cable and (medium := re.search(rf"(?:{pattern})\D{{0,30}}(?P<value>{_NUMBER})", words)):
            yield name, medium["value"]
    if re.search(r"square.?law|quadratic|cuadratic|lei (do )?quadrad", words):
        yield "detector_law", "2"
    elif re.search(
        r"dete\w+\W+(\w+ ){0,3}linea[rl]|linea[rl]\W+(\w+ )?dete|(lei|ley) linea|linear.law", words
    ):
        yield "detector_law", "1"
    elif re.search(r"dete|diod|cr[iy]stal|\b(law|lei|ley)\b", words) and (
        power := re.search(rf"\bn ?= ?({_NUMBER})", words)
    ):
        yield "detector_law", power[1]


def _impedances(words: str) -> Iterator[tuple[str, str]]:
    """The ohms in a remark: the line's Z0, or `ohms` where that is unclear. Another thing's are left out."""
    for match in re.finditer(rf"({_NUMBER})\W?(?: ?ohm\w*)", words):
        before = list(_SUBJECT.finditer(words[: match.start()]))
        after = _SUBJECT.match(
            re.sub(r"^\W*((slotted|air|transmission|rigid|dummy) )*", "", words[match.end() :])
        )
        subject = before[-1] if before and not (after and after["line"]) else after
        if re.search(r"j ?$", words[: match.start()]) or (
            speaks_of_theory(words.replace("nominal", "")) and not (subject and subject["line"])
        ):
            continue
        if subject and subject["line"]:
            yield "z0", match[1]
        elif not subject or subject["cable"]:
            yield "ohms", match[1]
    if bare := re.search(
        rf"(?:\bz ?[0oc]\b|c\w?aracteris\w+|imped\w+ (?:d\w+ |of )(?:the |la )?lin\w+|line imped\w+)"
        rf"[^0-9]{{0,25}}?({_NUMBER})\W*$",
        words,
    ):
        yield "z0", bare[1]
