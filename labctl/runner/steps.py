"""Steps: declaring them, finding them, and choosing among them."""

import re
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from drivers.loading import NotLoadableError, load_file
from labctl.errors import InputError, LabError
from labctl.language import Message
from labctl.process.name_clashes import refuse_shadow
from labctl.reduction.standards import Standard, is_bare_open, standard_named
from labctl.runner.lab import SHORT, Lab, Step, check_name
from labctl.runner.view import Text
from labctl.session.setup import SessionSetup

_NUMBER = r"[0-9]+(?:\.[0-9]+)*"


def step(number: str, title: Text) -> Callable[[Callable[[Lab], None]], Step]:
    """Make a function of one `Lab` into a step with this `number` and `title`. Steps run in the order of their numbers.

    >>> @labctl.step("4.1", "Measure the whip")
    ... def whip(lab):
    ...     lab.measure(lab.antenna("whip"), [1.2e9])
    >>> whip.number
    '4.1'
    """
    if not re.fullmatch(_NUMBER, number):
        raise InputError(Message("usage.step_number", number=number))
    return lambda function: Step(number, title, function)


def steps_of(setup: SessionSetup) -> list[Step]:
    """The steps that a session is to run: a procedure's, or those that measure one load or some standards."""
    if not setup.frequencies:
        return choose_steps(find_steps(setup.procedures), setup.steps)
    loads = [check_name(name) for name in setup.standards or [setup.load]]
    together = (
        [[each] for each in setup.frequencies] if setup.order == "frequency" else [list(setup.frequencies)]
    )

    standards = [standard_named(name) for name in setup.standards]

    def measure(lab: Lab) -> None:
        if Standard(None) in standards:
            lab.ask_match()
        if any(map(is_bare_open, setup.standards)):
            lab.say(Message("calibration.bare_open"))
        for frequencies in together:
            lab.measure(SHORT, frequencies)
            for name in loads:
                lab.measure(lab.antenna(name), frequencies)

    return [Step("1", Message("steps.calibrate" if setup.standards else "steps.measure"), measure)]


def find_steps(files: Sequence[str] = ()) -> list[Step]:
    """The steps in these Python files or, given none, those of every installed procedure."""
    if not files:
        refuse_shadow("procedures")
    modules = [_load(Path(file)) for file in files] or [
        each.load() for each in entry_points(group="labctl.procedures")
    ]
    steps: dict[str, Step] = {}
    for module in modules:
        own = [
            v
            for v in vars(module).values()
            if isinstance(v, Step) and v.function.__module__ == module.__name__
        ]
        if not own:
            raise InputError(Message("usage.no_steps", file=module.__file__))
        for each in own:
            if steps.setdefault(each.number, each) != each:
                raise InputError(Message("usage.two_steps", file=module.__file__, number=each.number))
    return sorted(steps.values(), key=lambda each: _order(each.number))


def choose_steps(steps: Iterable[Step], choice: str | None) -> list[Step]:
    """`choice` is like `1.4-1.7,2`: numbers and ranges, where `2` stands for every 2.x."""
    steps = list(steps)
    if choice is None:
        return steps
    chosen = set()
    for part in choice.split(","):
        match = re.fullmatch(rf"\s*({_NUMBER})(?:\.x)?\s*(?:-\s*({_NUMBER})(?:\.x)?\s*)?", part)
        ends = [_under(steps, number) for number in (match[1], match[2] or match[1])] if match else [[]]
        if not all(ends) or ends[0][0] > ends[1][-1]:
            numbers = ", ".join(each.number for each in steps)
            raise InputError(Message("usage.steps", text=part.strip(), numbers=numbers))
        chosen |= set(range(ends[0][0], ends[1][-1] + 1))
    return [steps[index] for index in sorted(chosen)]


def _order(number: str) -> tuple[int, ...]:
    return tuple(int(part) for part in number.split("."))


def _under(steps: list[Step], number: str) -> list[int]:
    prefix = _order(number)
    return [index for index, each in enumerate(steps) if _order(each.number)[: len(prefix)] == prefix]


def _load(path: Path) -> ModuleType:
    try:
        return load_file(path)
    except Exception as error:
        cause = (
            error if isinstance(error, LabError | NotLoadableError) else f"{type(error).__name__}: {error}"
        )
        raise InputError(Message("usage.procedure", file=str(path), cause=cause)) from error
