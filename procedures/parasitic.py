"""Experiment 2: the thick monopole beside a grounded rod."""

from dataclasses import replace

from labctl import Antenna, Lab, Message, parasitic_by_formula, quarter_wave_frequency, step
from procedures.notes import say_difference, say_prediction

SPACING = 0.015


def parasitic(lab: Lab) -> tuple[Antenna, float]:
    """The antenna, and the frequency at which it is a quarter wave high."""
    rod = lab.monopole("thick").shape
    return lab.antenna("parasitic", replace(rod, kind="parasitic", spacing=SPACING)), quarter_wave_frequency(
        rod
    )


@step("2.1", Message("steps.solder_parasite"))
def solder(lab: Lab) -> None:
    lab.instruct(Message("steps.do_solder", spacing=SPACING))


@step("2.2", Message("steps.predict_parasitic"))
def predict(lab: Lab) -> None:
    antenna, frequency = parasitic(lab)
    say_prediction(lab, antenna, [frequency])
    lab.say(Message("steps.by_formula", z=parasitic_by_formula(antenna.shape, frequency).impedance))


@step("2.3", Message("steps.measure_parasitic"))
def measure(lab: Lab) -> None:
    antenna, frequency = parasitic(lab)
    lab.measure(antenna, [frequency])
    say_difference(lab, antenna)
