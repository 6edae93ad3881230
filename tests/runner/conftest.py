import pytest

import labctl
from drivers.operator import Question
from labctl.runner.view import View
from labctl.session.entries import typed_lines
from labctl.simulation.operator import SimulatedOperator
from sim_instruments.parameters import Errors

UNITS = {"cm": 1e-2, "mm": 1e-3, "dB": 1.0}
RODS = {"thin": (0.08, 0.001), "thick": (0.08, 0.00304)}


class Steady(SimulatedOperator):
    """Reads the bench without error, so that two runs read alike whatever is typed between."""

    def _slip(self):
        return 0.0

    _blur = _slip


class Student(View):
    """Works a practice bench. `meddle(student, task, right)` may return something else to type."""

    def __init__(self, bench, meddle=None):
        self.eyes, self.meddle = Steady(bench.physical, 0, 0.0, None), meddle
        self.prompts, self.said, self.warnings, self.history = [], [], [], None

    def ask(self, prompt):
        self.prompts.append(prompt)
        assert len(self.prompts) < 1500
        asked = prompt.text.values.get("task", prompt.text)
        task = asked.key.removeprefix("prompt.")
        value = self.eyes._answer(Question(task, asked.values, prompt.unit))
        right = (
            ""
            if value is None
            else "ny"[int(value)]
            if prompt.unit == "yes/no"
            else f"{value / UNITS[prompt.unit]:.2f}"
        )
        typed = self.meddle(self, task, right) if self.meddle else None
        return right if typed is None else typed

    def progress(self, history, done, total):
        self.history = history

    def say(self, text, warning=False):
        (self.warnings if warning else self.said).append(str(text))

    @property
    def about(self):
        return str(self.prompts[-1].about or "")

    def number(self, title, label):
        """The number of an entry, as the table shows it."""
        lines = [line for line in typed_lines(self.history) if str(line.title).startswith(title)]
        return next(each.row.number for each in lines[-1].entries if str(each.label) == label)


@pytest.fixture
def by_hand(simulated_bench, tmp_path):
    """Runs the experiment, or `function`, with a Student. Gives the student and the reduction."""

    def run(meddle=None, *arguments, function=labctl.run_experiment, bench=None, **keywords):
        settings = {"layout": "hand", "practice": True, "errors": vars(Errors.none())} | (bench or {})
        run.bench = simulated_bench(**settings)
        student = Student(run.bench, meddle)
        run.folder = tmp_path / f"run-{len(list(tmp_path.iterdir()))}"
        return student, function(run.bench, run.folder, *arguments, view=student, **keywords)

    def resume(meddle=None, **keywords):
        student = Student(run.bench, meddle)
        return student, labctl.resume_session(run.folder, bench=run.bench, view=student, **keywords)

    run.resume, run.rods = resume, RODS
    return run


@pytest.fixture
def script():
    """A meddler from (start of what the prompt is about, task, what to type) triples, each used once and in turn."""

    def make(*lines):
        lines = list(lines)

        def meddle(student, task, right):
            if lines and student.about.startswith(lines[0][0]) and task == lines[0][1]:
                typed = lines.pop(0)[2]
                return typed(student, right) if callable(typed) else typed
            return None

        meddle.left = lines
        return meddle

    return make
