"""The frequency and the wavelength that titles state for the rows under them."""

from collections.abc import Mapping, Sequence

from labctl.cells.grid import GridRow
from labctl.cells.table import Numbers
from labctl.sheets.layout.blocks import Block
from labctl.sheets.settings import Settings, Tuning, tuning_in


def row_tunings(
    blocks: Sequence[Block], settings: Settings, numbers: Mapping[str, Numbers]
) -> dict[int, list[Tuning]]:
    """Each row's frequency and wavelength, by its table's id: from the title above, else the tab, else the file.

    A table with frequencies of its own takes no title's, and takes a wavelength only if it has one frequency.
    """
    only = _only(settings)

    def after(last: Tuning, titles: Sequence[GridRow], block: Block) -> Tuning:
        new = tuning_in(titles, block.grid.delimiter, numbers[block.grid.tab].notation)
        kept = only.wavelength if new.frequency else last.wavelength
        return Tuning(new.frequency or last.frequency, new.wavelength or kept)

    tunings, last, tab = {}, only, ""
    for block in blocks:
        if block.grid.tab != tab:
            tab = block.grid.tab
            last = after(only, [GridRow(0, (tab,))], block)
        last = after(last, block.titles, block)
        own = []
        for row in block.rows:
            last = after(last, block.subtitles[row.line], block) if row.line in block.subtitles else last
            own.append(last)
        if columns := block.header.having("frequency"):
            written = {row.cell(columns[0].place) for row in block.rows} - {""}
            own = [Tuning(None if written else f, length if len(written) < 2 else None) for f, length in own]
        tunings[id(block)] = own
    return tunings


def _only(settings: Settings) -> Tuning:
    """The frequency and the wavelength, each if the whole file states only one."""
    frequencies = [*{each.frequency for each in settings.tunings if each.frequency}]
    wavelengths = [*{each.wavelength for each in settings.tunings if each.wavelength}]
    return Tuning(
        frequencies[0] if len(frequencies) == 1 else None,
        wavelengths[0] if len(wavelengths) == 1 and len(frequencies) < 2 else None,
    )
