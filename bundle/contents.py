"""What goes into the folder, and what is left out to keep it small. It reads the installed labctl."""

import ast
import shutil
import subprocess
import sys
from collections.abc import Iterator
from fnmatch import fnmatch
from importlib import import_module
from importlib.metadata import PackagePath, files
from pathlib import Path, PurePath
from pkgutil import ModuleInfo, iter_modules

_BY_NAME = {"pyvisa_py", "serial", "sounddevice"}
"""Libraries that are imported by name, or that import their own parts so."""
_UNWANTED_MODULES = {
    "for notebooks, tests or packaging": "pandas matplotlib.pyplot pytest labctl.testing setuptools pkg_resources "
    "_distutils_hack",
    "GPL, or linked to a library that is": "readline dbm _dbm _gdbm",
    "needing a library of the system's": "ssl _ssl _hashlib sqlite3 _sqlite3 curses _curses _curses_panel tkinter "
    "_tkinter bz2 _bz2 lzma _lzma _zstd _uuid crypt _crypt nis",
    "Python's own tools and toys": "antigravity distutils ensurepip idlelib lib2to3 pydoc_data test this turtle "
    "turtledemo venv",
    "for pictures that labctl never reads": "PIL._avif PIL._webp PIL._imagingcms PIL._imagingft PIL._imagingtk",
    "for rich's code and Markdown, which labctl never shows": "pygments markdown_it",
    "beyond the XML that Word and Excel need": "lxml.html lxml.isoschematron lxml.objectify",
}
"""The modules that are left out, under the reason for it."""
_UNWANTED_FILES = (
    "matplotlib/mpl-data/sample_data/*",
    "matplotlib/mpl-data/images/*",
    "matplotlib/mpl-data/fonts/*.afm",
    "matplotlib/mpl-data/fonts/ttf/DejaVuSerif*",
    "*/libportaudio*-asio.dll",  # Steinberg's ASIO has its own terms, and sounddevice loads it only on request
    "labctl-*.dist-info/direct_url.json",  # it names the folder that labctl was built in
    # Linux has its own. Copies would also hide them from the browser that labctl starts.
    *("libstdc++.so*", "libgcc_s.so*", "libz.so*"),
)


def _own_files() -> list[PackagePath]:
    """Every file in labctl's packages."""
    every = files("labctl") or []
    return [each for each in every if "." not in each.parts[0] and each.suffix != ".pyc"]


def modules() -> list[str]:
    """The modules to collect even though no `import` names them.

    labctl imports many of its own by name, and a user's procedure or driver may use any of the standard library.
    """
    own = [".".join(each.with_suffix("").parts) for each in _own_files() if each.suffix == ".py"]
    wanted = (sys.stdlib_module_names | _BY_NAME) - set(unwanted_modules())
    others = [name for each in iter_modules() if each.name in wanted for name in _with_submodules(each)]
    return sorted({name.removesuffix(".__init__") for name in own + others} - set(unwanted_modules()))


def _with_submodules(module: ModuleInfo) -> Iterator[str]:
    """A module's name and, if it is a package, all the names within it but those of tests. None is imported."""
    yield module.name
    if module.ispkg:
        folder = Path(module.module_finder.path, module.name.rpartition(".")[2])
        for each in iter_modules([str(folder)], f"{module.name}."):
            if not each.name.endswith((".test", ".tests", ".testsuite", ".__main__")):
                yield from _with_submodules(each)


def data() -> list[tuple[str, str]]:
    """The files that are read while labctl runs, each with its folder in the bundle."""
    from PyInstaller.utils.hooks import collect_data_files, copy_metadata

    return [
        *((str(each.locate()), str(each.parent)) for each in _own_files() if each.suffix != ".py"),
        *copy_metadata("labctl"),  # its version, and the entry points of the course's procedures
        *copy_metadata("pyvisa"),
        *copy_metadata("pyvisa-py"),
        *collect_data_files("latex2mathml"),
        # python-docx opens `parts/../templates`, so that folder must exist.
        (str(import_module("docx.parts").__file__), "docx/parts"),
    ]


def _imports(source: str) -> Iterator[str]:
    """The dotted names that a module imports, in its functions too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)


def _unused_scipy() -> list[str]:
    """SciPy's packages that are not loaded by those which labctl imports."""
    sources = (each.read_text("utf-8") for each in _own_files() if each.suffix == ".py")
    for name in {name for source in sources for name in _imports(source) if name.startswith("scipy.")}:
        import_module(".".join(name.split(".")[:2]))
    inside = iter_modules(import_module("scipy").__path__, "scipy.")
    return [each.name for each in inside if each.ispkg and each.name not in sys.modules]


def unwanted_modules() -> list[str]:
    """The modules to leave out, whoever imports them."""
    return [*" ".join(_UNWANTED_MODULES.values()).split(), *_unused_scipy()]


def is_wanted(destination: str) -> bool:
    """Whether a file that PyInstaller found, named by its place in the bundle, is to be kept."""
    return not any(fnmatch(PurePath(destination).as_posix(), pattern) for pattern in _UNWANTED_FILES)


def strip(folder: Path) -> None:
    """Take the debugging symbols out of Python and its extensions, on Linux. macOS would find their signatures broken.

    The libraries in a wheel's `.libs` folder were patched after linking, and no longer load once stripped.
    """
    if sys.platform == "linux" and shutil.which("strip"):
        found = [each for each in folder.rglob("*.so*") if not each.is_symlink()]
        subprocess.run(["strip", *(each for each in found if each.parent.suffix != ".libs")], check=True)
