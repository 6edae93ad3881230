"""The standard uncertainties that the reduction assumes of a bench."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

from labctl.errors import InputError
from labctl.language import Message


def reading_stated(stated: Mapping[str, float]) -> bool:
    """Whether the errors of reading by hand were stated. If not, they are scaled to the scatter that is seen."""
    return bool(
        stated.keys() & {"hand_position_mm", "hand_meter_db", "attenuator_percent", "attenuator_step_db"}
    )


@dataclass(frozen=True)
class Tolerances:
    """The default standard uncertainties, in the units of their names. `docs/method.md` says how each enters.

    `residual_vswr`, `frequency_ppm`, `electrical_length_m` and `flex_mm` are an ordinary worn bench's, and give way
    to what the bench's own shorts show.
    """

    position_mm: float = 0.02
    hand_position_mm: float = 0.2
    scale_percent: float = 0.01
    attenuator_percent: float = 0.5
    attenuator_step_db: float = 0.03
    meter_db: float = 0.01
    hand_meter_db: float = 0.05
    detector_exponent: float = 0.02
    frequency_ppm: float = 1000.0
    electrical_length_m: float = 1.5
    residual_vswr: float = 1.065
    flatness_db_per_m: float = 0.2
    cable_loss_percent: float = 10.0
    standard_reflection: float = 0.004
    meter_exponent: float = 0.08
    room_reflection: float = 0.009
    offset_mm: float = 0.6
    flex_mm: float = 0.3

    def overridden(self, values: Mapping[str, float]) -> "Tolerances":
        names = [each.name for each in fields(self)]
        for name, value in values.items():
            if name not in names:
                raise InputError(Message("setting.no_uncertainty", name=name, names=", ".join(names)))
            least = 1 if name == "residual_vswr" else 0
            if not least <= value < math.inf:
                raise InputError(Message("setting.uncertainty", name=name, least=least, value=value))
        # What is stated of the detector's law holds for a VSWR read off the meter too.
        law = {"meter_exponent": values["detector_exponent"]} if "detector_exponent" in values else {}
        return replace(self, **{**law, **values})
