"""Install labctl into `.venv` beside this file, if it is not there yet, and run it.

python quickstart.py demo          any labctl command line
python quickstart.py test [ARGS]   the tests; ARGS go to pytest
"""

import locale
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = Path(os.environ.get("LABCTL_VENV", ROOT / ".venv"))
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def in_words(english: str, portuguese: str) -> str:
    """One of two sentences, chosen much as labctl would. labctl cannot be imported before it is installed."""
    flags = " ".join(sys.argv).replace("--lang=", "--lang ").split("--lang ")[1:]
    system = [os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG")]
    if sys.platform == "win32":
        import ctypes

        system = [locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage())]
    name = next(filter(None, [*flags[-1:], os.environ.get("LABCTL_LANG"), *system]), "en")
    return portuguese if name.lower().startswith("pt") else english


def install(extras: str) -> None:
    """Again whenever `pyproject.toml` has changed."""
    stamp, wanted = VENV / f"installed{extras}", (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(
        in_words(f"Installing labctl into {VENV} ...", f"Instalando o labctl em {VENV} ..."), file=sys.stderr
    )
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".{extras}"], cwd=ROOT, stdout=sys.stderr):
        sys.exit(
            in_words(
                "The installation failed; pip's message above says why.",
                "A instalação falhou; a mensagem do pip, acima, diz por quê.",
            )
        )
    stamp.write_bytes(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(
            in_words("labctl needs Python 3.11 or later.", "O labctl precisa do Python 3.11 ou mais novo.")
        )
    testing = arguments[:1] == ["test"]
    install("[test]" if testing else "")
    command = ["pytest", "-n", "auto", *arguments[1:]] if testing else ["labctl", *arguments]
    with subprocess.Popen([PYTHON, "-m", *command], cwd=ROOT if testing else None) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:  # labctl has it too, and must be left to make the bench safe
                pass


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
