"""Results and messages in the page's words."""

import cmath
import math
import re
from collections.abc import Iterator

from labctl.comparison import Entry
from labctl.language import Language, Message
from labctl.reduction.results import Result
from labctl.rounding import Uncertain, fixed
from labctl.runner.view import Text


def on_page(message: Text, language: Language) -> str:
    """What happened and what to do, as whole sentences. Advice that names a terminal's flag is left out."""
    if isinstance(message, str):
        return message
    parts = (message.fact(language) or message.text(language), message.advice(language))
    return " ".join(_sentence(each) for each in parts if each)


def _sentence(text: str) -> str:
    opening = (
        text[0] if "α" <= text[0] <= "ω" or re.match(r"\S+\.\w|f0", text) else text[0].upper()
    )  # symbols, files
    return opening + text[1:] + "." * (text[-1] not in ".?!")


def ohms_text(impedance: complex, language: Language) -> str:
    """Like 36.0 − j12.5."""
    reactance = round(impedance.imag, 1)
    return f"{fixed(impedance.real, 1, language)} {'−' if reactance < 0 else '+'} j{fixed(abs(reactance), 1, language)}"


def impedance_text(result: Result, language: Language) -> str:
    """A point's Z. Where the load read above its short, R has only a bound."""
    if result.impedance is not None:
        return ohms_text(result.impedance, language)
    return "< " + ohms_text(complex(result.r_below or 0, result.reactance or 0), language)


def working(result: Result, entry: Entry | None, language: Language) -> Iterator[str]:
    """A point's arithmetic as a student would write it, and then how it stands beside the theory."""
    handout = result.handout
    short, load, gamma = handout.short, handout.load, handout.reflection
    if gamma is not None and load and load.rho is not None:
        yield Message("table.work_rho", vswr=load.vswr, rho=load.rho).text(language)
        if short and short.rho:
            yield Message("table.work_loss", rho=load.rho, short=short.rho, size=abs(gamma)).text(language)
    if gamma is not None and handout.shift is not None and handout.wavelength:
        toward = Message("table.to_generator" if handout.shift >= 0 else "table.to_load")
        share, degrees = abs(handout.shift) / handout.wavelength, math.degrees(cmath.phase(gamma))
        yield Message(
            "table.work_shift", d=abs(handout.shift), toward=toward, share=share, degrees=degrees
        ).text(language)
    for key, own in (
        ("table.work_z", handout),
        ("table.work_calibrated", result if result.uncalibrated else None),
    ):
        if own and own.impedance is not None and own.uncertainty:
            r, x = (
                Uncertain(own.impedance.real, own.uncertainty.u_r),
                Uncertain(own.impedance.imag, own.uncertainty.u_x),
            )
            yield Message(key, r=r, x=x).text(language)
    if result.best and result.best.impedance is not None:
        yield Message("table.work_best", z=ohms_text(result.best.impedance, language)).text(language)
    if entry:
        verdict = {True: "agrees", False: "differs", None: "theory"}[entry.agrees]
        yield Message(f"table.work_{verdict}", z=ohms_text(entry.theory, language)).text(language)
