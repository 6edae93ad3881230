"""Blocks as one HTML page, with no scripts and nothing to fetch."""

import base64
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from labctl.report.document import UNBROKEN_ROWS, Block, Box, Number
from labctl.report.formats.equations import mathml
from labctl.report.words import Words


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
    environment.tests["box"] = lambda cell: isinstance(cell, Box)
    environment.globals["unbroken_rows"] = UNBROKEN_ROWS
    return environment.get_template("report.html")


def page(words: Words, blocks: Sequence[Block], drawings: Mapping[str, bytes], **head: Any) -> bytes:
    """The page's bytes. `drawings` holds each picture's SVG, by name.

    `head` gives the `title`, the `source`, whether it is `simulated`, the `banners`, and the `cover`'s lines.
    """
    text = _template().render(
        words=words,
        blocks=blocks,
        images={name: base64.b64encode(svg).decode() for name, svg in drawings.items()},
        kind_of=lambda block: type(block).__name__,
        mathml=lambda latex: Markup(mathml(latex, words.language)),
        **head,
    )
    return text.encode("utf-8", errors="replace")
