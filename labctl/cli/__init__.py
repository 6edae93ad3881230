"""The command line. Each command imports what is heavy only when it runs, so that `--help` is quick."""

import codecs
import io
import os
import sys
from collections.abc import Sequence

import typer

from labctl.errors import InputError, LabError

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
    from labctl.cli.app import app

    try:
        code = app(list(arguments) or ["--help"], prog_name="labctl", standalone_mode=False)
        return code if isinstance(code, int) else 0
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except LabError as error:
        return _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        return _fail(
            f"{error.format_message()} See {context.command_path if context else 'labctl'} --help", 2
        )
    except OSError as error:
        return _fail(f"{error.filename or 'input or output'}: {error.strerror}", 1)


def _fail(text: str, code: int) -> int:
    typer.echo(f"labctl: {' '.join(text.split())}", err=True)
    return code


def main() -> None:
    # The matrices here are small, and BLAS threads cost more than they give.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    codecs.register_error("labctl", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="labctl")
    sys.exit(execute(sys.argv[1:]))


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Spell out the field's symbols, for a console whose code page lacks them."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_SPELLINGS.get(each, "?") for each in error.object[error.start : error.end]), error.end
