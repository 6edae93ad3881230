"""What the text around a table says. A remark sets the physics only if it says that and nothing else.

Each setting has its own few words. A remark with any other word may be about the equipment, the theory or the
day, so it is at most `UNCLEAR`: it sets nothing, and the user is asked if it would change the result.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from labctl.cells.grid import GridRow
from labctl.sheets.clauses import NUMBER, Clause, clauses, key_and_value
from labctl.sheets.directions import PHRASE, scale_of
from labctl.sheets.vocabulary import UNITS, unit_named
from labctl.sheets.words import SHORT, fold

UNCLEAR, LIKELY, SURE, KEYED = range(4)
"""How plainly a thing is said. `LIKELY` is `f = …` or `λg = …` among other words, and `KEYED` labctl's own key."""
TUNING = ("frequency", "wavelength", "half_wavelength")
CABLE = re.compile(r"\b(?:cable|cabo|coax|rg\W?[0-9])")
ROUND_TRIP = re.compile(r"two.way|round.trip|ida [ey+] v|both ways|and back")
_WITH_ASIDE = re.compile(r"((?:[a-z0]+_\w+|scale|escala|medium|meio|offset) ?[:=][^(#]*\w) *(\(.*\)\W*|#.*)")
_QUALIFIES = re.compile(
    rf"[0-9?/]|\b(?:not?|nao|or|ou|maybe|talvez|per|por|each|cada|twice|half|dobro|metade|[cm]?m|db|[mg]hz)\b"
    rf"|rever|inver|oppos|opost|wrong|errad|ret[ou]rn|total|load|carga|gen?era|anten|{ROUND_TRIP.pattern}"
)
"""What makes an aside after a key's value change or doubt it: a number, a unit, a denial, or an end of the line."""
LINE = re.compile(r"\b(line|linha|linea|lt|system|sistema|slotted)\b")

_KEYS = {
    "z0": "z0 ohm",
    "cable_loss_db": "cable loss db",
    "detector_exponent": "detector exponent",
    "scale": "# (scale|escala)",
    "medium": "# (medium|meio)",
    "offset": "(# offset|# deslocamento|deslocamento do plano de referencia)\\W*(?P<unit>[cm]?m)?\\W*",
    "match_vswr": "match vswr|coe da carga casada",
    "short_kind": "short kind|kind of short|tipo d[eo] curto",
}
"""labctl's own keys. Those with `#` are everyday words too, and count only on a line that starts with it."""
_NUMBERING = re.compile(
    r"\b(?:grupo|group|equipe|turma|tab\w*|item|exp\w*|bancada|bench|part\w?|serie\w?|fig\w*)\W*[0-9][0-9.]*[a-z]?\b"
    r"(?![,.]?[0-9]* ?(?:ohm|[mg]hz))|\b[0-9]+/[0-9]+/[0-9]+\b|^[1-3]\.[1-9] (?=[a-z]{4})"
    r"|^(?:data|date|alunos?|students?|nomes?|names?|temperatur\w|[ct]\b[^:=]*) ?[:=].*"
    r"|\b(?:nao|non|not|no)\W?linea[rl]\b|\b1n[0-9]+\w?|(?<=\brg)\W?[0-9]+"
)
"""What says nothing of any setting: a group's or an item's number, a date, a part's number, and `not linear`."""
_SPELLINGS = (
    (_NUMBERING, " "),
    (r"(?<=[0-9] )\?|\(\?\)", " ohm "),  # Windows-1252 has no Ω, ε or λ
    (r"\?(?=r\b)", "ε"),
    (r"^\?", "lambda "),
    (r"\blambda 0", "lambda"),
    (r"\bz 0", "z0"),
    (r"(lambda ?g?) ?/ ?2\b|\b1/2(?= lambda)", r"half \1"),
    (r" ?(±|\+/-) ?[0-9.,]+", ""),
    (r"\bf[1-9]\b", "f"),
    (r"\bwr\W?", "wr "),
    (rf"\b{SHORT}\b(?<!referencia)(?<!reference)", "short"),
)
_GLUE = (
    "the a an o os el la de do da del of is e es was foi with com con in em en no na at for used usada usado"
)
_OF_LINE = "line linha linea lt slotted fendida ranurada coaxial transmission transmissao transmision"
_OF_GUIDE = f"{_OF_LINE} waveguide guide guia onda ondas rectangular retangular band banda x mode modo te10"
_OF_WAVES = f"{_OF_GUIDE} lambda g wavelength comprimento longitud guiado guided measured medido"
_HALF = "half meio distance distancia between entre minima minimos"
_OF_LOSS = "cable cabo rg coaxial loss losses perda perdas perdida perdidas attenuation atenuacao atenuacion"
_OF_DETECTOR = (
    "detector detetor diode diodo crystal cristal law lei ley response resposta region regiao regime assumed "
    "operating operando n"
)
_OF_TITLES = (
    "short load carga antenna antena monopole monopolo dipole dipolo thin fino thick grosso delgado grueso parasitic "
    "parasita folded dobrado plegado elemento measurement measurements measured medida medidas medido medicao "
    "medicoes medicion taken made feitas readings leituras data dados scan varredura standing wave onda estacionaria "
    f"pattern padrao para and {_OF_LINE}"
)
REALLY_SET = (
    "real actual set tuned ajustada obtida sintonizada efetiva usada utilizada used lida read medida measured"
)
"""The words that tell the frequency which was really set from the one which was planned."""
_LOSS = r"loss|perd|at+enua[ct](?!or)"
_LAW = r"(?=.*\b(dete|diod|cr[iy]stal|law\b|le[iy]\b))"
_VELOCITY = r"velocity factor|fa\w+ de velocida|\b(?:vf|fv)\b"
_PERMITTIVITY = r"(?:ε|\beps\w*|\be) ?r\b|permit+i|dielectric constant|constante diel"


