import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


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
