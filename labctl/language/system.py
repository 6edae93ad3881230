"""The language that this computer is set to."""

import locale
import os
import sys

from labctl.language.catalogues import ENGLISH, Language, language_named


def system_language() -> Language:
    """The language of Windows' own menus, or elsewhere that of LC_ALL, LC_MESSAGES or LANG. Any other is English."""
    if sys.platform == "win32":
        import ctypes

        names = [locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage())]
    else:
        names = [os.environ.get(variable) for variable in ("LC_ALL", "LC_MESSAGES", "LANG")]
    return language_named(next(filter(None, names), "")) or ENGLISH
