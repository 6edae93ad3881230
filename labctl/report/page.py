"""The report's blocks as one HTML page, with no scripts and nothing to fetch."""

import base64
import re
from collections.abc import Mapping, Sequence
from functools import cache, partial

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from latex2mathml.converter import convert
from markupsafe import Markup

from labctl.language import Language, localise
from labctl.report.data import ReportData
from labctl.report.document import Block, Number
from labctl.report.sections.framing import source_name


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("labctl.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["strong"] = lambda cell: isinstance(cell, Number) and cell.strong
    return environment.get_template("report.html")


def _mathml(latex: str, language: Language) -> Markup:
    """Typeset a formula of the report's own. HTML knows MathML without its namespace.

    Bars and slashes are set tight, and Γ upright, as TeX would set them.
    """
    markup = re.sub(r' xmlns="[^"]*"', "", convert(latex))
    markup = re.sub(
        r"<mo[^>]*>(&#x0007C;|&#x0002F;)</mo>", r'<mo lspace="0" rspace="0" stretchy="false">\1</mo>', markup
    )
    markup = markup.replace("<mi>&#x00393;", '<mi mathvariant="normal">&#x00393;')
    return Markup(re.sub(r"<mn>[^<]*", lambda number: localise(number[0], language), markup))


def _banners(data: ReportData) -> list[str]:
    session = data.dataset.session
    holds = {
        "simulated_banner": data.dataset.simulated,
        "simulated_overlay": data.simulated and not data.dataset.simulated,
        "partial_banner": session is not None and not session.complete,
    }
    return [data.words(key) for key, true in holds.items() if true]


def page(data: ReportData, blocks: Sequence[Block], drawings: Mapping[str, bytes]) -> str:
    """`drawings` holds each picture's SVG, by name."""
    return _template().render(
        words=data.words,
        source=source_name(data.dataset.source),
        simulated=data.dataset.simulated,
        banners=_banners(data),
        blocks=blocks,
        images={name: base64.b64encode(svg).decode() for name, svg in drawings.items()},
        kind_of=lambda block: type(block).__name__,
        mathml=partial(_mathml, language=data.words.language),
    )
