"""The report's blocks as a Word document, with real headings, tables, captions and equations."""

import io
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from itertools import groupby
from typing import Any

from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Emu, Mm, Pt
from docx.table import Table as WordTable
from docx.table import _Cell, _Row
from docx.text.paragraph import Paragraph

from labctl.export.spreadsheets import printable
from labctl.report.data import ReportData
from labctl.report.document import (
    UNBROKEN_ROWS,
    Block,
    Box,
    Facts,
    Formulas,
    Heading,
    Items,
    Number,
    Picture,
    Room,
    Table,
    TableRow,
    Text,
)
from labctl.report.formats import word_styles as look
from labctl.report.formats.equations import office_math
from labctl.report.sections.framing import banners, cover_lines

_LEFT, _CENTRE, _RIGHT = WD_ALIGN_PARAGRAPH.LEFT, WD_ALIGN_PARAGRAPH.CENTER, WD_ALIGN_PARAGRAPH.RIGHT
_MATH_FONT = '<w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/><w:sz w:val="19"/>'
_EQUATION_RUN = f"<w:rPr {nsdecls('w')}>{_MATH_FONT}</w:rPr>"


def _decorate(cell: _Cell, setting: Any) -> None:
    """Add an XML element to a cell's properties."""
    look.xml_of(cell.paragraphs[0]).getparent().get_or_add_tcPr().append(setting)


