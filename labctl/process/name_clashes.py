"""A user's own `drivers`, `procedures` or `sim_instruments`, which Python finds before labctl's."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from labctl.errors import InputError
from labctl.language import LANGUAGES, Message

PACKAGES = ("drivers", "procedures", "sim_instruments")
_HOME = Path(__file__).resolve().parents[2]


def shadow_of(name: str) -> Path | None:
    """The file or folder that Python takes for labctl's package of this name, if it is not labctl's."""
    if name in sys.modules:
        origin = getattr(sys.modules[name], "__file__", None)
    else:
        origin = spec.origin if (spec := find_spec(name)) else None
    if origin is None or Path(origin).resolve().parent == _HOME / name:
        return None
    return Path(origin).parent if Path(origin).stem == "__init__" else Path(origin)


def refuse_shadow(*names: str) -> None:
    """Raise an InputError if one of these packages is hidden. A traceback shows it in every language."""
    for name in names:
        if path := shadow_of(name):
            error = InputError(Message("usage.shadowed", path=str(path), name=name))
            for language in LANGUAGES[1:]:
                error.add_note(error.text(language))
            raise error from None


@contextmanager
def explaining_shadows() -> Iterator[None]:
    """Name the cause of an import that fails within, if it is a hidden package. One that is not needed does no harm."""
    try:
        yield
    except ImportError as error:
        refuse_shadow(*(name for name in PACKAGES if name == (error.name or "").partition(".")[0]))
        raise


def step_around_shadows() -> None:
    """Move each folder that holds a shadow to the end of the import path. It is for the command line alone."""
    for name in PACKAGES:
        if name not in sys.modules and (path := shadow_of(name)):
            folder = path.parent.resolve()
            sys.path.sort(key=lambda entry: Path(entry).resolve() == folder)