class _Form(NamedTuple):
    """One way to state a setting: what the remark `needs`, and all the `words` that it may have.

    It has one number, in one of the units of `quantity`, unless its words alone give the `value`.
    """

    name: str
    needs: str
    words: str
    quantity: str = ""
    value: str = ""


_FORMS = (
    _Form(
        "z0",
        rf"\b(z ?[0oc]|r0)\b|c\w?aracteris|(?=.*(ohm|imped)).*({LINE.pattern}|referen)",
        f"{_OF_LINE} z z0 zo zc r0 impedance impedancia characteristic caracteristica system sistema nominal air ar "
        "reference referencia",
        "z0",
    ),
    _Form(
        "cable_loss_db",
        rf"^(?=.*(cable|cabo)).*({_LOSS})",
        f"{_OF_LOSS} one way ida um sentido insertion insercao",
        "cable_loss_db",
    ),
    _Form(
        "two_way_loss",
        rf"^(?=.*({_LOSS}))(?=.*({ROUND_TRIP.pattern})|(?=.*ret[ou]rn).*short)",
        f"{_OF_LOSS} total two way round trip ida y volta vuelta return retorno short",
        "cable_loss_db",
    ),
    _Form("detector_exponent", r"expo", f"{_OF_DETECTOR} exponent expoente exponente"),
    _Form("detector_law", rf"^{_LAW}.*\bn\b", f"{_OF_DETECTOR} square quadratico quadratica"),
    _Form(
        "detector_law",
        rf"^{_LAW}.*(square|[qc]uadra)",
        f"{_OF_DETECTOR} square quadratic quadratico quadratica cuadratico cuadratica quadrado",
        value="2",
    ),
    _Form("detector_law", f"^{_LAW}.*linea", f"{_OF_DETECTOR} linear lineal", value="1"),
    _Form("velocity", _VELOCITY, f"{_OF_LINE} velocity factor fator velocidade velocidad vf fv"),
    _Form(
        "velocity", rf"^(?=.*{LINE.pattern}).*\b(air|ar|aire)\b", f"{_OF_LINE} air ar aire filled", value="1"
    ),
    _Form(
        "permittivity",
        _PERMITTIVITY,
        f"{_OF_LINE} ε εr er eps epsr epsilon r relative relativa permittivity permissividade permitividade "
        "permitividad dielectric dieletrica dielectrica constant constante",
    ),
    _Form("waveguide", r"\bwr\b", f"{_OF_GUIDE} wr"),
    _Form(
        "cutoff",
        r"corte|cut.?off|\bf ?c\b",
        f"{_OF_GUIDE} f c fc frequency frequencia frecuencia corte cut off cutoff",
        "frequency",
    ),
    _Form(
        "frequency",
        r"\bf\b|\bfre[qc]|^(?!.*(\bde [0-9]|hz \w*pol|\blin[eh]|gerador|generator"
        r"|opera|work|trabalho|test|sig?nal)).*[mg]hz",
        f"{_OF_TITLES} {REALLY_SET} f freq frequency frequencia frecuencia generator gerador operating operacao "
        "working trabalho test teste ensaio signal sinal rf",
        "frequency",
    ),
    _Form("wavelength", r"lambda|wavelength|(comprimento|longitud) de onda", _OF_WAVES, "wavelength"),
    _Form("half_wavelength", r"\b(half|meio)\b|(between|entre) min", f"{_OF_WAVES} {_HALF}", "wavelength"),
)
_MENTIONS = {
    "z0": rf"(?<!j)(?<!j )({NUMBER})\W? ?ohm|(?:\bz ?[0oc]\b|imped|c\w?aracteris)\D{{0,40}}?({NUMBER})"
    rf"|\b(?:line of|linha de) ({NUMBER})(?![0-9.,]| ?[cm]?m\b)",
    "cable_loss_db": rf"^(?=.*(?:{_LOSS}|{CABLE.pattern}|{ROUND_TRIP.pattern}|(?=.*(?:s11|rl\b|refle)).*short))"
    rf".*?({NUMBER}) ?db\b",
    "velocity": rf"(?:{_VELOCITY})\D{{0,40}}({NUMBER})",
    "permittivity": rf"(?:{_PERMITTIVITY})\D{{0,40}}({NUMBER})",
    "waveguide": r"\bwr ([0-9]+)",
    "cutoff": rf"(?:corte|cut.?off|\bf ?c\b)\D{{0,40}}({NUMBER} ?[mg]hz)",
    "guide": r"(waveguide|guia de onda|lambda g)\b",
    "frequency": rf"({NUMBER} ?[mg]hz)\b",
}
"""Where a remark with other words in it has a value that could be a setting's."""
NO_TUNING = re.compile(
    r"\bf ?[0rc]\b|res+on|corte|cut.?off|delta|bandw|de banda|modul|passo|step|range|faixa|scop|up to|\bate\b"
)


