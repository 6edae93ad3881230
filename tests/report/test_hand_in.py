"""The report as the student's own: the Word document, and a text with no talk of software."""

import re
from dataclasses import replace

import docx
import numpy as np
import pytest
from lxml import etree
from PIL import Image

from labctl.dataset import Dataset, Provenance
from labctl.errors import InputError
from labctl.language import LANGUAGES, Message
from labctl.reduction.reduce import reduce_dataset
from labctl.report.build import write_report
from labctl.report.document import Facts, Formulas, Heading, Items, Picture, Room, Table, Text
from labctl.report.figures import canvas
from labctl.report.formats import files
from labctl.report.formats.equations import office_math
from labctl.report.words import Words

AUTHORS = ["Ana <b>&", "João\x0b"]


@pytest.fixture(scope="module")
def word(clean, tmp_path_factory):
    folder = tmp_path_factory.mktemp("word")
    path = write_report(*clean, folder, "pt-BR", format="docx", authors=AUTHORS, group="T2", date="3/4/2026")
    assert path == folder / "report.docx"
    return docx.Document(path)


def styled(document, *styles):
    return [each.text for each in document.paragraphs if each.style.name in styles]


def all_text(blocks, words):
    parts = []
    for block in blocks:
        match block:
            case Text():
                parts.append(block.words)
            case Items():
                parts += block.lines
            case Facts():
                parts += [each for pair in block.pairs for each in pair]
            case Table():
                parts += [block.caption, block.note, *block.remarks]
                parts += [words.cell(cell) for row in block.only("page").rows for cell in row.cells]
    return "\n".join(parts)


def test_word_gets_every_block_of_the_page_as_a_thing_that_it_edits(word, clean, composed):
    blocks, _ = composed(*clean, language="pt-BR")

    def those(kind):
        return [each for each in blocks if isinstance(each, kind)]

    assert styled(word, "Heading 1", "Heading 2") == [f"{h.number} {h.title}".strip() for h in those(Heading)]
    assert len(word.inline_shapes) == len(those(Picture)) == 12
    assert len(word.tables) == len(those(Table | Formulas | Room))
    assert len(word.element.xpath("//w:fldSimple[contains(@w:instr, 'SEQ')]")) == len(those(Table | Picture))
    lines = [(step.formula, step.worked) for each in those(Formulas) for step in each.steps]
    assert len(word.element.xpath("//m:oMath")) >= sum(bool(each) for pair in lines for each in pair)
    cells = {cell.text for table in word.tables for row in table.rows for cell in row.cells}
    assert {"741,7", "23,27", "COE corrigido", "Nossa leitura do gráfico"} <= cells
    assert sum(each.startswith(("[Discussão do", "[Conclusão do")) for each in cells) == 4
    assert {"Nomes\tAna <b>&; João ", "Grupo\tT2", "Data\t3/4/2026"} <= set(styled(word, "Normal"))


def test_an_equation_keeps_its_structure_and_takes_the_decimal_comma():
    root = etree.fromstring(office_math(r"|V|^2 = \frac{1.5}{\sqrt{a_e}} \left( x \right)", "pt-BR"))

    def text(path):
        return root.xpath(f"string({path})", namespaces=root.nsmap)

    assert [text(each) for each in ("m:sSup/m:e/m:d", "m:sSup/m:sup", "m:f/m:num", "m:d")] == [
        "V",
        "2",
        "1,5",
        "x",
    ]
    assert text("m:f/m:den/m:rad/m:e/m:sSub/m:sub") == "e"


def test_delta_f_is_stated_and_the_appendix_can_be_left_out(clean, composed, tmp_path, read_page):
    blocks, _ = composed(*clean)
    steps = [
        step
        for each in blocks
        if isinstance(each, Formulas)
        for step in each.steps
        if "Delta" in step.formula
    ]
    widths = [float(re.search(r"= ([0-9.]+)", step.worked)[1]) for step in steps]
    assert widths == pytest.approx([883.2 / 6.24, 862.9 / 4.78], rel=0.015)  # by NEC-2
    one = reduce_dataset(replace(clean[0].dataset, points=clean[0].dataset.points[:1], geometries={}))
    page = read_page(write_report(one, None, tmp_path, authors="Ana <i>", appendix=False))
    assert "Ana <i>" in page.pieces and "Our discussion." in page.text
    assert not re.search("Appendix|Uncertainty budget|Matching|labctl", page.text)
    with pytest.raises(InputError, match="html or docx"):
        write_report(one, None, tmp_path, format="pdf")


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_text_has_no_flags_advice_or_minus_zero(write, reduced, composed, language):
    sheet = write(
        "s.csv",
        "antenna,height_mm,frequency_mhz,short_min_cm,short_vswr_db,load_min_cm,load_vswr_db",
        "fino,80,741.7,23.27,,23.2699,14.47",
        "fino,80,812.5,44.32,26.62,48.46,27.0",
    )
    reduction, _ = reduced(sheet, scale="toward-generator", short=sheet)
    session = Provenance(
        "2026-01-01", "1.0.0", "attenuator", True, {"meter": "manual: worked by hand"}, 0, 60
    )
    reduction = replace(reduction, dataset=replace(reduction.dataset, session=session))
    assert sum("--" in each.text(language) for each in reduction.warnings) >= 2
    text = all_text(composed(reduction, language=language)[0], Words(language))
    assert not re.findall(
        r"--|[Cc]heck|[Cc]onfira|manual:|\b0 (?:readings|leituras)|position_mm|[-−]0[.,]0+\b|irradiação", text
    )
    assert ("cable loss" if language == "en" else "perda") in text and "R <" in text
    assert Words(language).tell(Message("report.chi2_after", chi2=-0.01))[-6:-1] in ("= 0.0", "= 0,0")


def test_a_figures_png_has_its_frame_where_matplotlib_would_put_it(tmp_path):
    figure, (axes,) = canvas.panels(1, 1, 2.0)
    axes.plot([0, 10], [1, 1000], "r")
    canvas.logarithmic(axes)
    canvas.dress(axes, "pt-BR", "x", "y", bins=2)
    (tmp_path / "a.png").write_bytes(files.images(figure)["png"])
    figure.savefig(tmp_path / "b.png", dpi=200)
    with Image.open(tmp_path / "a.png") as own, Image.open(tmp_path / "b.png") as theirs:
        assert np.array_equal(own, theirs) and own.info["dpi"] == theirs.info["dpi"]
    labels = axes.artists[0].parts()[2]
    assert [(each.text, each.place[1]) for each in labels if each.anchor == (1, 0.5)] == [
        ("1", 1), ("10", 10), ("100", 100), ("1000", 1000)
    ]  # fmt: skip


def test_an_empty_simulated_session_is_marked_on_every_page(tmp_path):
    document = docx.Document(
        write_report(reduce_dataset(Dataset("x", (), simulated=True)), None, tmp_path, format="docx")
    )
    assert document.sections[0].header.paragraphs[0].text == "simulated data"
