"""Results go to standard output; messages and progress to standard error."""

import json
import math
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from labctl.cli.speech import spoken, written
from labctl.language import Message

_WIDTH = 110


def say(text: Message | str) -> None:
    """Print a line on standard error, in the language that is spoken."""
    print(text if isinstance(text, str) else text.text(spoken()), file=sys.stderr, flush=True)


def in_words(warnings: Iterable[Message]) -> list[str]:
    """The `warnings` as JSON holds them, each once."""
    return list(dict.fromkeys(each.text(written()) for each in warnings))


def warn(warnings: Iterable[Message]) -> None:
    """Print the `warnings` on standard error, each once."""
    for text in dict.fromkeys(each.text(spoken()) for each in warnings):
        say(Message("export.warning", text=text))


def _strict(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: _strict(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(each) for each in value]
    return value


def print_json(document: Mapping[str, Any]) -> None:
    """Print strict JSON, in ASCII: what is not a finite number becomes null."""
    print(json.dumps(_strict(document), indent=2, allow_nan=False))


def _as_printed(cell: str) -> str:
    """A cell as standard output will carry it, where a narrow code page has Ω spelled out, and é as one letter."""
    encoding = sys.stdout.encoding or "utf-8"
    return (
        unicodedata.normalize("NFC", cell)
        .encode(encoding, sys.stdout.errors or "strict")
        .decode(encoding, "replace")
    )


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], title: str | None = None) -> None:
    """Print aligned columns, the first to the left. A cell is never cut short, and never read as markup."""
    lines = [[_as_printed(cell) for cell in line] for line in (header, *rows)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    if title:
        print(title)
    for first, *others in lines:
        cells = (cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True))
        print("  ".join([first.ljust(widths[0]), *cells]).rstrip())


def print_paragraph(text: str) -> None:
    print(textwrap.fill(text, _WIDTH, subsequent_indent="  "))
