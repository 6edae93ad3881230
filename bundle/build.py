"""Write `dist/labctl/`, a folder that holds labctl and its Python, for the system that this runs on.

python bundle/build.py          the folder
python bundle/build.py --zip    and a zip of it, to hand out

What it needs is installed in `bundle/.venv`. The tests' libraries are never there, so none can get into the folder.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
FOLDER = HERE.parent / "dist" / "labctl"
VENV = HERE / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PYINSTALLER = "pyinstaller>=6.10,<7"


def run(module: str, *arguments: str | Path) -> None:
    """Run a module in the build's own environment, and end the build if it fails."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    if subprocess.call([PYTHON, "-P", "-m", module, *arguments], env=environment):
        sys.exit(f"The build failed; {module}'s message above says why.")


def zipped(folder: Path) -> Path:
    """A zip of `folder`, named for this system. Links stay links, where `shutil` would store each library twice."""
    system = platform.system().replace("Darwin", "macOS")
    path = folder.with_name(f"labctl-{system}-{platform.machine()}.zip".lower())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for each in sorted(folder.rglob("*")):
            name = each.relative_to(folder.parent).as_posix()
            if each.is_symlink():
                link = zipfile.ZipInfo(name)
                link.external_attr = each.lstat().st_mode << 16
                archive.writestr(link, str(each.readlink()))
            else:
                archive.write(each, name)
    return path


def refuse_to_replace_work() -> None:
    """End the build if the last one's folder holds anything of a user's, such as a session."""
    ours = {"labctl", "labctl.exe", "_internal", "licences", "README.txt", "LEIAME.txt", ".DS_Store"}
    if others := sorted(each.name for each in FOLDER.glob("*") if each.name not in ours):
        sys.exit(f"The build replaces {FOLDER}, which holds {', '.join(others)}. Move that elsewhere first.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--zip", action="store_true", help="also write a zip of the folder")
    wants_zip = parser.parse_args().zip
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("labctl needs Python 3.11 or later.")
    refuse_to_replace_work()

    print(f"Installing labctl and PyInstaller into {VENV} ...", flush=True)
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True)
    run("pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile", HERE.parent, PYINSTALLER)

    print("Collecting the program. This takes a few minutes ...", flush=True)
    with tempfile.TemporaryDirectory() as work:
        places = ("--workpath", work, "--distpath", FOLDER.parent)
        run("PyInstaller", "--noconfirm", "--log-level", "ERROR", *places, HERE / "labctl.spec")
    shutil.copy(HERE.parent / "docs" / "install.md", FOLDER / "README.txt")
    shutil.copy(HERE.parent / "docs" / "install.pt-BR.md", FOLDER / "LEIAME.txt")

    size = sum(each.lstat().st_size for each in FOLDER.rglob("*") if each.is_file())
    print(f"Wrote {FOLDER} ({size / 1e6:.0f} MB).")
    if wants_zip:
        path = zipped(FOLDER)
        print(f"Wrote {path} ({path.stat().st_size / 1e6:.0f} MB).")


if __name__ == "__main__":
    main()
