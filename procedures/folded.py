"""Experiment 3: the two rods joined into a folded monopole."""

from labctl import SHORT, Lab, Message, folded_by_formula, step
from procedures.notes import say_difference, say_prediction
from procedures.rods import SPACING, two_rods


@step("3.1", Message("steps.fold"))
def fold(lab: Lab) -> None:
    # Once the tips are joined the short no longer fits on the connector, so item 2.3's must serve.
    lab.measure(SHORT, two_rods(lab, "folded")[1])
    lab.instruct(Message("steps.do_fold", spacing=lab.spacing(SPACING)))


@step("3.2", Message("steps.predict_folded"))
def predict(lab: Lab) -> None:
    antenna, frequencies = two_rods(lab, "folded")
    say_prediction(lab, antenna, frequencies)
    lab.say(Message("steps.by_formula", z=folded_by_formula(antenna.shape, frequencies[0]).impedance))


@step("3.3", Message("steps.measure_folded"))
def measure(lab: Lab) -> None:
    antenna, frequencies = two_rods(lab, "folded")
    lab.measure(antenna, frequencies)
    say_difference(lab, antenna)


@step("3.4", Message("steps.clear_up"))
def clear_up(lab: Lab) -> None:
    if not lab.skipped("thick"):
        lab.instruct(Message("steps.do_clear_up"))
