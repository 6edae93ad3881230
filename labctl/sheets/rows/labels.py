"""Which antenna each row of a table belongs to, and whether the row is of the short."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from labctl.cells.grid import GridRow
from labctl.language import Message
from labctl.sheets.columns import holds_frequency, holds_number
from labctl.sheets.layout.blocks import Block
from labctl.sheets.remarks import statements
from labctl.sheets.rows.label_cells import (
    at_tops,
    held_terminations,
    is_mid_scan,
    label_place,
    place_of,
    unlabelled_series,
    written_in,
)
from labctl.sheets.values import Values
from labctl.sheets.words import (
    antenna_in_title,
    fold,
    is_plain_load,
    is_sentence,
    is_standard,
    role_of,
    side_of,
    without_point_name,
)

_LONGEST_SUBTITLE = 40
"""Characters beyond which a line among the rows is a sentence, and no name. By judgement."""
_UNNAMED = "antenna"
_SHORT = "short"


class RowLabel(NamedTuple):
    """A row's antenna, and its `side`: `short`, `load`, or empty if nothing says."""

    antenna: str
    side: str


class _Held(NamedTuple):
    """The label, the antenna named by a title, and the side that are in force at a row."""

    label: str
    title: str | None
    side: str


def _named(text: str) -> str | None:
    return antenna_in_title(text) or (text if is_standard(text) else None)


def _titled(values: Values) -> str | None:
    """The antenna named by the nearest title, else by the header, else by the tab."""
    block = values.block
    headings = " ".join(column.heading for column in values.columns.values())
    tags = (each.tag for each in values.columns.values() if each.quantity in ("min", "detector"))
    standards = list(filter(is_standard, tags))
    titles = [row.text for row in reversed(block.titles) if not row.is_comment]
    for title in sorted(
        (*titles, *standards[:1], "" if values.label else headings, block.grid.tab), key=is_sentence
    ):
        if label := _named(title):
            return label
        if "1.6" in title:
            break
    return None


def _is_a_name(row: GridRow) -> bool:
    """Whether a line between a table's rows may be an antenna's name, and is no comment or setting."""
    text = row.text
    is_numbers = holds_frequency(text) or sum(map(holds_number, row.cells)) > 1
    is_tuning = any(said.name != "frequency" or "=" in text for said in statements(row))
    return not (
        row.is_comment or len(text) > _LONGEST_SUBTITLE or ":" in text or is_numbers or is_tuning
    ) and bool(without_point_name(text))


def _frequencies_in(texts: Iterable[str]) -> set[str]:
    said = (each for text in texts for each in statements(GridRow(0, (text,))))
    return {each.text for each in said if each.name == "frequency"}


def _side_in(titles: Sequence[str]) -> str:
    return next((side for title in titles if len(title) < 90 and (side := side_of(title))), "")


