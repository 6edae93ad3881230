"""Which antenna each row of a table belongs to, and whether the row is of the short."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from itertools import accumulate, groupby, pairwise, zip_longest
from typing import NamedTuple

from labctl.cells.grid import GridRow
from labctl.cells.numbers import as_text, is_blank, rough
from labctl.language import Message
from labctl.sheets.columns import holds_frequency, holds_number
from labctl.sheets.remarks import statements
from labctl.sheets.values import Values
from labctl.sheets.words import antenna_in_title, fold, is_plain_load, is_standard, role_of, side_of

_DITTO = frozenset({'"', "''", "”", "〃", "idem", "ditto"})
_LONGEST_SUBTITLE = 40
_UNNAMED = "antenna"
_SHORT = "short"
_PLAN = 4
"""The fewest rising frequencies that are taken for one antenna's plan."""


class RowLabel(NamedTuple):
    """A row's antenna, and its `side`: `short`, `load`, or empty if nothing says."""

    antenna: str
    side: str


def _place(values: Values, name: str) -> int | None:
    return column.place if (column := values.columns.get(name)) else None


def _label_place(values: Values) -> int | None:
    """The column headed as the antenna's; else one of words, unheaded or naming antennas or standards."""
    block = values.block

    def words(place: int) -> set[str]:
        return {as_text(cell) for row in block.rows if not is_blank(cell := row.cell(place))}

    if (column := values.columns.get("antenna")) and words(column.place):
        return None if column.place == _place(values, "termination") else column.place
    taken = {
        column.place
        for column in (*block.header.columns, *values.columns.values())
        if column.quantity != "kind"
    }
    width = max(len(row.cells) for row in block.rows)
    for place, heading in zip_longest(range(width), block.header.headings[:width]):
        if place not in taken and (found := words(place)):
            unheaded = not heading and place < min(taken) and not all(map(holds_number, found))
            if unheaded or all(
                role_of(each) or is_standard(each) or each.lower() in _DITTO for each in found
            ):
                return place
    if (
        "load_min" in values.columns
        and "short_min" not in values.columns
        and "termination" not in values.columns
    ):
        for place in (place for place in range(width) if place not in taken):
            cells = Counter(row.cell(place) for row in block.rows)
            if (
                len(cells) > 1
                and min(cells.values()) > 1
                and not any(is_blank(each) or holds_number(each) for each in cells)
            ):
                return place  # words that take turns, one of which may yet prove to be the short
    return _place(values, "kind")


def _written(values: Values, place: int | None) -> list[str]:
    cells = ("" if place is None else as_text(row.cell(place)) for row in values.block.rows)
    return ["" if is_blank(cell) or cell.lower() in _DITTO else cell for cell in cells]


def held_terminations(values: Values) -> list[str]:
    """Each row's termination, which holds until the next is written."""
    held = [""]
    for text in _written(values, _place(values, "termination")):
        held.append(text or held[-1])
    return held[1:]


def _frequencies(values: Values) -> list[float]:
    place = _place(values, "frequency")
    return [0.0 if place is None else rough(row.cell(place)) for row in values.block.rows]


def _restarts(frequencies: Sequence[float], sign: int = 1) -> list[int]:
    """For each row, how often the frequencies have started again."""
    return list(
        accumulate(
            (after > 0 and sign * after <= sign * before for before, after in pairwise(frequencies)),
            initial=0,
        )
    )


def _series(values: Values) -> Sequence[Hashable]:
    """What tells unlabelled antennas apart: their dimensions, else each fresh start of a rising frequency plan."""
    rows = values.block.rows
    places = [place for name in ("height", "diameter") if (place := _place(values, name)) is not None]
    sizes: list[Hashable] = []
    for row in rows:
        size = tuple(rough(row.cell(place)) for place in places)
        sizes.append(size if all(size) or not sizes else sizes[-1])
    if any(rough(row.cell(place)) for row in rows for place in places):
        return sizes
    runs = _restarts(_frequencies(values))
    return runs if sum(length >= _PLAN for length in Counter(runs).values()) > 1 else [0] * len(runs)


