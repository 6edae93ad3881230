"""The command line. Each command imports what is heavy only when it runs, so that `--help` is quick."""

import atexit
import codecs
import gc
import io
import os
import sys
from collections.abc import Sequence

import typer

from labctl.errors import BenchError, InputError, LabError
from labctl.language import Message
from labctl.process.interrupts import leave
from labctl.process.name_clashes import explaining_shadows, step_around_shadows

_SPELLINGS = {
    "Ω": "ohm",
    "λ": "lambda",
    "Γ": "Gamma",
    "Δ": "d",
    "ρ": "rho",
    "π": "pi",
    "θ": "theta",
    "φ": "phi",
    "χ": "chi",
    "√": "sqrt",
    "±": "+/-",
    "−": "-",
    "–": "-",
    "“": '"',
    "”": '"',
    "≈": "~",
    "∞": "inf",
    "°": "deg",
    "×": "x",
}


def execute(arguments: Sequence[str]) -> int:
    """Run a command line, and return 0 for done, 1 for a bench failure, 2 for bad input or 130 if interrupted."""
    from labctl.cli.commands import COMMANDS, app_of
    from labctl.cli.output import say
    from labctl.cli.speech import flag_in, speaking, spoken

    with speaking(flag_in(arguments)):
        try:
            with explaining_shadows():
                app = app_of([first for first in arguments[:1] if first in COMMANDS] or COMMANDS)
                code = app(list(arguments), prog_name="labctl", standalone_mode=False)
            return code if isinstance(code, int) else 0
        except (KeyboardInterrupt, typer.Abort):
            return 130
        except (LabError, typer.TyperException, OSError, MemoryError) as error:
            failure = _as_lab_error(error)
            say(f"labctl: {' '.join(failure.text(spoken()).split())}")
            return 2 if isinstance(failure, InputError) else 1


def _as_lab_error(error: LabError | typer.TyperException | OSError | MemoryError) -> LabError:
    """Whatever ended a command, as an error that can be put into the user's language."""
    if isinstance(error, LabError):
        return error
    if isinstance(error, typer.TyperException):
        return InputError(error.format_message())
    if isinstance(error, MemoryError):
        return BenchError(Message("usage.memory"))
    key = "usage.file_failed" if error.filename else "usage.output_failed"
    return BenchError(Message(key, file=error.filename, cause=error.strerror or str(error)))


def main() -> None:
    prepare_process()
    leave(execute(sys.argv[1:]))


def prepare_process() -> None:
    """Set up a process that is labctl's own: its threads, its import path and its output."""
    # The matrices here are small, and BLAS threads cost more than they give.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Otherwise pydantic searches every installed package for plugins before its first check.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Importing makes many objects and little garbage, and looking for it took a fifth of a short command's time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    step_around_shadows()
    codecs.register_error("labctl", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="labctl")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Spell out the field's symbols, for a console whose code page lacks them."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_SPELLINGS.get(each, "?") for each in error.object[error.start : error.end]), error.end
