"""Touchstone files of versions 1 and 2: one port, or the S11 of two.

They are read here rather than by scikit-rf, which takes no decimal commas, lets a short row shift every
later number, and un-normalises version 1 admittances as if they were impedances.
"""

import cmath
import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from labctl.cells.numbers import Mark, Notation, is_number
from labctl.errors import InputError
from labctl.language import Message
from labctl.units import FREQUENCY

_SUFFIX = re.compile(r"\.(?:[syz]([0-9]+)p|ts)", re.IGNORECASE)
_OPENING = re.compile(r"(?:\s|![^\n]*\n)*+(?:\[version\]|#\s*[kmg]?hz\s+[syz]\s)", re.IGNORECASE)
_KEYWORD = re.compile(r"\[([^\]]*)\](.*)")
_SIMULATED = re.compile(r"\s*simula(?:ted|dos?)\b(?!\s*[:=]\s*(?:no|n.o|false))", re.IGNORECASE)
_PORT_IMPEDANCE = re.compile(r"\s*port impedance\s*(\S+)\s+(\S+)(?:\s+\S+\s+\S+)?\s*", re.IGNORECASE)
_DEFINITION = re.compile(r"uses the (\w+) definition", re.IGNORECASE)
_COUPLED = 0.1
"""Above this |S21 S12|^½, what is on port 2 shows in S11, by up to 0.01. By judgement."""
_UNITS = {unit.lower(): unit for unit in FREQUENCY}


class Sample(NamedTuple):
    """One row. The impedance is `voltage / current`, kept apart so that an open circuit is no special case."""

    line: int
    frequency: float | None
    voltage: complex = 0
    current: complex = 0
    problem: Message | None = None

    def reflection(self, z0: float) -> complex:
        return (self.voltage - z0 * self.current) / (self.voltage + z0 * self.current)


@dataclass
class Sweep:
    """A file's samples in its own order, and its options. The defaults are the standard's."""

    file: str
    version: int = 1
    unit: str = "GHz"
    parameter: str = "S"
    form: str = "MA"
    reference: float = 50.0
    simulated: bool = False
    ports: int = 1
    samples: list[Sample] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)


def is_touchstone(file: str, text: str) -> bool:
    return bool(_SUFFIX.fullmatch(PurePath(file).suffix) or _OPENING.match(text))


def read_touchstone(text: str, file: str, decimal: Mark | None = None) -> Sweep:
    suffix = _SUFFIX.fullmatch(PurePath(file).suffix)
    if suffix and suffix[1] not in (None, "1", "2"):
        raise InputError(Message("sheets.ports", file=file))
    parser = _Parser(Sweep(file))
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            parser.read(number, line)
        except ValueError:
            raise InputError(
                Message("sheets.bad_option", file=file, line=number, text=line.strip()[:60])
            ) from None
        if parser.ended:
            break
    return parser.finish(decimal)


def _number(word: str) -> float:
    value = float(word.replace(",", "."))
    if not math.isfinite(value):
        raise ValueError(word)
    return value


def _reference(word: str) -> float:
    if not 1e-6 < (value := _number(word)) < 1e9:
        raise ValueError(word)
    return value


def _fields(data: str) -> list[str]:
    """Commas separate the fields only where spaces and semicolons do not."""
    words = [word for each in re.split(r"[\s;]+", data) if (word := each.strip(",\"'"))]
    return words if len(words) > 1 else [word.strip('"') for word in data.split(",") if word]


