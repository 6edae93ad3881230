"""Every released function and class of the theory says what its arguments are, and shows a call that runs."""

import doctest
import inspect
import pkgutil
import re
from pathlib import Path

import labctl

RELEASED = Path(__file__).parent.parent / "fixtures" / "released-f4e2c58.txt"


def released():
    for name in re.findall(r"^labctl\.theory\.[\w.]+$", RELEASED.read_text("utf-8"), re.MULTILINE):
        owner, _, last = name.rpartition(".")
        found = getattr(pkgutil.resolve_name(owner), last, None)
        if inspect.isclass(found) or inspect.isfunction(found) or inspect.ismethod(found):
            yield name, found


def test_each_names_its_arguments_and_its_call_runs():
    faults, public = [], dict(released())
    for name, found in public.items():
        arguments = [
            each for each in inspect.signature(found).parameters if each != "self" and each[0] != "_"
        ]
        faults += [f"{name} does not name {each}" for each in arguments if f"`{each}`" not in found.__doc__]
        names = vars(inspect.getmodule(found)) | {"labctl": labctl}
        example = doctest.DocTestParser().get_doctest(found.__doc__, names, name, None, 0)
        failed, tried = doctest.DocTestRunner().run(example)
        if failed or not tried:
            faults.append(f"{name} shows no call that runs")
    assert len(public) == 100
    assert faults == []
