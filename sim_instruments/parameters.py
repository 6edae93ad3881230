"""What the simulated bench is made of, and how far it departs from the ideal. SI unless the name says."""

from dataclasses import dataclass, fields
from typing import Literal


@dataclass(frozen=True)
class Setup:
    scale: Literal["toward-generator", "toward-load"] = "toward-generator"
    travel: tuple[float, float] = (0.0, 0.5)
    cable_length: float = 1.2  # electrical, from the load's end of the scale to the load
    cable_loss_db: float = 0.45  # one way at 900 MHz; grows as the root of frequency
    stub_travel: tuple[float, float] = (0.0, 0.3)
    stub_offset: float = 0.013  # the peaks lie at λ/4 + offset + n λ/2
    stub_sharpness: float = 3.0  # half power where sin(2π Δx/λ) = 1/sharpness
    settling_time: float = 0.03  # the meter's time constant
    backlash: float = 0.1e-3  # of motor drives
    speed: float = 0.05
    compression_db: float = 0.05  # how far below its power law the detector is at full scale
    noise_floor_db: float = -45.0
    plane_offset: float = 0.3e-3  # 50 Ω air line between the short's plane and the antenna
    base_capacitance: float = 0.03e-12  # in shunt with the antenna
    wear: float = 0.0  # above 0, the parts of worn.py replace the cable above and the residual VSWR
    worn_cable: tuple[float, float] = (0.6, 1.0)  # the range from which a worn cable's length is drawn
    plugs: int = 0  # of a worn bench: stretches of the wrong impedance, at either end of the cable in turn
    kinks: int = 0  # the same, anywhere along the cable
    short_length: float = 0.0  # air line inside the short, beyond the plane at which standards mate
    match_vswr: float = 0.0  # 0 is a perfect match, or on a worn bench one that reflects 0.003
    open_capacitance: float = 0.0  # the fringing of an open standard
    detector_exponent: float = 2.0
    wall_distance: float = 2.0  # from the antenna
    wall_reflection: float = 0.0  # about 0.4 for brick, 1 for metal

    def __post_init__(self) -> None:
        if not 0 <= self.wear <= 5:
            raise ValueError(f"wear must be from 0 to 5, not {self.wear}")
        if self.scale not in ("toward-generator", "toward-load"):
            raise ValueError(f"scale must be toward-generator or toward-load, not {self.scale!r}")


@dataclass(frozen=True)
class Errors:
    """Standard deviations. Those marked `once` are systematic: drawn from the seed, then fixed."""

    position_mm: float = 0.02  # each move; not shown in the reported position
    scale_percent: float = 0.01  # once
    attenuator_percent: float = 0.5  # once; a proportion of the dB set
    attenuator_step_db: float = 0.03  # once for each nominal setting
    meter_db: float = 0.01  # each reading
    detector_exponent: float = 0.02  # once, about the set-up's
    frequency_ppm: float = 0.1  # each setting
    hand_frequency_ppm: float = 100.0  # each setting by hand
    drift_ppm: float = 0.0  # of a dial that is left alone, in a minute; a random walk
    residual_vswr: float = 1.005  # once; the rms reflection is (S - 1)/(S + 1)
    flatness_db_per_m: float = 0.2  # once; a tilt of the probe's coupling, in RF dB
    dial_percent: float = 0.0  # once; how far a dial's marks are from true, a slow curve along it
    flex_mm: float = 0.0  # each connection; the cable's length in air
    contact_ohms: float = 0.0  # each connection; in series
    person_m2: float = 0.0  # each setting of the frequency; the echoing area of a person 1 to 2 m away

    @classmethod
    def worn(cls, wear: float) -> "Errors":
        """Those of a bench with this wear: at 1, its dial resets to 0.1 %."""
        return cls(hand_frequency_ppm=1000 * wear, drift_ppm=20 * wear) if wear else cls()

    @classmethod
    def none(cls) -> "Errors":
        return cls(**{field.name: 0.0 for field in fields(cls)} | {"residual_vswr": 1.0})
