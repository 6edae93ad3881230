"""Experiment 1: a thin and a thick monopole."""

from labctl import SHORT, Antenna, Lab, Message, Uncertain, compare, resonance, step
from procedures.notes import say_impedances, say_prediction


def monopoles(lab: Lab) -> list[Antenna]:
    return [lab.monopole(name) for name in ("thin", "thick") if not lab.skipped(name)]


@step("1.1", Message("steps.dimensions"))
def dimensions(lab: Lab) -> None:
    antennas = monopoles(lab)
    lab.ask_set_up()
    for antenna in antennas:
        found = resonance(antenna.shape)
        values = {"km": found.km, "f0": found.f0, "resistance": found.dipole_resistance, "q": found.q_course}
        lab.say(Message("steps.resonance", antenna=antenna.name, **values))


@step("1.2", Message("steps.plan"))
def plan(lab: Lab) -> None:
    for antenna in monopoles(lab):
        say_prediction(lab, antenna, lab.plan(antenna))


@step("1.3", Message("steps.assemble"))
def assemble(lab: Lab) -> None:
    lab.instruct(Message("steps.do_assemble"))


@step("1.4", Message("steps.short"))
def short_reference(lab: Lab) -> None:
    for antenna in monopoles(lab):
        lab.measure(SHORT, lab.plan(antenna))


@step("1.5", Message("steps.monopoles"))
def measure_monopoles(lab: Lab) -> None:
    short_reference(lab)
    for antenna in monopoles(lab):
        lab.measure(antenna, lab.plan(antenna))


@step("1.6", Message("steps.impedances"))
def impedances(lab: Lab) -> None:
    say_impedances(lab)


@step("1.7", Message("steps.q"))
def quality_factors(lab: Lab) -> None:
    for found in lab.results().resonances:
        if found.f0 is not None and found.q is not None:
            f0 = Uncertain(found.f0.value / 1e6, (found.f0.u or 0) / 1e6)
            lab.say(Message("steps.measured_q", antenna=found.antenna, f0=f0, q=Uncertain(*found.q)))
        if found.remark is not None:
            lab.say(Message("reduction.of_antenna", antenna=found.antenna, remark=found.remark))


@step("1.8", Message("steps.compare"))
def compare_with_theory(lab: Lab) -> None:
    for finding in compare(lab.results()).findings:
        lab.say(finding)