def _shade(cell: _Cell, fill: str) -> None:
    _decorate(cell, look.element(f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>'))


def _shares(table: Table, texts: Sequence[Sequence[str]]) -> list[float]:
    """Each column's claim on the width: its longest number, or the longest word of its heading."""
    shares = []
    for index, column in enumerate(table.columns):
        longest = max((len(row[index]) for row in texts), default=0)
        word = max(map(len, column.label.replace(" (Ω)", "_(Ω)").split()), default=1)
        body = min(longest, 50) if column.words else 9 if column.own else longest
        shares.append(max(body + 2, word + 3.5, min(len(column.label) / 2.5, 12) + 2))
    return shares


class _Writer:
    """Adds blocks to a document, one method for each kind."""

    def __init__(self, data: ReportData, images: Mapping[str, bytes]) -> None:
        self.words, self.images = data.words, images
        self.document = look.new_document(data.words.language, data.words("simulated_mark") * data.simulated)
        self.counts: Counter[str] = Counter()
        self.cell_style = "Cell"

    def paragraph(self, text: str, style: str | None = None) -> Paragraph:
        return self.document.add_paragraph(printable(text), style)

    def add(self, block: Block) -> None:
        match block:
            case Heading():
                self.paragraph(f"{block.number} {block.title}".strip(), f"Heading {block.level - 1}")
            case Text():
                self.paragraph(block.words)
            case Items():
                for line in block.lines:
                    self.paragraph(line, "List Bullet")
            case Facts():
                self.facts(block)
            case Formulas():
                self.formulas(block)
            case Room():
                self.room(block)
            case Picture():
                self.picture(block)
            case Table():
                self.table(block.only("page"))

    def facts(self, block: Facts) -> None:
        for name, value in block.pairs:
            line = self.paragraph("")
            line.add_run(printable(name) + "\t").bold = True
            line.add_run(printable(value))
            layout = line.paragraph_format
            layout.left_indent, layout.first_line_indent, layout.space_after = Mm(38), Mm(-38), Pt(3)
            layout.tab_stops.add_tab_stop(Mm(38))

    def grid(self, shares: Sequence[float], borders: Any) -> WordTable:
        """An empty table of the text's width."""
        table: WordTable = self.document.add_table(0, len(shares))
        table.autofit = False
        for column, share in zip(table.columns, shares, strict=True):
            column.width = Emu(round(look.TEXT_WIDTH * share / sum(shares)))
        (layout,) = self.document.element.body.xpath("w:tbl[last()]/w:tblPr/w:tblLayout")
        layout.addprevious(borders)
        sides = "".join(f'<w:{side} w:w="50" w:type="dxa"/>' for side in ("left", "right"))
        layout.addnext(look.element(f"<w:tblCellMar>{sides}</w:tblCellMar>"))
        return table

    def row(self, table: WordTable, heading: bool = False, whole: bool = True) -> _Row:
        """A new row of the `table`, which must be the document's last."""
        row: _Row = table.add_row()  # type: ignore[no-untyped-call]
        (added,) = self.document.element.body.xpath("w:tbl[last()]/w:tr[last()]")
        for flag in ("cantSplit", "tblHeader")[: whole + heading]:
            added.get_or_add_trPr().append(look.element(f"<w:{flag}/>"))
        return row

    def fill(
        self, cell: _Cell, text: str, align: WD_ALIGN_PARAGRAPH, keep: bool, bold: bool = False
    ) -> Paragraph:
        """Write in a cell. `keep` holds its row on the page of the next."""
        paragraph: Paragraph = cell.paragraphs[0]
        look.xml_of(paragraph).style = self.cell_style
        paragraph.paragraph_format.keep_with_next, paragraph.alignment = keep or None, align
        if text:
            paragraph.add_run(printable(text)).bold = bold or None
        return paragraph

    def gap(self) -> None:
        """Word joins two tables that have no paragraph between them."""
        layout = self.paragraph("").paragraph_format
        layout.space_after, layout.line_spacing = Pt(0), Pt(6)

    def formulas(self, block: Formulas) -> None:
        """A row for each step. Two workings in one step go on two lines, since an equation does not wrap."""
        worked = any(step.worked for step in block.steps)
        table = self.grid(
            [22, 31, 47] if worked else [1, 2], look.rules("tblBorders", "CFD4DB", top=4, bottom=4, insideH=4)
        )
        for step in block.steps:
            label, first, *second = cells = self.row(table).cells
            keep = len(block.steps) <= 3 and step is not block.steps[-1]
            self.fill(label, step.label, _LEFT, keep)
            if second and not step.worked:
                first.merge(second[0])
            self.equations(first, [step.formula], keep)
            if step.worked:
                self.equations(second[0], step.worked.split(r"\qquad"), keep)
            for cell in cells[: 2 + bool(step.worked)]:
                cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
        self.gap()

    def equations(self, cell: _Cell, lines: Sequence[str], keep: bool) -> None:
        for index, latex in enumerate(lines):
            line = cell.add_paragraph(style="Cell") if index else self.fill(cell, "", _LEFT, keep)
            look.xml_of(line).append(parse_xml(office_math(latex, self.words.language, _EQUATION_RUN)))
            line.add_run(" ")  # alone in its paragraph, an equation would be centred

    def room(self, block: Room) -> None:
        """What the students have written, as ordinary paragraphs; or else a box that asks for it."""
        if lines := [line for line in block.box.text.splitlines() if line.strip()]:
            title = self.paragraph("")
            title.add_run(block.title).bold = title.paragraph_format.keep_with_next = True
            for line in lines:
                self.paragraph(line)
            return
        table = self.grid([1], look.rules("tblBorders", "C9A227", top=4, left=4, bottom=4, right=4))
        row = self.row(table, whole=False)
        row.height, (cell,) = Mm(26), row.cells
        _shade(cell, look.OWN_FILL)
        cell.paragraphs[0].text, cell.paragraphs[0].style = f"[{block.title}. {block.prompt}]", "Prompt"
        cell.add_paragraph()
        self.gap()

    def caption(self, kind: str, text: str, about: str = "") -> Paragraph:
        self.counts[kind] += 1
        paragraph, word = self.paragraph("", "Caption"), self.words(kind)
        paragraph.add_run(f"{word} ").bold = True
        look.add_field(paragraph, rf"SEQ {word} \* ARABIC", str(self.counts[kind]), bold=True)
        paragraph.add_run(printable(f" ({about})." if about else ".")).bold = True
        paragraph.add_run(printable(f" {text}"))
        return paragraph

    def picture(self, block: Picture) -> None:
        paragraph = self.paragraph("")
        paragraph.paragraph_format.keep_with_next, paragraph.paragraph_format.space_after = True, Pt(0)
        run = paragraph.add_run()
        run.add_picture(io.BytesIO(self.images[block.name]), width=look.TEXT_WIDTH)
        run.element.xpath(".//wp:docPr")[0].set("descr", printable(block.caption))
        run.element.xpath(".//wp:inline")[0].attrib.update(dict.fromkeys(("distL", "distR"), "0"))
        self.caption("figure", block.caption)

    def table(self, block: Table) -> None:
        rows, names, remarks = block.shown, block.antennas, block.remarks
        notes = [*self.words.notes(block), *(f"{at}) {each}" for at, each in enumerate(remarks, start=1))]
        self.caption(
            "table", block.caption, names[0] if len(names) == 1 else ""
        ).paragraph_format.keep_with_next = True
        blank = [""] * len(block.columns)
        texts = [[*blank[len(row.cells) :], *map(self.words.cell, row.cells)] for row in rows]
        table = self.grid(_shares(block, texts), look.rules("tblBorders", look.INK, top=8, bottom=8))
        self.cell_style = "SmallCell" if len(block.columns) > 9 else "Cell"
        self.headings(table, block)
        for name, run in groupby(enumerate(rows), lambda each: each[1].antenna):
            if len(names) > 1:
                cells = self.row(table).cells
                self.fill(cells[0].merge(cells[-1]), name, _LEFT, keep=True, bold=True)
                _shade(cells[0], look.GROUP_FILL)
            for index, row in run:
                near_an_end = index in (0, len(rows) - 2) or len(rows) <= UNBROKEN_ROWS
                self.body_row(table, block, row, near_an_end if index < len(rows) - 1 else bool(notes))
        self.cell_style = "Cell"
        for note in notes:
            layout = self.paragraph(note, "Note").paragraph_format
            layout.keep_together, layout.keep_with_next = True, note is not notes[-1] or None
        if not notes:
            self.gap()

    def headings(self, table: WordTable, block: Table) -> None:
        if any(column.over for column in block.columns):
            cells, start = self.row(table, heading=True).cells, 0
            for over, columns in block.headings:
                last = cells[start + len(columns) - 1]
                self.fill(cells[start].merge(last), over, _CENTRE, keep=True, bold=True)
                if over:
                    _decorate(cells[start], look.rules("tcBorders", "CFD4DB", bottom=4))
                start += len(columns)
        for cell, column in zip(self.row(table, heading=True).cells, block.columns, strict=True):
            label = column.label.replace(" (Ω)", "\u00a0(Ω)")
            self.fill(cell, label, _LEFT if column.words else _RIGHT, keep=True, bold=True)
            _decorate(cell, look.rules("tcBorders", look.INK, bottom=4))
            cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM

    def body_row(self, table: WordTable, block: Table, row: TableRow, keep: bool) -> None:
        cells, start = self.row(table).cells, len(block.columns) - len(row.cells)
        if row.label:
            self.fill(cells[0].merge(cells[start - 1]), row.label, _RIGHT, keep).runs[0].italic = True
        for cell, column, value in zip(cells[start:], block.columns[start:], row.cells, strict=True):
            strong = isinstance(value, Number) and value.strong
            paragraph = self.fill(
                cell, self.words.cell(value), _LEFT if column.words else _RIGHT, keep, strong
            )
            if row.remark and cell is cells[0]:
                paragraph.add_run(f" {block.remarks.index(row.remark) + 1})").font.superscript = True
            if isinstance(value, Box):
                _decorate(cell, look.rules("tcBorders", "C9A227", top=2, left=2, bottom=2, right=2))
                _shade(cell, look.OWN_FILL)
            elif row.remark:
                _shade(cell, look.FLAG_FILL)


def word_document(data: ReportData, blocks: Sequence[Block], images: Mapping[str, bytes]) -> bytes:
    """The bytes of report.docx. `images` holds each picture's PNG, by name."""
    writer, words = _Writer(data, images), data.words
    for banner in banners(data):
        writer.paragraph(banner, "Banner")
    writer.paragraph(words("course"), "Subtitle")
    writer.paragraph(words("title"), "Title")
    for block in (
        Facts([(name, words.cell(value) or "_" * 40) for name, value in cover_lines(data)]),
        *blocks,
    ):
        writer.add(block)
    about = writer.document.core_properties
    about.title, about.author = words("title"), printable("; ".join(data.cover.authors))[:255]
    about.comments, about.last_modified_by, about.language = "", "", words.language
    about.created = about.modified = datetime.now(UTC)
    content = io.BytesIO()
    writer.document.save(content)
    return content.getvalue()