@dataclass
class _Parser:
    sweep: Sweep
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    port_impedances: dict[int, complex] = field(default_factory=dict)
    keywords: dict[str, str] = field(default_factory=dict)
    section: str = ""
    has_options: bool = False
    bare_reference: bool = False
    power_waves: bool = False

    @property
    def ended(self) -> bool:
        return self.section in ("end", "noise data")

    def read(self, number: int, line: str) -> None:
        """A ValueError means that the line should have set an option and does not."""
        data, _, comment = line.partition("!")
        data = data.strip(' \t\xa0";,')
        self.sweep.simulated |= bool(_SIMULATED.match(comment))
        if "own calibration was not applied" in comment:  # as `labctl sweep` writes
            self.sweep.warnings.append(Message("sweep.raw"))
        if self.rows and (port := _PORT_IMPEDANCE.fullmatch(comment)) and all(map(is_number, port.groups())):
            self.port_impedances[self.rows[-1][0]] = complex(_number(port[1]), _number(port[2]))
        if definition := _DEFINITION.search(comment):
            self.power_waves = definition[1].lower() == "power"
        if keyword := _KEYWORD.match(data):
            self.section, data = " ".join(keyword[1].lower().split()), keyword[2].strip()
            self.keywords[self.section] = data
            if self.section == "reference" and data:
                _reference(data.split()[0])
        elif not data or self.section == "begin information":
            return
        elif data.startswith("#"):
            if not self.has_options:
                self._options(_fields(data[1:].upper()))
        elif self.section == "reference" and not self.keywords["reference"]:
            self.keywords["reference"] = str(_reference(data.split()[0]))
        elif self.section == "reference" and len(data.split()) == 1 and "number of ports" in self.keywords:
            return  # the second port's
        elif any(map(is_number, words := _fields(data))):
            self.rows.append((number, words))
        else:
            self.sweep.warnings.append(
                Message("sheets.row_skipped", where=Message("sheets.row", line=number))
            )

    def _options(self, options: list[str]) -> None:
        sweep, words = self.sweep, iter(options)
        for word in words:
            if word.lower() in _UNITS:
                sweep.unit = _UNITS[word.lower()]
            elif word in ("S", "Y", "Z"):
                sweep.parameter = word
            elif word in ("MA", "DB", "RI"):
                sweep.form = word
            elif word.startswith("R"):
                written = word[1:] or next(words, "")
                self.bare_reference = not written
                sweep.reference = _reference(written) if written else sweep.reference
            else:
                raise ValueError(word)
        self.has_options = True

    def finish(self, decimal: Mark | None) -> Sweep:
        sweep, rows = self.sweep, self.rows
        if not rows:
            raise InputError(Message("sheets.no_samples", file=sweep.file))
        if not self.has_options:
            raise InputError(Message("sheets.no_options", file=sweep.file))
        named = self.keywords.get("number of ports", "2" if sweep.file.lower().endswith(".s2p") else "")
        sweep.ports = 2 if named == "2" or 2 * sum(len(words) == 9 for _, words in rows) > len(rows) else 1
        if named not in ("", "1", "2") or (sweep.ports == 2 and sweep.parameter != "S"):
            raise InputError(Message("sheets.ports", file=sweep.file))
        width = (
            3
            if sweep.ports == 1
            else 9
            if self.keywords.get("matrix format", "full").lower() == "full"
            else 7
        )
        if sweep.ports == 2 and "version" not in self.keywords:
            rows = self._two_port_rows()
        sweep.version = 2 if self.keywords.get("version", "1").startswith("2") else 1
        if reference := self.keywords.get("reference"):
            sweep.reference = _reference(reference.split()[0])
        stream = [(line, word) for line, words in rows for word in words]
        if count := self.keywords.get("number of frequencies"):
            if count == f"{len(stream) / width:.15g}":  # version 2 may break a row anywhere
                rows = [
                    (stream[at][0], [word for _, word in stream[at : at + width]])
                    for at in range(0, len(stream), width)
                ]
            elif count != str(len(rows)):
                sweep.warnings.append(Message("sheets.sample_count", stated=count[:20], found=len(rows)))
        commas = any("," in word for _, word in stream)
        notation = Notation.of((word for _, word in stream), decimal, "," if commas else ".")
        sweep.samples = [self._sample(line, words, width, notation) for line, words in rows]
        if sweep.ports == 2:
            self._check_second_port([words for _, words in rows if len(words) == width], notation)
        return sweep

    def _two_port_rows(self) -> list[tuple[int, list[str]]]:
        """Version 1's rows, joined where they were wrapped, without the noise rows of five numbers at the end."""
        rows: list[tuple[int, list[str]]] = []
        for line, words in self.rows:
            if rows and len(words) % 2 == 0 and len(rows[-1][1]) + len(words) <= 9:
                rows[-1] = (rows[-1][0], rows[-1][1] + words)
                if line in self.port_impedances:
                    self.port_impedances[rows[-1][0]] = self.port_impedances[line]
            else:
                rows.append((line, words))
        while len(rows) > 1 and len(rows[-1][1]) == 5:
            rows.pop()
        return rows

    def _check_second_port(self, rows: list[list[str]], notation: Notation) -> None:
        """S11 is a one-port's reflection only if it was measured, and if little goes on to port 2."""
        pairs = []
        for words in rows:
            with suppress(InputError):
                pairs.append([notation.quantity(word, "")[0] for word in words[1:5]])
        if pairs and not any(first or second for first, second, *_ in pairs):
            raise InputError(Message("sheets.no_s11", file=self.sweep.file))
        through = max((abs(self._value(*row[2:])) for row in pairs if any(row[2:])), default=0.0)
        if through > _COUPLED:
            self.sweep.warnings.append(Message("sheets.coupled_ports", size=through))

    def _value(self, first: float, second: float) -> complex:
        if self.sweep.form == "RI":
            return complex(first, second)
        return cmath.rect(
            10 ** (min(first, 300) / 20) if self.sweep.form == "DB" else first, math.radians(second)
        )

    def _port_impedance(self, line: int) -> complex:
        if self.bare_reference and line not in self.port_impedances and not self.keywords.get("reference"):
            raise InputError(Message("sheets.no_reference"))
        port = self.port_impedances.get(line, self.sweep.reference)
        if not 1e-6 < port.real < 1e9:
            raise InputError(Message("sheets.evanescent", real=port.real, imaginary=port.imag))
        return port

    def _sample(self, line: int, words: list[str], width: int, notation: Notation) -> Sample:
        """One row as an impedance. Version 1 normalises Z and Y to the reference; version 2 does not.

        For a complex port impedance Zp, power waves give Z = (Zp* + Zp S)/(1 - S), and travelling or pseudo
        waves Z = Zp (1 + S)/(1 - S). A file that does not say has the latter, as HFSS writes them.
        """
        sweep, frequency = self.sweep, None
        try:
            if len(words) != width:
                raise InputError(Message("sheets.field_count", count=len(words), numbers=width - 1))
            numbers = [notation.quantity(word, Message("sheets.sample")) for word in words[:3]]
            (given, _), (first, _), (second, _) = numbers
            if any(unit for _, unit in numbers) or max(abs(first), abs(second), abs(given)) > 1e15:
                raise InputError(
                    Message("sheets.not_a_number", name=Message("sheets.sample"), text=" ".join(words))
                )
            if given < 1e-9:
                raise InputError(Message("input.positive", name=Message("sheets.frequency"), text=words[0]))
            frequency = float(f"{given * FREQUENCY[sweep.unit]:.15g}")
            value = self._value(first, second)
            port = self._port_impedance(line) if sweep.parameter == "S" or self.bare_reference else 0j
        except InputError as error:
            return Sample(line, frequency, problem=Message("sheets.plain", text=error.message))
        if sweep.parameter == "S":
            voltage = port.conjugate() + port * value if self.power_waves else port * (1 + value)
            return Sample(line, frequency, voltage, 1 - value)
        unit = (port or sweep.reference) if sweep.version == 1 else 1.0
        if sweep.parameter == "Z":
            return Sample(line, frequency, unit * value, 1)
        return Sample(line, frequency, unit, value)
