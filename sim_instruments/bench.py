"""The physical bench: matched source, attenuator, slotted line, cable, load, probe, stub, diode and meter.

Time factor exp(+jωt). Meter outputs are fractions of full scale, and their dB are 10 log10 of that.
"""

import cmath
import math
import random
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sim_instruments.clock import VirtualClock
from sim_instruments.parameters import Errors, Setup
from sim_instruments.slide import Slide
from sim_instruments.worn import Z0, C, WornPath

__all__ = ["Errors", "PhysicalBench", "Setup", "VirtualClock"]

GAIN_DB = 31.4  # puts a short's maximum near -3 dB for 0 dBm, 90 % AM and 40 dB of attenuation
REFERENCE_DEPTH = 0.9
SATURATION = 2.0  # the meter recovers from any overload as it does from this output
NEEDLE_WAIT = 30  # time constants for which a person watches the needle
ANTENNA_GAIN = 1.3  # of a monopole on a plate, toward the horizon


def _delay(length: float, frequency: float) -> complex:
    """What going there and back along `length` metres of air does to a wave."""
    return cmath.exp(-4j * math.pi * length * frequency / C)


class PhysicalBench:
    """Starts with the short mounted, RF and AM off, and 60 dB of attenuation. Safe to share among threads."""

    def __init__(
        self,
        setup: Setup = Setup(),  # noqa: B008
        errors: Errors = Errors(),  # noqa: B008
        seed: int = 0,
        clock: VirtualClock | None = None,
    ) -> None:
        self.setup, self.errors, self.seed = setup, errors, seed
        self.clock = clock or VirtualClock()
        self.lock = threading.RLock()
        self.probe = Slide(setup.travel, setup.backlash, self.clock)
        self.stub = Slide(setup.stub_travel, setup.backlash, self.clock)
        self.frequency = self._true_frequency = 1e9
        self.level_dbm = 0.0
        self.rf_on = False
        self._own_am, self._am_from_outside = 0.0, False
        self.audio_on = False
        self.audio_feeds: str | None = None
        self.attenuation_db = 60.0
        self.time_constant = setup.settling_time
        self._load: Callable[[float], complex] = lambda frequency: 0j
        self._antenna = self._standard = False
        self._flex = self._contact = 0.0
        self._person = (0.0, 1.0)  # the root of the echoing area, and the distance
        self.path = WornPath(seed, setup) if setup.wear else None
        self._drifted_at: float | None = None

        # One stream for each quantity, so that one more reading does not change the next move's error.
        self._streams: dict[str, random.Random] = {}
        self._steps: dict[float, float] = {}
        self._scale = 1 + self._draw("scale", errors.scale_percent / 100)
        self._slope = 1 + self._draw("slope", errors.attenuator_percent / 100)
        self._exponent = setup.detector_exponent + self._draw("exponent", errors.detector_exponent)
        self._tilt = self._draw("tilt", errors.flatness_db_per_m)
        part = (errors.residual_vswr - 1) / (errors.residual_vswr + 1) / math.sqrt(2)
        self._residual = complex(self._draw("residual", part), self._draw("residual", part))
        self._probe_error = 0.0
        self._marks = [self._draw("marks", errors.dial_percent / 100) for _ in range(2)]

        self._floor = self._shown = math.pow(10, setup.noise_floor_db / 10)
        self._shown_at = self.clock.now()

    @property
    def probe_position(self) -> float:
        """As the line's scale shows it."""
        with self.lock:
            return self.probe.position

    @property
    def stub_position(self) -> float:
        with self.lock:
            return self.stub.position

    @property
    def moving(self) -> bool:
        with self.lock:
            return self.probe.moving or self.stub.moving

    def mount(self, load: Callable[[float], complex], *, antenna: bool = True) -> None:
        """`load` gives ohms from hertz. An `antenna` gets the set-up's imperfections."""
        with self._changing():
            self._load, self._antenna, self._standard = load, antenna, False
            self._flex = self._draw("flex", self.errors.flex_mm / 1000)
            self._contact = abs(self._draw("contact", self.errors.contact_ohms))

    def mount_standard(self, ohms: float | None, offset: float = 0.0) -> None:
        """A resistance behind `offset` metres of air line. None is the match, which on a worn bench is imperfect."""
        flaw = self.path.match if self.path else 0j
        excess, lean = self.setup.match_vswr - 1, random.Random(f"{self.seed} match").uniform(0, 2 * math.pi)

        def load(frequency: float) -> complex:
            if ohms is None and self.setup.match_vswr:  # a resistor that is off, with a stray reactance
                end = Z0 * cmath.exp(
                    math.log1p(excess) * complex(math.cos(lean), math.sin(lean) * frequency / 1e9)
                )
            elif ohms is None:
                end = Z0 * (1 + flaw) / (1 - flaw)
            else:
                end = min(ohms, 1e12)
                end /= 1 + 2j * math.pi * frequency * self.setup.open_capacitance * end * math.isinf(ohms)
            tangent = 1j * math.tan(2 * math.pi * frequency * offset / C)
            return Z0 * (end + Z0 * tangent) / (Z0 + end * tangent)

        self.mount(load, antenna=False)
        self._standard = True

    def mount_short(self) -> None:
        self.mount(lambda frequency: 0j, antenna=False)

    def true_impedance(self, frequency: float) -> complex:
        """Of what is mounted, imperfections included, at the short's plane."""
        with self.lock:
            reflection = self._reflection(frequency)
        return complex(math.inf) if reflection == 1 else Z0 * (1 + reflection) / (1 - reflection)

    def set_frequency(self, hz: float, by_hand: bool = False) -> None:
        ppm = self.errors.hand_frequency_ppm if by_hand else self.errors.frequency_ppm
        along = 3 * math.log(max(hz, 1.0))  # the marks' error turns once in about three octaves
        mark = self._marks[0] * math.cos(along) + self._marks[1] * math.sin(along) if by_hand else 0.0
        with self._changing():
            self.frequency = hz
            self._true_frequency = hz * (1 + mark + self._draw("frequency", ppm * 1e-6))
            self._person = math.sqrt(self.errors.person_m2), 1.5 + self._draw("person", 0.25)
            self._drifted_at = self.clock.now() if by_hand else None

    def set_level(self, dbm: float) -> None:
        with self._changing():
            self.level_dbm = dbm

    def set_output(self, on: bool) -> None:
        with self._changing():
            self.rf_on = on

    def set_modulation(self, on: bool, depth: float = REFERENCE_DEPTH, external: bool = False) -> None:
        """The generator's AM at 1 kHz, the only rate that the meter responds to. An `external` one needs audio."""
        with self._changing():
            self._own_am, self._am_from_outside = depth if on else 0.0, external

    def feed_audio(self, to: str | None) -> None:
        """Switch the audio generator on, and plug it into the "generator", a "modulator" after it, or nothing."""
        with self._changing():
            self.audio_on, self.audio_feeds = True, to

    @property
    def am_depth(self) -> float:
        """The depth of the 1 kHz AM that reaches the line."""
        own = 0.0 if self._am_from_outside and self.audio_feeds != "generator" else self._own_am
        return own or (REFERENCE_DEPTH if self.audio_feeds == "modulator" else 0.0)

    def set_attenuation(self, db: float) -> None:
        with self._changing():
            self.attenuation_db = db

    def move_probe(self, x: float) -> None:
        """By hand, so without backlash."""
        self._place(self.probe, x)

    def move_stub(self, x: float) -> None:
        self._place(self.stub, x)

    def drive(self, slide: Slide, distance: float, speed: float) -> None:
        """Start a motor, and return at once."""
        with self._changing(slide):
            slide.drive(distance, min(speed, self.setup.speed))

    def output(self, duration: float) -> float:
        """The meter's output after `duration` more seconds, noise included, whether settled or not."""
        with self.lock:
            self.clock.sleep(duration)
            self._follow()
            return self._shown * math.pow(10, self._draw("meter", self.errors.meter_db) / 10)

    def noise(self) -> float:
        """What `output` would give with no signal."""
        with self.lock:
            return self._floor * math.pow(10, self._draw("meter", self.errors.meter_db) / 10)

    def read_db(self) -> float:
        """One noisy reading by a person, who waits for the needle to stop. Not clipped at full scale."""
        return 10 * math.log10(self.output(NEEDLE_WAIT * self.time_constant))

    def settled_db(
        self, position: float | None = None, stub: float | None = None, attenuation_db: float | None = None
    ) -> float:
        """Where the needle would come to rest, without the readings' scatter. Changes nothing."""
        with self.lock:
            return 10 * math.log10(self._settled(position, stub, attenuation_db))

    def rf_db(self, position: float, stub: float, attenuation_db: float) -> float:
        """The RF level at the diode, with RF on. It is a sum of one term for each argument. Changes nothing."""
        with self.lock:
            return 10 * math.log10(max(self._power(position, stub, attenuation_db), 1e-30))

    def meter_db(self, rf_db: float) -> float:
        """Where the needle rests for this level of `rf_db`: the diode's law, its compression and the noise floor."""
        with self.lock:
            return 10 * math.log10(self._detected(math.pow(10, rf_db / 10)))

    def _draw(self, quantity: str, deviation: float) -> float:
        if quantity not in self._streams:
            self._streams[quantity] = random.Random(f"{self.seed} {quantity}")
        return self._streams[quantity].gauss(0.0, deviation)

    def _place(self, slide: Slide, x: float) -> None:
        with self._changing(slide):
            self.clock.sleep(abs(x - slide.position) / self.setup.speed)
            slide.place(x)

    @contextmanager
    def _changing(self, slide: Slide | None = None) -> Iterator[None]:
        with self.lock:
            self._follow()
            self._drift()
            if slide is self.probe:
                self._probe_error = self._draw("position", self.errors.position_mm / 1000)
            yield

    def _drift(self) -> None:
        if self._drifted_at is not None and self.errors.drift_ppm:
            minutes, self._drifted_at = (self.clock.now() - self._drifted_at) / 60, self.clock.now()
            self._true_frequency *= 1 + self._draw("drift", self.errors.drift_ppm * 1e-6 * math.sqrt(minutes))

    def _follow(self) -> None:
        """Bring the meter's first-order lag up to now. The lag behind a move runs from its arrival."""
        now = self.clock.now()
        elapsed = max(now - max(self._shown_at, self.probe.arrival, self.stub.arrival), 0.0)
        self._shown_at = now
        if elapsed > 0 or self.time_constant == 0:
            target = self._settled()
            left = math.exp(-elapsed / self.time_constant) if self.time_constant else 0.0
            self._shown = target + (min(self._shown, max(target, SATURATION)) - target) * left

    def _reflection(self, frequency: float) -> complex:
        impedance = complex(self._load(frequency))
        reflection = 1 + 0j if cmath.isinf(impedance) else (impedance - Z0) / (impedance + Z0)
        if not self._antenna:
            return reflection / _delay(self.setup.short_length * self._standard, frequency)
        shunt = 2j * math.pi * frequency * self.setup.base_capacitance * Z0 * (1 + reflection)
        return (2 * reflection - shunt) / (2 + shunt) * _delay(self.setup.plane_offset, frequency)

    def _at_connector(self, frequency: float) -> complex:
        """What the cable's end sees: the load with the room's echoes, behind this connection's flaws."""
        setup, reflection, wavelength = self.setup, self._reflection(frequency), C / frequency
        if self._antenna:
            # Friis's formula for the image behind the wall, and the radar equation for the person.
            size, distance = self._person
            wall = setup.wall_reflection / (2 * setup.wall_distance) * _delay(setup.wall_distance, frequency)
            person = size / (math.sqrt(4 * math.pi) * distance**2) * _delay(distance, frequency)
            reflection += (
                (1 - abs(reflection) ** 2) * ANTENNA_GAIN * wavelength / (4 * math.pi) * (wall + person)
            )
        reflection *= _delay(setup.short_length, frequency)
        series = self._contact / Z0 * (1 - reflection)
        return (2 * reflection + series) / (2 + series) * _delay(self._flex, frequency)

    def _standing_wave(self, x: float) -> float:
        """|V|² at `x` on the scale, over that of the incident wave."""
        setup, frequency = self.setup, self._true_frequency
        low, high = setup.travel
        distance = (x - low if setup.scale == "toward-generator" else high - x) * self._scale
        if self.path is not None:
            return abs(self.path.voltage(frequency, self._at_connector(frequency), distance, high - low)) ** 2
        beta = 2 * math.pi * frequency / C
        loss_db = setup.cable_loss_db * math.sqrt(frequency / 900e6)
        cable = math.pow(10, -loss_db / 10) * cmath.exp(-2j * beta * setup.cable_length)
        reflection = self._at_connector(frequency) * cable
        reflection = (self._residual + reflection) / (1 + self._residual.conjugate() * reflection)
        return abs(1 + reflection * cmath.exp(-2j * beta * distance)) ** 2

    def _true_attenuation(self, nominal: float) -> float:
        if nominal not in self._steps:
            stream = random.Random(f"{self.seed} step {nominal:.3f}")
            self._steps[nominal] = stream.gauss(0.0, self.errors.attenuator_step_db)
        return nominal * self._slope + self._steps[nominal]

    def _settled(
        self, position: float | None = None, stub: float | None = None, attenuation_db: float | None = None
    ) -> float:
        if not self.rf_on:
            return self._floor
        x = self.probe.position + self._probe_error if position is None else position
        plunger = self.stub.position if stub is None else stub
        return self._detected(
            self._power(x, plunger, self.attenuation_db if attenuation_db is None else attenuation_db)
        )

    def _power(self, x: float, plunger: float, attenuation: float) -> float:
        """The RF power at the diode, as a share of that which gives full scale."""
        setup = self.setup
        detuning = math.cos(2 * math.pi * (plunger - setup.stub_offset) * self._true_frequency / C)
        tilt_db = self._tilt * (x - sum(setup.travel) / 2)
        gain_db = GAIN_DB + self.level_dbm - self._true_attenuation(attenuation) + tilt_db
        return (
            math.pow(10, gain_db / 10) * self._standing_wave(x) / (1 + (setup.stub_sharpness * detuning) ** 2)
        )

    def _detected(self, power: float) -> float:
        """hypot(s, floor), where the diode gives s = p/sqrt(1 + k p) for p ∝ |V|^n: square law, then linear."""
        ideal = math.pow(power, self._exponent / 2)
        signal = ideal / math.sqrt(1 + (math.pow(10, self.setup.compression_db / 5) - 1) * ideal)
        return math.hypot(signal * self.am_depth / REFERENCE_DEPTH, self._floor)
