"""Tables whose columns are set apart by spaces alone, as in a text editor or a copy from a PDF file."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from labctl.cells.grid import GridRow, clean
from labctl.cells.numbers import is_blank, is_number

_WORD = re.compile(r'"[^"]*"|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_TO_BRACKET = re.compile(r"\S[^)\]]*[)\]]|\S+")
_WITH_UNIT = re.compile(r"\S+(?: [(\[][^)\]]*[)\]])?")
_JOINS = ("±", "+/-", "+-")
_UNITS = ("GHz", "MHz", "Hz", "m", "cm", "mm", "dB", "dBm", "V", "mV", "Ω")
_RULE = re.compile(r"[\s=_+-]*[=_-]{3}[\s=_+-]*")


class _Piece(NamedTuple):
    start: int
    end: int
    text: str


def aligned_rows(text: str) -> Iterator[GridRow]:
    """Each line's cells. Headings of several words are matched to the columns of numbers under them."""
    numbered = enumerate((line.expandtabs() for line in text.split("\n")), start=1)
    lines = [(number, line, _values(line)) for number, line in numbered if not _RULE.fullmatch(line)]
    runs = [list(run) for _, run in groupby(lines, key=lambda each: _is_data(each[2]))]
    for run, following in pairwise([*runs, []]):
        is_data = _is_data(run[0][2])
        columns = _columns([pieces for *_, pieces in (run if is_data else following)])
        for number, line, pieces in run:
            cells = _placed(pieces, columns, line) if is_data else _headings(line, columns)
            yield GridRow(number, tuple(clean(cell.strip('"')) for cell in cells))


def _pieces(pattern: re.Pattern[str], line: str) -> list[_Piece]:
    return [_Piece(*match.span(), match[0]) for match in pattern.finditer(line)]


def _values(line: str) -> list[_Piece]:
    """A line's numbers and labels. A label keeps its words together, and a number its unit and its ± part."""
    pieces: list[_Piece] = []
    for piece in _pieces(_WORD, line):
        last = pieces[-1] if pieces else None
        if last and (
            piece.text in _JOINS
            or last.text.endswith((*_JOINS, ">", "≥"))
            or (piece.start == last.end + 1 and _goes_on(last.text, piece.text))
        ):
            pieces[-1] = _Piece(last.start, piece.end, line[last.start : piece.end])
        else:
            pieces.append(piece)
    return pieces


def _goes_on(first: str, second: str) -> bool:
    if is_number(first):
        return second in _UNITS
    return not (is_number(second) or is_blank(first) or is_blank(second))


def _is_data(pieces: Sequence[_Piece]) -> bool:
    numbers = sum(is_number(piece.text) for piece in pieces)
    words = sum(len(piece.text.split()) for piece in pieces if not is_number(piece.text))
    return numbers > 1 and words <= numbers + 1


def _columns(rows: Sequence[Sequence[_Piece]]) -> list[tuple[int, int]]:
    """Where each column starts and ends, in the rows that have every cell."""
    width = max(map(len, rows), default=0)
    full = zip(*(row for row in rows if len(row) == width), strict=True)
    return [(min(each.start for each in column), max(each.end for each in column)) for column in full]


def _placed(pieces: Sequence[_Piece], columns: Sequence[tuple[int, int]], line: str) -> list[str]:
    """The texts under their columns, with blanks between, if the line is padded to stand in them."""
    texts = [piece.text for piece in pieces]
    if len(pieces) >= len(columns) or "  " not in line or any(a[1] >= b[0] for a, b in pairwise(columns)):
        return texts
    places = []
    for piece in pieces:
        gaps = [max(start - piece.end, piece.start - end, -1) for start, end in columns]
        places.append(gaps.index(min(gaps)))
    if len(set(places)) < len(places):
        return texts
    found = dict(zip(places, texts, strict=True))
    return [found.get(place, "") for place in range(len(columns))]


def _headings(line: str, columns: Sequence[tuple[int, int]]) -> list[str]:
    """The split that gives each column one heading; else the phrases, placed over their columns."""
    phrases = _pieces(_PHRASE, line)
    if line.startswith("#") and re.search("[:=]", line):
        return [line]
    ways = (_PHRASE, _WORD, _WITH_UNIT, _TO_BRACKET) if len(phrases) < 3 else (_PHRASE, _WITH_UNIT)
    for pieces in (_pieces(pattern, line.replace("# ", "#", 1)) for pattern in ways):
        if len(pieces) == len(columns) and not any(
            re.fullmatch(r"[(\[]\S*|[=:]", each.text) for each in pieces
        ):
            return [piece.text for piece in pieces]
    if len(phrases) > 1:
        return _placed(phrases, columns, line)
    return line.split() if len(line.split()) == len(columns) or "_" in line else [line]
