"""A file's bytes and text, within the limits that every reader keeps to."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from labctl.errors import InputError
from labctl.language import Message

# These limits bound time and memory. By judgement, each is far beyond what a bench makes.
MAX_BYTES = 32 * 2**20
MAX_UNPACKED_BYTES = 128 * 2**20
MAX_ROWS = 250_000
MAX_COLUMNS = 1_024
MAX_CELLS = 5_000_000
MAX_POINTS = 5_000
"""Slotted-line points in one file. An analyser's sweep may have as many as it has rows."""

_TYPOGRAPHY = str.maketrans("“”\xa0", '"" ')
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(Message("sheets.no_file", file=str(path))) from None
    except OSError as error:
        raise InputError(Message("sheets.unreadable", file=str(path), cause=error.strerror)) from None
    check_size(data, str(path))
    return data


def check_size(data: bytes, file: str) -> None:
    if len(data) > MAX_BYTES:
        raise InputError(Message("sheets.too_big", file=file, most=MAX_BYTES >> 20))


def check_extent(file: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            Message("sheets.too_many", file=file, rows=MAX_ROWS, columns=MAX_COLUMNS, cells=MAX_CELLS)
        )


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    start = data[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    text = data.decode("UTF-8", errors="replace")
    invalid = text.count("\ufffd") - data.count("\ufffd".encode())
    accented = len(text) - len(text.encode("ascii", errors="ignore")) - invalid
    return "UTF-8" if accented >= invalid or data.startswith(codecs.BOM_UTF8) else "Windows-1252"


def decode(data: bytes, file: str) -> tuple[str, str]:
    """The text, with every line ending as a line feed, and the name of its encoding.

    What is neither marked nor mostly UTF-8 is taken as Windows-1252. Digits are the same in every code
    page, so a wrong choice can spoil a label but not a number.
    """
    if data.startswith(b"%PDF"):
        raise InputError(Message("sheets.no_columns", file=file, what=Message("sheets.a_pdf")))
    encoding = _encoding(data)
    text = data.decode(encoding, errors="replace").replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(Message("sheets.binary", file=file))
    if not text.strip():
        raise InputError(Message("sheets.empty", file=file))
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    check_extent(file, text.count("\n"), 1)
    return text, encoding


def read_toml(path: Path) -> dict[str, Any]:
    """In any encoding that `decode` takes, and with a word processor's quotes and spaces."""
    file = str(path)
    try:
        return tomllib.loads(decode(read_bytes(path), file)[0].translate(_TYPOGRAPHY))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(Message("sheets.not_toml", file=file, cause=str(error))) from None
