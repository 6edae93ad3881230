"""Sphinx's settings. The pages are plain Markdown, and all that only Sphinx can show is added here.

A line `<!-- generated: NAME -->` in a page is replaced by what the function of that name in `GENERATED` returns.
"""

import inspect
import io
import os
import pkgutil
import re
import tomllib
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

import labctl
from labctl.cli import execute
from labctl.cli.commands import COMMANDS
from labctl.theory import parameters

project = "labctl"
release = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"][
    "version"
]
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme = "furo"
html_title = f"labctl {release}"
html_show_copyright = False
smartquotes = False  # which would turn a flag's two hyphens into a dash
myst_heading_anchors = 3
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_default_options = {"exclude-members": "but, model_config"}
autodoc_typehints = (
    "none"  # NumPy's aliases spell out to several lines, and the docstrings name each argument
)
autodoc_preserve_defaults = True
toc_object_entries_show_parents = "hide"

RETURNED = {
    "labctl.dataset": "Dataset, Point",
    "labctl.reduction.results": "Result, StandingWave, Uncertainty, Slip, MeasuredResonance, Estimate, Grade",
    "labctl.comparison.results": "Comparison, Entry, Steps, Change, CausesFit, Cause",
}
LAB_METHODS = (
    "antenna, monopole, skipped, spacing, plan, measured, measure, mount, tune, measure_standing_wave, "
    "instruct, say, results, rehearsing"
)


def help_of(*words: str) -> str:
    with redirect_stdout(io.StringIO()) as printed:
        if execute([*words, "--lang", "en", "--help"]):
            raise RuntimeError(f"labctl {' '.join(words)} --help failed")
    return printed.getvalue()


def commands() -> str:
    """Each command's own help, and that of its sub-commands."""
    os.environ["COLUMNS"] = "92"

    def section(*words: str) -> str:
        text = help_of(*words)
        inner = re.findall(r"^  (\S+)", text.partition("\nCommands:\n")[2], re.MULTILINE)
        heading = f"{'#' * (len(words) + 1)} labctl {' '.join(words)}\n\n```text\n{text}```\n\n"
        return heading + "".join(section(*words, each) for each in inner)

    return "".join(section(name) for name in COMMANDS)


def rst(*directives: str) -> str:
    return "```{eval-rst}\n" + "\n\n".join(directives) + "\n```\n\n"


def module(name: str, members: str = "") -> str:
    return f"### `{name}`\n\n" + rst(f".. automodule:: {name}\n   :members: {members}\n   :undoc-members:")


def public(name: str) -> str:
    """The directive for one of the names that `import labctl` gives."""
    thing = getattr(labctl, name)
    if inspect.isclass(thing):
        inherited = "\n   :inherited-members:" if thing is labctl.Reduction else ""
        return f".. autoclass:: labctl.{name}\n   :members: {LAB_METHODS if thing is labctl.Lab else ''}{inherited}"
    if inspect.isfunction(thing):
        return f".. autofunction:: labctl.{name}"
    return f".. py:data:: labctl.{name}\n\n   ``{thing!r}``"


def python() -> str:
    """The public names and modules, from their docstrings."""
    topics = [
        f"parameters.{each.name}"
        for each in pkgutil.iter_modules(parameters.__path__)
        if each.name != "values"
    ]
    theory = ["course", "charts", "emf", "radiation", "parameters", *topics]
    return "".join(
        [
            "## `import labctl`\n\n" + rst(*map(public, sorted(dir(labctl), key=str.lower))),
            "## What they return\n\n",
            *(module(name, members) for name, members in RETURNED.items()),
            "## For drivers\n\n",
            *(module(f"drivers.{name}") for name in ("roles", "base", "context", "operator")),
            "## Theory\n\n",
            *(module(f"labctl.theory.{name}") for name in theory),
        ]
    )


def simulator() -> str:
    """The simulator's parameters and faults, as they stand in its source."""
    shown = [("parameters", "Setup"), ("parameters", "Errors"), ("faults", "Fault")]
    return "## Parameters and faults, from the source\n\n" + rst(
        *(f".. literalinclude:: ../sim_instruments/{file}.py\n   :pyobject: {name}" for file, name in shown)
    )


GENERATED = {each.__name__: each for each in (commands, python, simulator)}


def side_bar(index: str) -> str:
    """A table of contents for each section of the `index` page, which holds the pages that it links to."""
    trees = []
    for section in index.split("\n## ")[1:]:
        pages = "\n".join(re.findall(r"\]\(([\w.-]+)\.md\)", section))
        trees.append(f"\n```{{toctree}}\n:hidden:\n:caption: {section.splitlines()[0]}\n\n{pages}\n```\n")
    return "".join(trees)


def complete_page(app: Sphinx, name: str, source: list[str]) -> None:
    text = re.sub(r"<!-- generated: (\w+) -->", lambda found: GENERATED[found[1]](), source[0])
    text = re.sub(
        r'^```python title="(.+)"$', r"```{code-block} python\n:caption: \1", text, flags=re.MULTILINE
    )
    source[0] = text + side_bar(text) if name == "index" else text


def escape_docstring(app: Sphinx, what: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    """Keep the docstrings' |Γ| and Γ* as they are, which reStructuredText would take for markup."""
    for number, line in enumerate(lines):
        if line.startswith(">>>"):
            break
        lines[number] = re.sub(r"(`[^`]+`)(?=\w)|(`[^`]+`)|([|*])", _escaped, line)


def _escaped(found: re.Match[str]) -> str:
    return rf"{found[1]}\ " if found[1] else found[2] or rf"\{found[3]}"


def mark_language(app: Sphinx, name: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if name.endswith(".pt-BR"):
        context["language"] = "pt-BR"


def setup(app: Sphinx) -> None:
    app.connect("source-read", complete_page)
    app.connect("autodoc-process-docstring", escape_docstring)
    app.connect("html-page-context", mark_language)
