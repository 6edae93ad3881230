"""Experiment 2: the thick monopole beside a grounded rod."""

from labctl import Lab, Message, parasitic_by_formula, step
from procedures.notes import say_difference, say_prediction
from procedures.rods import SPACING, two_rods


@step("2.1", Message("steps.solder_parasite"))
def solder(lab: Lab) -> None:
    two_rods(lab, "parasitic")
    lab.instruct(Message("steps.do_solder", spacing=lab.spacing(SPACING)))


@step("2.2", Message("steps.predict_parasitic"))
def predict(lab: Lab) -> None:
    antenna, frequencies = two_rods(lab, "parasitic")
    say_prediction(lab, antenna, frequencies)
    lab.say(Message("steps.by_formula", z=parasitic_by_formula(antenna.shape, frequencies[0]).impedance))


@step("2.3", Message("steps.measure_parasitic"))
def measure(lab: Lab) -> None:
    antenna, frequencies = two_rods(lab, "parasitic")
    lab.measure(antenna, frequencies)
    say_difference(lab, antenna)
