"""A worn bench's RF path, part by part: source, slotted section, probe, adapter, cable and their joints."""

import cmath
import math
import random

from sim_instruments.parameters import Setup

C = 299_792_458.0
Z0 = 50.0
NEPERS_PER_DB = math.log(10) / 20
VELOCITY_FACTOR = 0.66
SLOT_LOSS_DB = 0.05  # a metre, at 1 GHz

Wave = tuple[complex, complex]
"""The voltage at a place, and the current toward the load."""


class WornPath:
    """Parts drawn from `seed`. A `wear` of 1 is an ordinary teaching bench; 0.1 has parts ten times better."""

    def __init__(self, seed: int, setup: Setup) -> None:
        draw, wear = random.Random(f"{seed} wear"), setup.wear
        # A shunt susceptance of b Y0 reflects about b/2. These are at 900 MHz: load's end, far end, adapter.
        self.joints = [draw.gauss(0, 2 * 0.016 * wear) for _ in range(3)]
        self.cable_ohms = Z0 + draw.gauss(0, 0.8 * wear)
        self.cable_length = draw.uniform(*setup.worn_cable)
        self.cable_loss_db = draw.uniform(0.3, 0.55)  # a metre, at 1 GHz
        self.adapter_length = draw.uniform(0.03, 0.08)
        self.lead_length = 0.06  # from the adapter to the end of the scale
        self.source = cmath.rect(min(0.04 * wear, 0.5), draw.uniform(-math.pi, math.pi))
        self.probe = cmath.rect(draw.uniform(0, 0.01 * wear), draw.uniform(-math.pi / 2, math.pi / 2)) / Z0
        self.match = cmath.rect(0.003, draw.uniform(-math.pi, math.pi))
        # Each stretch is its share of the way along the cable from the load, its ohms and its length in air.
        places = [plug % 2 for plug in range(setup.plugs)] + [draw.random() for _ in range(setup.kinks)]
        self.stretches = sorted(
            (place, Z0 * math.exp(draw.gauss(0, 0.04 * wear)), draw.uniform(0.01, 0.035)) for place in places
        )

    def voltage(self, frequency: float, load: complex, distance: float, travel: float) -> complex:
        """At the probe, `distance` from the load's end of a scale `travel` long, for a unit wave from the source.

        `load` is the reflection coefficient of what is on the connector.
        """
        root, beta = math.sqrt(frequency / 1e9), 2 * math.pi * frequency / C
        air = SLOT_LOSS_DB * NEPERS_PER_DB * root + 1j * beta
        # The skin effect adds as much phase as it takes amplitude.
        cable = self.cable_loss_db * NEPERS_PER_DB * root * (1 + 1j) + 1j * beta / VELOCITY_FACTOR
        near, far, adapter = (1j * each * frequency / 900e6 / Z0 for each in self.joints)
        wave = _shunt((1 + load, (1 - load) / Z0), near)
        reached = 0.0
        for place, ohms, length in self.stretches:
            wave = _line(wave, self.cable_ohms, cable * self.cable_length * (place - reached))
            wave, reached = _line(wave, ohms, air * length), place
        wave = _shunt(_line(wave, self.cable_ohms, cable * self.cable_length * (1 - reached)), far)
        wave = _shunt(_line(wave, Z0, air * self.adapter_length), adapter)
        at_probe = _line(wave, Z0, air * (self.lead_length + distance))
        volts, amps = _line(_shunt(at_probe, self.probe), Z0, air * (travel - distance + self.lead_length))
        return at_probe[0] / ((volts + Z0 * amps) / 2 - self.source * (volts - Z0 * amps) / 2)


def _shunt(wave: Wave, admittance: complex) -> Wave:
    return wave[0], wave[1] + admittance * wave[0]


def _line(wave: Wave, ohms: float, propagation: complex) -> Wave:
    """The wave at a line's generator end, from that at its load's end."""
    cosh, sinh = cmath.cosh(propagation), cmath.sinh(propagation)
    return wave[0] * cosh + wave[1] * ohms * sinh, wave[0] * sinh / ohms + wave[1] * cosh
