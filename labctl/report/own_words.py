"""What the students write in the report's boxes, kept in a folder's words.json as {key: text}."""

import json
import os
import re
import threading
from pathlib import Path

from labctl.errors import InputError
from labctl.language import Message

WORDS_NAME = "words.json"
LONGEST_TEXT, MOST_BOXES = 20_000, 500

_KEY = re.compile(r"[a-z0-9][a-z0-9.-]{0,63}")
_saving = threading.Lock()


def read_words(folder: Path) -> dict[str, str]:
    """The text of each box, by its key; empty if nothing was written. A damaged file is an InputError."""
    path = Path(folder) / WORDS_NAME
    try:
        words = json.loads(path.read_bytes() or "{}")
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError, RecursionError):
        words = None
    if not isinstance(words, dict) or not all(isinstance(text, str) for text in words.values()):
        raise InputError(Message("report.damaged_words", file=str(path)))
    return words


def save_words(folder: Path, key: str, text: str) -> None:
    """Keep the `text` of the box whose `data-own` is `key`. A blank text empties the box.

    The file is written whole or not at all, and a damaged one is never replaced. What cannot be kept is an InputError.
    """
    if len(text) > LONGEST_TEXT:
        raise InputError(Message("report.long_words", most=LONGEST_TEXT))
    path = Path(folder) / WORDS_NAME
    partial = path.with_name(f".{WORDS_NAME}.{os.getpid()}.part")
    with _saving:
        words = {name: own for name, own in (read_words(folder) | {key: text}).items() if own.strip()}
        if not _KEY.fullmatch(key) or len(words) > MOST_BOXES:
            raise InputError(Message("report.no_such_box", box=key[:64]))
        try:
            with partial.open("w", encoding="utf-8", errors="replace") as file:
                json.dump(words, file, ensure_ascii=False, indent=1)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        except OSError as error:
            partial.unlink(missing_ok=True)
            raise InputError(Message("export.bad_place", file=str(path), cause=error.strerror)) from None
