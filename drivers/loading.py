"""Loading a user's Python file."""

import hashlib
import importlib.util
import sys
from pathlib import Path
from types import ModuleType

from drivers.phrases import Phrase, PhrasedError


class NotLoadableError(PhrasedError, ImportError):
    """A file is missing, or is not Python."""


def load_file(path: Path) -> ModuleType:
    """Once for each version of a file, under a name that can hide no other module. Raises whatever its code does."""
    if not path.is_file():
        raise NotLoadableError(Phrase("no_file"))
    name = f"labctl_user_{hashlib.sha256(bytes(path.resolve()) + path.read_bytes()).hexdigest()[:16]}"
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, path)
        if spec is None or spec.loader is None:
            raise NotLoadableError(Phrase("not_python"))
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(module)
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
