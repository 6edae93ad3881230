"""The look of the Word report: its page, its named styles, and the XML that python-docx has no words for."""

import re
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from labctl.language import Language, catalogue

TEXT_WIDTH = Mm(178)
ACCENT, INK, SOFT, ALERT = "0B4A75", "1C2330", "525B69", "9A3412"
OWN_FILL, FLAG_FILL, GROUP_FILL = "FFFBE6", "FFF4E8", "EDF2F7"

_STYLES = {
    # name: font, points, colour, bold, points before, points after
    "Normal": ("Times New Roman", 10.5, INK, False, 0, 5),
    "Title": ("Arial", 24, ACCENT, True, 0, 8),
    "Subtitle": ("Arial", 10, SOFT, False, 0, 2),
    "Heading 1": ("Arial", 14, ACCENT, True, 12, 4),
    "Heading 2": ("Arial", 11, ACCENT, True, 9, 3),
    "Caption": ("Arial", 9, INK, False, 7, 4),
    "Header": ("Arial", 8.5, ALERT, False, 0, 0),
    "Footer": ("Arial", 8.5, SOFT, False, 0, 0),
    "Banner": ("Arial", 10, ALERT, True, 0, 8),
    "Cell": ("Arial", 8.5, INK, False, 1.2, 1.2),
    "Small Cell": ("Arial", 8, INK, False, 1.2, 1.2),
    "Note": ("Arial", 8, SOFT, False, 2, 5),
    "Prompt": ("Arial", 9, SOFT, False, 3, 3),
}


def element(markup: str) -> Any:
    """WordprocessingML from text in which the prefix w: is not declared."""
    return parse_xml(re.sub(r"^<w:\w+", lambda tag: f"{tag[0]} {nsdecls('w')}", markup))


def xml_of(paragraph: Paragraph) -> Any:
    """A paragraph's XML element. python-docx gives only a run's, so a run is added and taken out again."""
    run: Any = paragraph.add_run().element
    parent = run.getparent()
    parent.remove(run)
    return parent


def rules(kind: str, colour: str, **sides: int) -> Any:
    """A table's or a cell's borders, in eighths of a point."""
    lines = (f'<w:{side} w:val="single" w:sz="{size}" w:color="{colour}"/>' for side, size in sides.items())
    return element(f"<w:{kind}>{''.join(lines)}</w:{kind}>")


def add_field(paragraph: Paragraph, code: str, shown: str, bold: bool = False) -> None:
    """A field, such as a caption's number, which Word works out again when the document changes."""
    weight = "<w:rPr><w:b/></w:rPr>" * bold
    xml_of(paragraph).append(
        element(f'<w:fldSimple w:instr="{code}"><w:r>{weight}<w:t>{shown}</w:t></w:r></w:fldSimple>')
    )


def new_document(language: Language, mark: str) -> Document:
    """An empty A4 document with the report's styles, page numbers, and a `mark` at the head of every page."""
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm(16)
    page.top_margin = page.bottom_margin = Mm(18)
    page.header_distance = page.footer_distance = Mm(9)
    for name, (font, size, colour, bold, before, after) in _STYLES.items():
        if name not in document.styles:
            document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = document.styles["Normal"]
        style = document.styles[name]
        for inherited in style.element.xpath("w:rPr"):  # a theme's font would win over the named one
            style.element.remove(inherited)
        style.font.name, style.font.size, style.font.bold = font, Pt(size), bold
        style.font.color.rgb = RGBColor.from_string(colour)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.05
    document.styles["Normal"].paragraph_format.widow_control = True
    document.styles["Prompt"].font.italic = True
    for tongue in document.styles.element.xpath("w:docDefaults//w:lang"):
        tongue.set(qn("w:val"), catalogue("language", language)["proofing"])
    for mode in document.settings.element.xpath('w:compat/w:compatSetting[@w:name="compatibilityMode"]'):
        mode.set(qn("w:val"), "15")
    head, foot = page.header.paragraphs[0], page.footer.paragraphs[0]
    head.text, head.alignment, foot.alignment = mark, WD_ALIGN_PARAGRAPH.RIGHT, WD_ALIGN_PARAGRAPH.CENTER
    add_field(foot, "PAGE", "1")
    return document
