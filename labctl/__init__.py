"""Run a slotted-line antenna bench, reduce its readings, and compare them with theory.

The names here are the public API, and the manual's reference is made from their docstrings. Each is imported when
first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from labctl.analyser import sweep as sweep
    from labctl.comparison import compare as compare
    from labctl.errors import BenchError as BenchError
    from labctl.errors import InputError as InputError
    from labctl.export.document import results_document as results_document
    from labctl.geometry import Geometry as Geometry
    from labctl.inputs.reader import ReadOptions as ReadOptions
    from labctl.inputs.reader import read_path as read_path
    from labctl.language import Message as Message
    from labctl.notebook.load import point as point
    from labctl.notebook.plots import plot_smith as plot_smith
    from labctl.notebook.plots import plot_standing_wave as plot_standing_wave
    from labctl.reduction.reduce import reduce_dataset as reduce_dataset
    from labctl.reduction.results import Reduction as Reduction
    from labctl.report.build import write_report as write_report
    from labctl.rounding import Uncertain as Uncertain
    from labctl.runner.lab import SHORT as SHORT
    from labctl.runner.lab import Antenna as Antenna
    from labctl.runner.lab import Lab as Lab
    from labctl.runner.steps import step as step
    from labctl.runner.terminal import TerminalView as TerminalView
    from labctl.runs import calibrate_bench as calibrate_bench
    from labctl.runs import measure_load as measure_load
    from labctl.runs import resume_session as resume_session
    from labctl.runs import run_experiment as run_experiment
    from labctl.simulation.bench import SimulatedBench as SimulatedBench
    from labctl.theory.course import folded_by_formula as folded_by_formula
    from labctl.theory.course import parasitic_by_formula as parasitic_by_formula
    from labctl.theory.course import quarter_wave_frequency as quarter_wave_frequency
    from labctl.theory.course import resonance as resonance
    from labctl.theory.impedance import predict as predict

_MODULES = {
    "analyser": ["sweep"],
    "comparison": ["compare"],
    "errors": ["BenchError", "InputError"],
    "export.document": ["results_document"],
    "geometry": ["Geometry"],
    "language": ["Message"],
    "notebook.load": ["point"],
    "notebook.plots": ["plot_smith", "plot_standing_wave"],
    "reduction.reduce": ["reduce_dataset"],
    "reduction.results": ["Reduction"],
    "report.build": ["write_report"],
    "rounding": ["Uncertain"],
    "runner.lab": ["SHORT", "Antenna", "Lab"],
    "runner.steps": ["step"],
    "runner.terminal": ["TerminalView"],
    "runs": ["calibrate_bench", "measure_load", "resume_session", "run_experiment"],
    "inputs.reader": ["ReadOptions", "read_path"],
    "simulation.bench": ["SimulatedBench"],
    "theory.course": ["folded_by_formula", "parasitic_by_formula", "quarter_wave_frequency", "resonance"],
    "theory.impedance": ["predict"],
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            from labctl.process.name_clashes import explaining_shadows

            with explaining_shadows():
                return getattr(import_module(f"labctl.{module}"), name)
    raise AttributeError(f"module 'labctl' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(name for names in _MODULES.values() for name in names)