class Statement(NamedTuple):
    """A setting's `name`, the `text` of its value and its `unit`, and how plainly the `clause` says so."""

    name: str
    text: str
    unit: str
    grade: int
    clause: Clause


@lru_cache(maxsize=4096)
def statements(row: GridRow, delimiter: str = "") -> list[Statement]:
    """What a row says of the bench. A clause is sure only if the row's others are settings too, or say nothing."""
    if not (parts := clauses(row, delimiter)):
        return []
    whole = Clause(parts[0].place, ", ".join(each.text for each in parts))
    own = [_by_key(each, row.is_comment) or _said_alone(each) for each in map(_without_aside, parts)]
    has_key = any(each and each.grade == KEYED for each in own)
    if len(parts) > 1 and not has_key and (said := _said_alone(whole)):
        return [said]
    others = " ".join(
        _words(each.text)
        for each, said in zip(parts, own, strict=True)
        if not said and not re.match(r"(h|2a|d|altura|height|diam\w+)\b[^:=]{0,6}[:=]", fold(each.text))
    )
    found: list[Statement] = []
    for part, said in zip(parts, own, strict=True):
        is_tuning = said and said.name in TUNING
        is_keyed = said and said.grade == KEYED and not ("loss" in said.name and ROUND_TRIP.search(others))
        if said and (is_keyed or _has_only(others, _OF_TITLES if is_tuning else _OF_LINE)):
            found.append(said)
        elif said and not is_tuning:
            found.append(said._replace(grade=UNCLEAR, clause=whole))
        elif said and re.match(r"(f\w*|lambda g)\b.*[:=]", fold(part.text)) and not CABLE.search(others):
            grade = UNCLEAR if NO_TUNING.search(others) else LIKELY
            found.append(said._replace(grade=grade, clause=whole))
        else:
            found += _mentions(part, whole)
    return found


