"""The cells of a table that label its rows, and what tells its antennas apart where there are none."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import accumulate, groupby, pairwise, zip_longest

from labctl.cells.numbers import as_text, is_blank, rough
from labctl.sheets.columns import holds_number
from labctl.sheets.values import Values
from labctl.sheets.words import is_standard, role_of, side_of, without_point_name

_DITTO = frozenset({'"', "''", "”", "〃", "idem", "ditto"})
_PLAN = 4
"""The fewest rising frequencies that are taken for one antenna's plan. The handout's has five."""


def place_of(values: Values, name: str) -> int | None:
    return column.place if (column := values.columns.get(name)) else None


def label_place(values: Values) -> int | None:
    """The column of labels: the one headed as the antenna's, else a column of words that may name antennas."""
    block = values.block

    def words(place: int) -> set[str]:
        is_named = any(each.place == place and not each.doubt for each in block.header.having("antenna"))
        return set() if not is_named and _are_points(values, place) else set(written_in(values, place)) - {""}

    if (column := values.columns.get("antenna")) and words(column.place):
        return None if column.place == place_of(values, "termination") else column.place
    known = (*block.header.columns, *values.columns.values())
    taken = {column.place for column in known if column.quantity != "kind"}
    width = max(len(row.cells) for row in block.rows)
    for place, heading in zip_longest(range(width), block.header.headings[:width]):
        if place not in taken and (found := words(place)):
            unheaded = not heading and place < min(taken) and not all(map(holds_number, found))
            if unheaded or all(role_of(each) or is_standard(each) for each in found):
                return place
    if {"load_min", "short_min", "termination"} & set(values.columns) == {"load_min"}:
        for place in (place for place in range(width) if place not in taken):
            cells = Counter(row.cell(place) for row in block.rows)
            are_words = not any(is_blank(each) or holds_number(each) for each in cells)
            if are_words and len(cells) > 1 and min(cells.values()) > 1:
                return place  # words that take turns, one of which may yet prove to be the short
    return place_of(values, "kind")


def _are_points(values: Values, place: int) -> bool:
    """Whether each row of each frequency plan has a name of its own, such as `centre`, which is then no antenna's."""
    names = [as_text(row.cell(place)) for row in values.block.rows]
    if "frequency" not in values.columns or any(map(is_blank, names)) or any(map(side_of, names)):
        return False
    runs = min((_restarts(_frequencies(values), sign) for sign in (1, -1)), key=max)
    return len(set(zip(runs, names, strict=True))) == len(names) and min(Counter(runs).values()) > 2


def written_in(values: Values, place: int | None) -> list[str]:
    cells = (
        "" if place is None else without_point_name(as_text(row.cell(place))) for row in values.block.rows
    )
    return ["" if is_blank(cell) or cell.lower() in _DITTO else cell for cell in cells]


def held_terminations(values: Values) -> list[str]:
    """Each row's termination, which holds until the next is written."""
    held = [""]
    for text in written_in(values, place_of(values, "termination")):
        held.append(text or held[-1])
    return held[1:]


def is_mid_scan(values: Values, at: int) -> bool:
    """Whether the probe goes on the same way into this row, so that words above it start no new scan."""
    if (place := place_of(values, "position")) is None or at < 2:
        return False
    first, second, third = (rough(row.cell(place)) for row in values.block.rows[at - 2 : at + 1])
    return (second - first) * (third - second) > 0


def _frequencies(values: Values) -> list[float]:
    place = place_of(values, "frequency")
    return [0.0 if place is None else rough(row.cell(place)) for row in values.block.rows]


def _restarts(frequencies: Sequence[float], sign: int = 1) -> list[int]:
    """For each row, how often the frequencies have started again."""
    turns = (after > 0 and sign * after <= sign * before for before, after in pairwise(frequencies))
    return list(accumulate(turns, initial=0))


def unlabelled_series(values: Values) -> Sequence[Hashable]:
    """What tells unlabelled antennas apart: their dimensions, else each fresh start of a rising frequency plan."""
    rows = values.block.rows
    places = [place for name in ("height", "diameter") if (place := place_of(values, name)) is not None]
    sizes: list[Hashable] = []
    for row in rows:
        size = tuple(rough(row.cell(place)) for place in places)
        sizes.append(size if all(size) or not sizes else sizes[-1])
    if any(rough(row.cell(place)) for row in rows for place in places):
        return sizes
    runs = _restarts(_frequencies(values))
    return runs if sum(length >= _PLAN for length in Counter(runs).values()) > 1 else [0] * len(runs)


def at_tops(values: Values, written: list[str]) -> list[str] | None:
    """Move each label from the middle or the foot of its rows to the first of them. None if that is unclear."""
    lines = [row.line for row in values.block.rows]
    gaps = list(accumulate((after > before + 1 for before, after in pairwise(lines)), initial=0))
    frequencies = _frequencies(values)
    for runs in filter(None, (gaps, _restarts(frequencies), _restarts(frequencies, -1), _centred(written))):
        groups = groupby(zip(runs, written, strict=True), key=lambda each: each[0])
        blocks = [[text for _, text in group] for _, group in groups]
        if all(_is_one_label([text for text in block if text]) for block in blocks):
            return [
                text for block in blocks for text in (" ".join(filter(None, block)), *[""] * (len(block) - 1))
            ]
    return None


def _is_one_label(texts: Sequence[str]) -> bool:
    """Whether these are one label, or its two halves in two rows: `Monopolo`, `fino`."""
    return len(texts) == 1 or (len(texts) == 2 and sum(role_of(text) is not None for text in texts) == 1)


def _centred(written: Sequence[str]) -> list[int]:
    """Each row's block, if the rows fall into equal blocks with a label at the same place in each."""
    places = [at for at, text in enumerate(written) if text]
    length = len(written) // len(places)
    is_even = places == list(range(places[0], len(written), length)) and length * len(places) == len(written)
    return [at // length for at in range(len(written))] if is_even else []