def _at_tops(values: Values, written: list[str]) -> list[str] | None:
    """Labels that stand in the middle or at the foot of their rows, each moved to the first. None if unclear."""
    lines = [row.line for row in values.block.rows]
    gaps = list(accumulate((after > before + 1 for before, after in pairwise(lines)), initial=0))
    frequencies = _frequencies(values)
    for runs in (gaps, _restarts(frequencies), _restarts(frequencies, -1), _centred(written)):
        blocks = [
            [text for _, text in group]
            for _, group in groupby(zip(runs, written, strict=False), key=lambda each: each[0])
        ]
        names = [" ".join(text for text in block if text) for block in blocks]
        counts = [sum(map(bool, block)) for block in blocks]
        if len(runs) == len(written) and all(
            count == 1 or (count == 2 and role_of(name) and sum(bool(role_of(text)) for text in block) == 1)
            for count, name, block in zip(counts, names, blocks, strict=True)
        ):
            return [
                text
                for name, block in zip(names, blocks, strict=True)
                for text in (name, *[""] * (len(block) - 1))
            ]
    return None


def _centred(written: Sequence[str]) -> list[int]:
    """For each row, which of some blocks of equal length it is in, if each label stands alike in its own."""
    places = [at for at, text in enumerate(written) if text]
    length = len(written) // len(places)
    is_even = places == list(range(places[0], len(written), length)) and length * len(places) == len(written)
    return [at // length for at in range(len(written))] if is_even else []


def _named(text: str) -> str | None:
    return antenna_in_title(text) or (text if is_standard(text) else None)


def _titled(values: Values) -> str | None:
    """The antenna named by the nearest title, else by the header, else by the tab."""
    block = values.block
    headings = (
        " ".join(column.heading for column in values.columns.values())
        if values.label
        else " ".join(block.header.headings)
    )
    standards = [
        column.tag
        for column in values.columns.values()
        if column.quantity in ("min", "detector") and is_standard(column.tag)
    ]
    titles = [row.text for row in reversed(block.titles) if not row.is_comment]
    for title in (*titles, *standards[:1], "" if values.label else headings, block.grid.tab):
        if label := _named(title):
            return label
        if "1.6" in title:
            break
    return None


def _is_a_name(row: GridRow) -> bool:
    """Whether a line between a table's rows may be an antenna's name, and is no comment or setting."""
    text = row.text
    return not (
        row.is_comment or len(text) > _LONGEST_SUBTITLE or ":" in text or holds_frequency(text)
    ) and not any(said.name in ("frequency", "wavelength") and said.is_keyed for said in statements(text))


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
        block, place = values.block, _label_place(values)
        written = _written(values, place)
        titled = _titled(values)
        if any(written) and not written[0] and not block.subtitles:
            written = self._moved(values, written, is_titled=bool(titled))
        terminations = held_terminations(values)
        fixed = _fixed_side(values)
        side = fixed or _side_in(block.names) or (self._last_side if self._goes_on(values) else "")
        label = titled or (_SHORT if side == _SHORT else self._untitled(values))
        rows = []
        for row, text, termination in zip(block.rows, written, terminations, strict=True):
            if subtitles := block.subtitles.get(row.line):
                subtitle = next(
                    (each for each in reversed(subtitles) if _is_a_name(each) or _named(each.text)), None
                )
                side = (
                    fixed
                    or _side_in([each.text for each in reversed(subtitles)])
                    or ("" if subtitle else side)
                )
                titled = _named(subtitle.text) if subtitle else titled
                is_own = subtitle and not any(written) and not is_plain_load(subtitle.text)
                label = titled or (
                    subtitle.text
                    if subtitle and is_own
                    else _UNNAMED
                    if subtitle and side_of(label) == _SHORT
                    else label
                )
            label = text or label
            rows.append((label, titled, *_terminated(label, termination, side, any(written), bool(fixed))))
        labels_under: defaultdict[str | None, set[str]] = defaultdict(set)
        for own, over, *_ in rows:
            labels_under[over].add(own)
        names = [
            _qualified(name, over) if len(labels_under[over]) == 1 else name for _, over, name, _ in rows
        ]
        unlabelled = (
            (not any(written) or place == _place(values, "kind")) and not titled and not block.subtitles
        )
        if unlabelled and "detector" not in values.columns and not any(terminations) and side != _SHORT:
            names = self._told_apart(names, _series(values))
        if side != _SHORT or any(terminations):
            self._last_label = label
        self._last, self._last_side = values, side
        sides = [each[3] for each in rows]
        names = [_in_series(name, values.label, is_own=any(written) or bool(titled)) for name in names]
        return [
            RowLabel(name if name == _SHORT else self._spellings.setdefault(fold(name), name), own)
            for name, own in zip(names, sides, strict=True)
        ]

    def _moved(self, values: Values, written: list[str], is_titled: bool) -> list[str]:
        moved = None if is_titled and sum(map(bool, written)) < 2 else _at_tops(values, written)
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

    def _goes_on(self, values: Values) -> bool:
        """Whether a series is of the same table as the last, or under a header that is merely repeated."""
        if self._last is None:
            return False
        last, block = self._last.block, values.block
        if last is block:
            return False
        is_next = last.grid is block.grid and block.header.rows[0].line == last.rows[-1].line + 1
        return is_next and not block.titles

    def _untitled(self, values: Values) -> str:
        """A table goes on with the last antenna if it only repeats its header or gives another frequency."""
        if self._last is None or not self._last_label:
            return _UNNAMED
        block = values.block
        texts = [title for title in (*(row.text for row in block.titles), block.grid.tab) if title]
        is_retuned = "frequency" not in values.columns and any(
            said.name == "frequency" for text in texts for said in statements(text)
        )
        if (
            self._last.block is block
            or self._goes_on(values)
            or (is_retuned and not self._repeats_tuning(values))
        ):
            return self._last_label
        return f"{_UNNAMED} {len(self._spellings) + 1}"

    def _repeats_tuning(self, values: Values) -> bool:
        assert self._last is not None

        def frequencies(each: Values) -> set[str]:
            return {
                said.text
                for text in each.block.names
                for said in statements(text)
                if said.name == "frequency"
            }

        return self._last_side != _SHORT and frequencies(self._last) == frequencies(values)


def _fixed_side(values: Values) -> str:
    """The side that a series' own headings give all its rows, unless a row's label says it is the short."""
    if "detector" in values.columns:
        return values.columns["detector"].side
    if "load_min" not in values.columns:
        return _SHORT if "short_min" in values.columns else ""
    return "load" if "short_min" in values.columns else values.columns["load_min"].side


def _terminated(
    label: str, termination: str, side: str, is_labelled: bool, is_fixed: bool
) -> tuple[str, str]:
    """A row's antenna and side, where a column gives its termination. Any that is not the short is a load."""
    if not termination:
        return label, side if is_fixed or not is_labelled else side_of(label) if side != _SHORT else side
    if side_of(termination) == _SHORT:
        return label if is_labelled or _named(label) else antenna_in_title(termination) or _SHORT, _SHORT
    if is_plain_load(termination):
        return _UNNAMED if label == _SHORT else label, "load"
    return f"{label} ({termination})" if is_labelled and not _named(termination) else termination, "load"


def _in_series(name: str, tag: str, is_own: bool) -> str:
    """The label of one of several antennas that stand side by side in a table."""
    if not tag or name == _SHORT:
        return name
    if _named(tag) and not is_own:
        return tag
    return f"{name} ({tag})" if is_own else f"{name} {tag}"


def _qualified(label: str, titled: str | None) -> str:
    """`grosso` under the title `parasita` is not the lone thick monopole."""
    second_rod = ("parasitic", "folded")
    if titled and role_of(titled) in second_rod and role_of(label) not in second_rod and label != _SHORT:
        return f"{label} ({titled})"
    return label
