"""What the experiments tell the person as they go. The report has the full tables."""

from collections.abc import Sequence

from labctl import Antenna, Lab, Message, Uncertain, compare, predict


def say_prediction(lab: Lab, antenna: Antenna, frequencies: Sequence[float]) -> None:
    if antenna.geometry is None or lab.rehearsing:
        return
    prediction = predict(antenna.geometry, frequencies)
    for frequency, z in zip(frequencies, prediction.impedance, strict=True):
        lab.say(Message("steps.predicted", antenna=antenna.name, frequency=frequency, z=complex(z)))
    for warning in prediction.warnings:
        lab.say(warning)


def say_impedances(lab: Lab) -> None:
    for result in lab.results().results:
        if result.impedance is not None and result.uncertainty is not None:
            point = {"antenna": result.point.antenna, "frequency": result.point.frequency}
            r = Uncertain(result.impedance.real, result.uncertainty.u_r)
            x = Uncertain(result.impedance.imag, result.uncertainty.u_x)
            lab.say(Message("steps.reduced", **point, vswr=result.vswr_corrected, r=r, x=x))


def say_difference(lab: Lab, antenna: Antenna) -> None:
    """From theory, and from the measured lone monopole."""
    reduction = lab.results()
    for result, entry in zip(reduction.results, compare(reduction).entries, strict=True):
        if result.point.antenna == antenna.name and entry is not None and entry.difference is not None:
            verdict = Message("steps.agrees" if entry.agrees else "steps.disagrees")
            lab.say(Message("steps.difference", z=entry.difference, verdict=verdict))
            if entry.change is not None:
                lab.say(Message("steps.change", z=entry.change.measured, theory=entry.change.theory))
