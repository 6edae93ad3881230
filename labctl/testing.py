"""A pytest plugin, loaded wherever labctl is installed. It imports nothing heavy until its fixture is used."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from labctl.simulation.bench import SimulatedBench


@pytest.fixture
def simulated_bench() -> Iterator[Callable[..., "SimulatedBench"]]:
    """Call it with the keywords of `labctl.SimulatedBench` for a bench that serves until the test ends."""
    from labctl.process.name_clashes import explaining_shadows

    with explaining_shadows():
        from labctl.simulation.bench import SimulatedBench

    with ExitStack() as stack:

        def start(**settings: Any) -> SimulatedBench:
            return stack.enter_context(SimulatedBench(**settings))

        yield start
