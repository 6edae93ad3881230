"""The licences of all that the folder holds. They are found from the files that went in, never from a list."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path

_NOTICES = Path(__file__).parent / "notices"
"""The licences that packages lack, each under the name of its package."""
_LICENCE = re.compile(r"licen[cs]e|copying|notice|authors|sboms/|portaudio-binaries/README", re.IGNORECASE)
_PACKER = ("pyinstaller", "pyinstaller-hooks-contrib")
"""The parts of these that go into a program are under Apache-2.0, or the GPL with an exception that frees them."""
_HEADING = """\
This program holds the software below. Each has a folder here with its licence, and with the licences
of the libraries, fonts and scripts that it carries. Its start-up code is PyInstaller's, whose licence
makes an exception from the GPL for the programs that it packs. Python's documentation, under
"History and License", has the notices of the libraries that are built into Python.

"""


def declared(package: Distribution) -> str:
    """The name of a package's licence, as its metadata gives it."""
    metadata = package.metadata
    classifiers = metadata.get_all("Classifier", [])
    named = ", ".join(each.rpartition(" :: ")[2] for each in classifiers if each.startswith("License ::"))
    return metadata.get("License-Expression") or named or metadata.get("License", "").partition("\n")[0]


def copy_licence(package: Distribution, folder: Path) -> str:
    """Copy a package's licence files, and return its line of the index. The build ends if it has none, or is GPL."""
    name, licence = package.name.lower(), declared(package)
    if re.search(r"\bA?GPL|GNU (Affero )?General", licence) and name not in _PACKER:
        sys.exit(f"{name} is under the GPL ({licence}), and may not go into the folder.")
    own = [each for each in package.files or () if _LICENCE.search(str(each)) and ".py" not in each.suffix]
    found = {Path(*each.parts[1:]): Path(each.locate()) for each in own}
    found |= {Path("LICENSE.txt"): each for each in _NOTICES.glob(f"{name}.txt")}
    if not found:
        sys.exit(f"{name} has no licence file. Put its licence in {_NOTICES / name}.txt.")
    for place, source in found.items():
        _copy(source, folder / name / place)
    return f"{name} {package.version}: {licence}"


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def _copy_python_licence(folder: Path) -> str:
    """Python's licence. On Windows that file also covers the libraries that come with Python."""
    places = [Path(sys.base_prefix), Path(sysconfig.get_path("stdlib"))]
    source = next((each / "LICENSE.txt" for each in places if (each / "LICENSE.txt").exists()), None)
    if source is None:
        sys.exit("This Python has no LICENSE.txt. Build with one that has, such as python.org's.")
    _copy(source, folder / "python" / "LICENSE.txt")
    return f"python {sys.version.split()[0]}: PSF-2.0"


def _copy_system_licence(library: Path, folder: Path) -> str:
    """The licence of a library that Python takes from Linux, as Debian and Ubuntu record it."""
    asked = ["dpkg-query", "--search", f"*/{library.name}"]
    owner = subprocess.run(asked, capture_output=True, text=True).stdout if shutil.which(asked[0]) else ""
    name = owner.partition(":")[0]
    source = Path("/usr/share/doc", name, "copyright")
    if not name or not source.exists():
        source, name = _NOTICES / f"{library.name}.txt", library.name
    if not source.exists():
        sys.exit(f"The licence of {library} was not found. Put it in {source}.")
    _copy(source, folder / name / "LICENSE.txt")
    return f"{name}: the system's {library.name}"


def gather(sources: Iterable[Path], folder: Path) -> Path:
    """Fill `folder` with the licences that cover these files, and an index of them. Returns the folder."""
    owners = {Path(file.locate()).resolve(): each for each in distributions() for file in each.files or ()}
    paths = {each.resolve() for each in sources}
    packages = {owners[each].name for each in paths if each in owners} | set(_PACKER)
    lines = [_copy_python_licence(folder), *(copy_licence(distribution(name), folder) for name in packages)]
    if sys.platform == "linux":
        python = ("libpython", ".cpython-", ".abi3.")
        libraries = [each for each in paths - owners.keys() if ".so" in each.suffixes]
        foreign = [each for each in libraries if not any(mark in each.name for mark in python)]
        lines += [_copy_system_licence(each, folder) for each in foreign]
    (folder / "README.txt").write_text(_HEADING + "\n".join(sorted(lines)) + "\n", encoding="utf-8")
    return folder
