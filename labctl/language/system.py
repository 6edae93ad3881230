"""The language that this computer is set to."""

import os
import re
import sys

from labctl.language import Language

_PORTUGUESE = 0x16
"""The low ten bits of a Windows language identifier, for Brazil and Portugal alike."""


def language_named(name: str) -> Language | None:
    """The language for a name such as `pt`, `pt-br` or `en_GB.UTF-8`, or None if labctl does not speak it."""
    match = re.fullmatch(r"(en|pt)([-_][a-z]{2})?([.@].*)?", name.strip().lower())
    return None if match is None else "pt-BR" if match[1] == "pt" else "en"


def system_language() -> Language:
    """The language of Windows' own menus, or elsewhere that of LC_ALL, LC_MESSAGES or LANG. Any other is English."""
    if sys.platform == "win32":
        import ctypes

        return "pt-BR" if ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == _PORTUGUESE else "en"
    names = (os.environ.get(variable) for variable in ("LC_ALL", "LC_MESSAGES", "LANG"))
    return language_named(next(filter(None, names), "")) or "en"
