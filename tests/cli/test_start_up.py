import subprocess
import sys
from pathlib import Path

import pytest

SHEET = Path(__file__).parent.parent.parent / "data" / "sheets" / "simulated-sheet.csv"


@pytest.mark.parametrize(
    "flags", [[], ["--scale", "toward-generator", "--z0", "50", "--json", "--lang", "pt"]]
)
def test_reducing_a_sheet_without_theory_loads_no_heavy_library(flags):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "labctl",
        "reduce",
        str(SHEET),
        "--no-theory",
        *flags,
    ]
    said = subprocess.run(command, capture_output=True, check=True).stderr.decode(errors="replace")
    loaded = {line.rpartition("|")[2].strip() for line in said.splitlines() if line.startswith("import time")}
    assert loaded & {"numpy", "scipy", "matplotlib", "pandas", "rich"} == {"numpy"}
