"""Every `python` block of the manual runs, and every `labctl` line of an `sh` block exits with 0.

A block with a title is saved as that file; one saved as a test is run by pytest.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from labctl.cli.commands import app_of
from labctl.runner.view import View
from labctl.runs import environment_for

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(python|sh)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
def test_the_examples_run(page, labctl_cli, monkeypatch, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, title, code in BLOCK.findall(page.read_text("utf-8")):
        if title:
            Path(title).write_text(code, "utf-8")
            if title.startswith("test_"):
                done = subprocess.run(
                    [sys.executable, "-m", "pytest", "-q", title], capture_output=True, text=True
                )
                assert done.returncode == 0, done.stdout
        elif language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        else:
            for line in re.findall(r"^labctl (.*)", code.replace("\\\n", " "), re.MULTILINE):
                status, _, said = labctl_cli(*shlex.split(line, comments=True))
                assert status == 0, f"labctl {line}\n{said}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text("utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_every_flag_in_the_manual_exists():
    def flags(command):
        own = {name for each in command.params for name in (*each.opts, *each.secondary_opts)}
        return own.union(*map(flags, getattr(command, "commands", {}).values()))

    of_other_programs = {"--help", "--zip", "--no-index", "--find-links"}
    text = "".join(page.read_text("utf-8") for page in PAGES if page.name != "benchmarks.md")
    named = set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text))
    assert len(named) > 30
    assert named - flags(typer.main.get_command(app_of())) - of_other_programs == set()


@pytest.mark.parametrize(("name", "by_hand"), [("hand", 5), ("mixed", 4), ("soundcard", 4), ("remote", 0)])
def test_the_example_benches_are_valid(name, by_hand):
    bench = environment_for(
        ROOT / "data" / "benches" / f"{name}.toml", View()
    ).bench()  # which contacts nothing
    assert sum(instrument.by_hand for instrument in bench.instruments.values()) == by_hand