def _words(text: str) -> str:
    words = fold(text)
    for pattern, replacement in _SPELLINGS:
        words = re.sub(pattern, replacement, words)
    return words


def _has_only(words: str, allowed: str) -> bool:
    return set(re.findall(r"[^\W\d]\w*|[/?<>]", words)) <= {*allowed.split(), *_GLUE.split()}


def _without_aside(clause: Clause) -> Clause:
    """A line like `# scale: toward-load (checked)` without its aside, unless that bears on the value."""
    match = _WITH_ASIDE.fullmatch(clause.text)
    return clause._replace(text=match[1]) if match and not _QUALIFIES.search(_words(match[2])) else clause


def _by_key(clause: Clause, is_comment: bool) -> Statement | None:
    key, text = key_and_value(clause.text)
    for name, pattern in _KEYS.items():
        for spelling in (fold(key), f"# {fold(key)}" * is_comment):
            if match := re.fullmatch(pattern, spelling or (fold(clause.text).strip(": ") * (not key))):
                return Statement(name, text, match.groupdict().get("unit") or "", KEYED, clause)
    return None


def is_of_the_loss(heading: str) -> bool:
    """Whether a heading speaks of what the cable loses, or of what the short returns."""
    owner = f"{CABLE.pattern}|{ROUND_TRIP.pattern}|(loss|perd).*short"
    return all(re.search(each, _words(heading)) for each in (_LOSS, owner))


def is_neutral(text: str) -> bool:
    """Whether some words name nothing but the experiment, its antennas and its line."""
    return _has_only(_words(text), f"{_OF_TITLES} lab laboratorio impedance impedancia")


def _said_alone(clause: Clause) -> Statement | None:
    """The setting that a clause states, if it has no word but that setting's own."""
    words = _words(clause.text)
    numbers, rest = re.findall(NUMBER, words), re.sub(NUMBER, " ", words)
    for form in _FORMS:
        if len(numbers) == (not form.value) and re.search(form.needs, words):
            said = re.findall("[a-z]+", rest.replace(" in ", " "))
            units = [each for each in said if unit_named(each) in UNITS.get(form.quantity, ())]
            if _has_only(rest, " ".join((form.words, *units[:1]))):
                unit = unit_named(units[-1]) if units else ""
                return Statement(form.name, form.value or numbers[0], unit or "", SURE, clause)
    return Statement("scale", words, "", SURE, clause) if scale_of(words, is_named=False) else None


def _mentions(clause: Clause, whole: Clause) -> Iterator[Statement]:
    """The values in a clause that could be settings. Each quotes the `whole` row."""
    words = re.sub(rf"[(\[] ?(\w+) ?[)\]] ?[:=]? ?({NUMBER})", r": \2 \1", _words(clause.text))
    for name, pattern in _MENTIONS.items():
        context = f"{words} {fold(whole.text)}" if name == "cable_loss_db" else words
        if name != "frequency" or not NO_TUNING.search(words):
            for match in re.finditer(pattern, context):
                yield Statement(name, match[match.lastindex or 0].lstrip("-"), "", UNCLEAR, whole)
    if PHRASE.search(words) and re.search(r"\b(scale|escala|ruler|regua|posi[ct])", words):
        yield Statement("scale", words, "", UNCLEAR, whole)
