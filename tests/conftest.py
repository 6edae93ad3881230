import csv
import os
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does

import pytest
from hypothesis import settings

from labctl.inputs.reader import ReadOptions, read_path
from labctl.reduction.reduce import reduce_dataset

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent

# The tests expect English unless they ask, whatever this computer speaks. Other processes inherit this.
os.environ.pop("LABCTL_LANG", None)
for variable in ("LC_ALL", "LC_MESSAGES", "LANG"):
    if os.environ.get(variable, "").lower().startswith("pt"):
        del os.environ[variable]
if os.name == "nt":  # no variable changes the language of Windows itself
    os.environ["LABCTL_LANG"] = "en"


@pytest.fixture(scope="session")
def fixtures():
    return ROOT / "tests" / "fixtures"


@pytest.fixture(scope="session")
def outside():
    """Public Touchstone files, which are not ours to ship."""
    folder = Path(os.environ.get("LABCTL_OUTSIDE", ROOT.parent / "shared" / "outside"))
    if not folder.is_dir():
        pytest.skip("no public Touchstone files: set LABCTL_OUTSIDE to their folder")
    return folder


@pytest.fixture
def labctl_cli(capsys):
    """Run a command line in this process. Gives its exit code, standard output and standard error."""
    from labctl.cli import execute

    def run(*arguments):
        capsys.readouterr()
        code = execute([str(each) for each in arguments])
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def scripted():
    """A view class that answers each prompt by calling `reply(prompt)`, and keeps what it was shown."""
    from labctl.runner.view import View

    class Scripted(View):
        def __init__(self, reply=None):
            self.reply, self.prompts, self.warnings = reply, [], []

        def ask(self, prompt):
            self.prompts.append(prompt)
            return self.reply(prompt)

        def say(self, text, warning=False):
            if warning:
                self.warnings.append(str(text))

    return Scripted


@pytest.fixture(scope="session")
def truth(fixtures):
    """The true impedances of the 12 simulated points."""
    with (fixtures / "sheets" / "expected.csv").open(encoding="utf-8") as file:
        return [complex(float(row["r_ohm"]), float(row["x_ohm"])) for row in csv.DictReader(file)]


@pytest.fixture(scope="session")
def misses(truth):
    """How far a dataset's points land from the truth, in reflection coefficient. None where there is no result."""

    def misses(dataset):
        found = [result.impedance for result in reduce_dataset(dataset).results]
        return [
            z and abs((z - 50) / (z + 50) - (true - 50) / (true + 50))
            for z, true in zip(found, truth[: len(found)], strict=True)
        ]

    return misses


@pytest.fixture
def read(tmp_path):
    """Read text, or bytes, as a file."""

    def read(content, name="sheet.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_path(path, ReadOptions(**options))

    return read


@pytest.fixture(scope="session")
def clean(fixtures):
    return (fixtures / "sheets" / "clean.csv").read_text(encoding="utf-8")
