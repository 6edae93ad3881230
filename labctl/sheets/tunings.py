"""The frequency and the wavelength that titles state for the rows under them.

A title's frequency is not given to rows whose wavelengths differ from one another.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from labctl.cells.grid import GridRow
from labctl.cells.table import Numbers
from labctl.errors import InputError
from labctl.language import Message
from labctl.sheets.layout.blocks import Block, Remark
from labctl.sheets.remarks import LIKELY, REALLY_SET, SURE, TUNING, UNCLEAR, statements
from labctl.sheets.setting_values import measure
from labctl.sheets.settings import Settings, origin_of
from labctl.sheets.values import Value
from labctl.sheets.words import fold, listed


class Tuning(NamedTuple):
    """The frequency and the wavelength in the line that a title states for the rows under it."""

    frequency: float | None = None
    wavelength: Value | None = None


class _Said(NamedTuple):
    """A frequency or a wavelength in a remark. Of two, the one with the higher `rank` is meant."""

    rank: tuple[int, bool, bool]
    value: Value
    origin: Message


class Tunings:
    """Each row's tuning: from the title above it, else from its tab's name, else the only one in the file.

    `origins` has the cell of each frequency and wavelength, and `used` the frequencies that rows took. One that
    was only mentioned is `unclear`, and serves no row unless the numbers bear out it or one of its `rivals`.
    """

    def __init__(
        self,
        blocks: Sequence[Block],
        remarks: Sequence[Remark],
        settings: Settings,
        numbers: Mapping[str, Numbers],
    ) -> None:
        self._numbers, self._given = numbers, settings.given.get("frequency")
        self.origins: dict[float, Message] = {}
        self.unclear: dict[float, Message] = {}
        self.rivals: dict[float, list[float]] = {}
        frequencies, wavelengths = (self._said(remarks, name) for name in TUNING[:2])
        self.are_sure = any(each.rank[0] == SURE for each in frequencies)
        self._least = SURE if self.are_sure else LIKELY
        self.are_sure |= bool(self._given)
        self._stated = {each.value.si for each in frequencies if each.rank[0] >= self._least}
        lengths = {each.value for each in wavelengths if each.rank[0] >= LIKELY}
        is_single = len(self._stated) < 2
        self._only = Tuning(
            self._given or next(iter(self._stated), None) if is_single else None,
            lengths.pop() if len(lengths) == 1 and is_single else None,
        )
        self._rows: dict[int, list[Tuning]] = {}
        last, tab = self._only, ""
        for block in blocks:
            if block.grid.tab != tab:
                tab = block.grid.tab
                last = self._after(self._only, block, [GridRow(0, (tab,))])
            last = self._after(last, block, block.titles)
            own = []
            for row in block.rows:
                if row.line in block.subtitles:
                    last = self._after(last, block, block.subtitles[row.line])
                own.append(last)
            if columns := block.header.having("frequency"):
                written = {row.cell(columns[0].place) for row in block.rows} - {""}
                own = [
                    Tuning(None if written else f, length if len(written) < 2 else None) for f, length in own
                ]
            self._rows[id(block)] = own
        self.used = {each.frequency for own in self._rows.values() for each in own}
        self.unclear = {frequency: each for frequency, each in self.unclear.items() if frequency in self.used}

    def of(self, block: Block) -> list[Tuning]:
        """A table with frequencies of its own takes no title's, and takes a wavelength only if it has one frequency."""
        return self._rows[id(block)]

    def _after(self, last: Tuning, block: Block, titles: Sequence[GridRow]) -> Tuning:
        remarks = [Remark(block.grid, row) for row in titles]
        frequency = None
        if said := self._said(remarks, "frequency"):
            rivals = {each.value.si: each for each in said if each.rank == said[0].rank}
            is_plain = said[0].rank[0] >= self._least and len(rivals) == 1
            frequency = next((each for each in rivals if each not in self._stated), said[0].value.si)
            if self._given and (not is_plain or len(self._stated | {frequency}) < 2):
                frequency = self._given
            elif is_plain:
                self._stated.add(frequency)
            elif len(rivals) > 1 or frequency != last.frequency:
                self.unclear.setdefault(frequency, listed("and", [each.origin for each in rivals.values()]))
                self.rivals[frequency] = list(rivals)
        lengths = [each.value for each in self._said(remarks, "wavelength") if each.rank[0] > UNCLEAR]
        kept = self._only.wavelength if frequency else last.wavelength
        return Tuning(frequency or last.frequency, lengths[0] if lengths else kept)

    def _said(self, remarks: Iterable[Remark], name: str) -> list[_Said]:
        """What the remarks say of the frequency or of the wavelength, the plainest first and then the last."""
        found = []
        for grid, row in remarks:
            for said in (each for each in statements(row, grid.delimiter) if each.name.endswith(name)):
                origin, words = origin_of(grid, row.line, said.clause), fold(said.clause.text)
                with suppress(InputError):
                    value = measure(said.name, said.unit, said.text, self._numbers[grid.tab].notation, origin)
                    times = 1 + (said.name == "half_wavelength")
                    value = value._replace(si=times * value.si, step=times * value.step)
                    is_real = name == "frequency" and bool(
                        set(re.split(r"\W", words)) & set(REALLY_SET.split())
                    )
                    is_named = re.search(
                        r"\bf(re\w+)?\b" if name == "frequency" else r"lambda g|gui|/|min", words
                    )
                    found.append(_Said((said.grade, is_real, bool(is_named)), value, origin))
                    if said.grade > UNCLEAR or value.si not in self.origins:
                        self.origins[value.si] = origin
        return sorted(found, key=lambda each: each.rank)[::-1]
