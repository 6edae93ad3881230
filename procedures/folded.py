"""Experiment 3: the two rods joined into a folded monopole."""

from dataclasses import replace

from labctl import SHORT, Antenna, Lab, Message, folded_by_formula, quarter_wave_frequency, step
from procedures.notes import say_difference, say_prediction
from procedures.parasitic import SPACING


def folded(lab: Lab) -> tuple[Antenna, float]:
    rod = lab.monopole("thick").shape
    return lab.antenna("folded", replace(rod, kind="folded", spacing=SPACING)), quarter_wave_frequency(rod)


@step("3.1", Message("steps.fold"))
def fold(lab: Lab) -> None:
    # Once the tips are joined the short no longer fits on the connector, so item 2.3's must serve.
    lab.measure(SHORT, [folded(lab)[1]])
    lab.instruct(Message("steps.do_fold", spacing=SPACING))


@step("3.2", Message("steps.predict_folded"))
def predict(lab: Lab) -> None:
    antenna, frequency = folded(lab)
    say_prediction(lab, antenna, [frequency])
    lab.say(Message("steps.by_formula", z=folded_by_formula(antenna.shape, frequency).impedance))


@step("3.3", Message("steps.measure_folded"))
def measure(lab: Lab) -> None:
    antenna, frequency = folded(lab)
    lab.measure(antenna, [frequency])
    say_difference(lab, antenna)


@step("3.4", Message("steps.clear_up"))
def clear_up(lab: Lab) -> None:
    lab.instruct(Message("steps.do_clear_up"))