class Labels:
    """Labels the series of one file in turn. Labels that differ only in case or accents are one antenna."""

    def __init__(self) -> None:
        self._spellings: dict[str, str] = {}
        self._last: Values | None = None
        self._last_label = self._last_side = ""
        self.notes: list[Message] = []
        self.warnings: list[Message] = []

    def of(self, values: Values) -> list[RowLabel]:
        """One label a row. A label holds until the next one, and a title serves rows that have none."""
        block, place, titled = values.block, label_place(values), _titled(values)
        written, terminations = written_in(values, place), held_terminations(values)
        is_labelled, is_fixed = any(written), bool(_fixed_side(values))
        if is_labelled and not written[0] and not block.subtitles:
            written = self._moved(values, written, is_titled=bool(titled))
        held = self._held(values, written, titled)
        rows = [
            _terminated(each.label, termination, each.side, is_labelled, is_fixed)
            for each, termination in zip(held, terminations, strict=True)
        ]
        under_title = Counter(title for title, _ in {(each.title, each.label) for each in held})
        names = [
            _qualified(row.antenna, each.title) if under_title[each.title] == 1 else row.antenna
            for row, each in zip(rows, held, strict=True)
        ]
        last = held[-1]
        is_bare = not (last.title or block.subtitles or any(terminations) or last.side == _SHORT)
        is_unnamed = not is_labelled or place == place_of(values, "kind")
        if is_bare and is_unnamed and "detector" not in values.columns:
            names = self._told_apart(names, unlabelled_series(values))
        if last.side != _SHORT or any(terminations):
            self._last_label = last.label
        self._last, self._last_side = values, last.side
        names = [_in_series(name, values.label, is_own=is_labelled or bool(last.title)) for name in names]
        return [row._replace(antenna=self._spelled(name)) for row, name in zip(rows, names, strict=True)]

    def _spelled(self, name: str) -> str:
        return name if name == _SHORT else self._spellings.setdefault(fold(name), name)

    def _held(self, values: Values, written: Sequence[str], title: str | None) -> list[_Held]:
        """What holds for each row, going down the table past its subtitles and its labels."""
        block, fixed, is_labelled = values.block, _fixed_side(values), any(written)
        goes_on = self._goes_on(block) or self._only_retunes(block)
        side = fixed or _side_in(block.names) or (self._last_side if goes_on else "")
        label = title or (_SHORT if side == _SHORT else self._untitled(values))
        held = []
        for at, (row, text) in enumerate(zip(block.rows, written, strict=True)):
            subtitles = block.subtitles.get(row.line, [])[::-1]
            subtitles = [] if subtitles and is_mid_scan(values, at) else subtitles
            name = next((each.text for each in subtitles if _is_a_name(each) or _named(each.text)), "")
            side = fixed or _side_in([each.text for each in subtitles]) or ("" if name else side)
            if name:
                title = _named(name)
                label = _UNNAMED if side_of(label) == _SHORT else label
                label = title or (label if is_labelled or is_plain_load(name) else name)
            label = text or label
            held.append(_Held(label, title, side))
        return held

    def _moved(self, values: Values, written: list[str], is_titled: bool) -> list[str]:
        moved = None if is_titled and sum(map(bool, written)) < 2 else at_tops(values, written)
        if moved:
            self.notes.append(Message("sheets.labels_moved", where=values.block.where))
        elif not is_titled:
            self.warnings.append(Message("sheets.labels_unclear", where=values.block.where))
        return moved or written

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

    def _before(self, block: Block) -> Block | None:
        """The table read last, if it is another of the same region."""
        last = self._last and self._last.block
        return last if last and last is not block and last.grid is block.grid else None

    def _goes_on(self, block: Block) -> bool:
        """Whether a table's header merely repeats that of the rows just above it."""
        last = self._before(block)
        return bool(last and block.header.rows[0].line == last.rows[-1].line + 1 and not block.titles)

    def _only_retunes(self, block: Block) -> bool:
        """Whether a table follows the last on its tab, under titles that give nothing but another frequency."""
        last, said = self._before(block), [_frequencies_in([row.text]) for row in block.titles]
        return bool(last and said and all(said) and _is_retuned(last, block))

    def _untitled(self, values: Values) -> str:
        """The label of a table that names no antenna: the last table's, if this one merely goes on from it."""
        if self._last is None or not self._last_label:
            return _UNNAMED
        last, block = self._last.block, values.block
        is_tuned = "frequency" not in values.columns and _frequencies_in(block.names)
        is_retuned = is_tuned and (self._last_side == _SHORT or _is_retuned(last, block))
        is_same = last is block or self._goes_on(block) or is_retuned
        return self._last_label if is_same else f"{_UNNAMED} {len(self._spellings) + 1}"


def _is_retuned(last: Block, block: Block) -> bool:
    return _frequencies_in(last.names) != _frequencies_in(block.names)


def _fixed_side(values: Values) -> str:
    """The side that a series' own headings give all its rows, unless a row's label says it is the short."""
    if "detector" in values.columns:
        return values.columns["detector"].side
    if "load_min" not in values.columns:
        return _SHORT if "short_min" in values.columns else ""
    return "load" if "short_min" in values.columns else values.columns["load_min"].side


def _terminated(label: str, termination: str, side: str, is_labelled: bool, is_fixed: bool) -> RowLabel:
    """A row's antenna and side, by its termination if it has one. Any that is not the short is a load."""
    if not termination:
        return RowLabel(label, side_of(label) if is_labelled and not is_fixed and side != _SHORT else side)
    if side_of(termination) == _SHORT:
        return RowLabel(
            label if is_labelled or _named(label) else antenna_in_title(termination) or _SHORT, _SHORT
        )
    if is_plain_load(termination):
        return RowLabel(_UNNAMED if label == _SHORT else label, "load")
    return RowLabel(
        f"{label} ({termination})" if is_labelled and not _named(termination) else termination, "load"
    )


def _in_series(name: str, tag: str, is_own: bool) -> str:
    """The label of one of several antennas that stand side by side in a table."""
    if not tag or name == _SHORT:
        return name
    if _named(tag) and not is_own:
        return tag
    return f"{name} ({tag})" if is_own else f"{name} {tag}"


def _qualified(label: str, titled: str | None) -> str:
    """Join a row's label to its table's title where needed: `grosso` under `parasita` is not the thick monopole."""
    second_rod = ("parasitic", "folded")
    if titled and role_of(titled) in second_rod and role_of(label) not in second_rod and label != _SHORT:
        return f"{label} ({titled})"
    return label
