"""Which antenna each row of a table belongs to."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from itertools import accumulate, pairwise, zip_longest

from labctl.cells.numbers import Cell, as_text, is_blank, spelling
from labctl.language import Message
from labctl.sheets.layout import Block, holds_number
from labctl.sheets.words import antenna_in_title, fold, role_of

_DITTO = frozenset({'"', "''", "”", "〃", "idem", "ditto"})
_LONGEST_SUBTITLE = 40
_UNNAMED = "antenna"
_PLAN = 4
"""The fewest rising frequencies that are taken for one antenna's plan."""


def _label_place(block: Block) -> int | None:
    """The column headed as the antenna's; else one of words, unheaded or naming the course's antennas."""
    header = block.header

    def words(place: int) -> list[str]:
        return [as_text(cell) for row in block.rows if not is_blank(cell := row.cell(place))]

    if (column := header.columns.get("antenna")) and words(column.place):
        return column.place
    taken = {column.place for name, column in header.columns.items() if name != "kind"}
    width = max(len(row.cells) for row in block.rows)
    for place, heading in zip_longest(range(width), header.headings[:width]):
        if place not in taken and (found := words(place)):
            unheaded = not heading and place < min(taken) and not all(map(holds_number, found))
            if unheaded or all(map(role_of, found)):
                return place
    return _place(block, "kind")


def _place(block: Block, name: str) -> int | None:
    return column.place if (column := block.header.columns.get(name)) else None


def _series(block: Block) -> Sequence[Hashable]:
    """What tells unlabelled antennas apart: their dimensions, else each fresh start of a rising frequency plan."""
    places = [place for name in ("height", "diameter") if (place := _place(block, name)) is not None]
    sizes: list[Hashable] = []
    for row in block.rows:
        size = tuple(_rough(row.cell(place)) for place in places)
        sizes.append(size if all(size) or not sizes else sizes[-1])
    if any(_rough(row.cell(place)) for row in block.rows for place in places):
        return sizes
    place = _place(block, "frequency")
    frequencies = [0.0 if place is None else _rough(row.cell(place)) for row in block.rows]
    runs = list(accumulate((0 < after <= before for before, after in pairwise(frequencies)), initial=0))
    return runs if sum(length >= _PLAN for length in Counter(runs).values()) > 1 else [0] * len(runs)


def _rough(cell: Cell) -> float:
    """A cell's number, good enough to sort by; 0 if it has none."""
    return max(found.values.values()) if (found := spelling(cell)) else 0.0


def _titled(block: Block) -> str | None:
    """The antenna named by the nearest title, else by the header, else by the tab."""
    titles = [row.text for row in reversed(block.titles)] + [" ".join(block.header.headings), block.grid.tab]
    for title in titles:
        if label := antenna_in_title(title):
            return label
        if "1.6" in title:
            break
    return None


class Labels:
    """Labels the tables of one file in turn. Labels that differ only in case or accents are one antenna."""

    def __init__(self) -> None:
        self._spellings: dict[str, str] = {}
        self._last: Block | None = None
        self._last_label = ""
        self.notes: list[Message] = []

    def of(self, block: Block) -> list[str]:
        """One label a row. A label holds until the next one, and a title serves rows that have none."""
        place = _label_place(block)
        cells = ["" if place is None else as_text(row.cell(place)) for row in block.rows]
        written = ["" if is_blank(cell) or cell.lower() in _DITTO else cell for cell in cells]
        titled = _titled(block)
        label = titled or self._untitled(block)
        labels = []
        for row, text in zip(block.rows, written, strict=True):
            if subtitle := block.subtitles.get(row.line):
                own = not any(written) and len(subtitle) <= _LONGEST_SUBTITLE and ":" not in subtitle
                titled = antenna_in_title(subtitle)
                label = titled or (subtitle if own else label)
            label = text or label
            labels.append((label, titled))
        labels_under = {title: {each for each, over in labels if over == title} for _, title in set(labels)}
        names = [_qualified(each, title) if len(labels_under[title]) == 1 else each for each, title in labels]
        unlabelled = (
            (not any(written) or place == _place(block, "kind")) and not titled and not block.subtitles
        )
        if unlabelled and not block.header.is_scan:
            names = self._told_apart(names, _series(block))
        self._last, self._last_label = block, names[-1]
        return [self._spellings.setdefault(fold(name), name) for name in names]

    def _told_apart(self, names: list[str], series: Sequence[Hashable]) -> list[str]:
        """Number the second and later series that go by one name."""
        numbers: defaultdict[str, dict[Hashable, int]] = defaultdict(dict)
        found = []
        for name, key in zip(names, series, strict=True):
            number = numbers[name].setdefault(key, len(numbers[name]) + 1)
            found.append(name if number == 1 else f"{name} ({number})")
        if found != names:
            self.notes.append(Message("sheets.told_apart", labels=", ".join(list(dict.fromkeys(found))[:8])))
        return found

    def _untitled(self, block: Block) -> str:
        """A header that is merely repeated goes on with the same antenna; any other table has a new one."""
        if self._last is None:
            return _UNNAMED
        if self._last.grid is block.grid and not block.titles and self._repeats(self._last, block):
            return self._last_label
        return f"{_UNNAMED} {len(self._spellings) + 1}"

    @staticmethod
    def _repeats(last: Block, block: Block) -> bool:
        return block.header.rows[0].line == last.rows[-1].line + 1


def _qualified(label: str, titled: str | None) -> str:
    """`grosso` under the title `parasita` is not the lone thick monopole."""
    second_rod = ("parasitic", "folded")
    if titled and role_of(titled) in second_rod and role_of(label) not in second_rod:
        return f"{label} ({titled})"
    return label
