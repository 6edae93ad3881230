"""A GRBL 1.1 controller: X drives the probe's carriage and Y the stub."""

import re
from typing import Any

from sim_instruments.devices.instrument import SimulatedInstrument
from sim_instruments.faults import LINK_FAULTS, Fault

_LOCKED = "[MSG:'$H'|'$X' to unlock]"
_WORD = r"([A-Z])([-+]?(?:\d+\.?\d*|\.\d+))"
_PULL_OFF = 1.0  # mm from each end of a slide's travel to its limit switch
_SLIP = 0.003  # lost when a limit switch trips


class Grbl(SimulatedInstrument):
    """Lengths here are in mm, as on the wire. Moves run at constant speed, and `ok` means queued.

    The planner holds one move: a second one is accepted when the first ends. Homing moves the clock on and
    answers at once, unless `home_slowly` was called.
    """

    interfaces = ("serial",)
    faults = (*LINK_FAULTS, Fault.ALARM)
    line_ends = "\r\n"
    immediate = "?!~\x18"
    reply_end = "\r\n"
    version = "1.1h"
    _held: dict[str, float] | None  # during a feed hold, the move that it keeps

    def power_on(self) -> None:
        self._slides = {"X": self.bench.probe, "Y": self.bench.stub}
        self.settings: dict[int, float] = {10: 1, 13: 0, 20: 0, 21: 1, 22: 1, 23: 0, 27: _PULL_OFF}
        for index, slide in enumerate(self._slides.values()):
            self.settings[100 + index] = 250.0
            self.settings[110 + index] = self.bench.setup.speed * 60e3
            self.settings[130 + index] = (slide.travel[1] - slide.travel[0]) * 1e3 + 2 * _PULL_OFF
        self.work_offset = [0.0, 0.0, 0.0]
        self.restart()

    def home_slowly(self) -> None:
        """Have homing last until the clock reaches its end, heeding only a reset. Call it before connecting."""
        self.period = 0.005

    def unasked(self) -> bytes:
        lines = self._end_homing() if self._seeking is not None and not self.bench.moving else []
        return "".join(line + self.reply_end for line in lines).encode()

    def restart(self, announce: bool = True) -> None:
        """As after a power cut: the step counts are zero wherever the slides are, and the settings are kept."""
        self._halt()
        self._zero = {axis: slide.turned * 1e3 for axis, slide in self._slides.items()}
        self._locked = bool(self.settings[22])
        self._seeking: bool | None = None  # while homing, whether every switch will be found
        greeting = self._reset()
        self._unsaid = greeting if announce else []

    def table(self, role: str) -> dict[str, Any]:
        travel = self._slides["X" if role == "carriage" else "Y"].travel
        return {
            "travel_mm": [end * 1e3 for end in travel],
            "feed_mm_per_min": self.settings[110],
            "homing_timeout_s": 0.0,  # it homes in virtual time
        }

    def execute(self, message: str) -> list[str]:
        unsaid, self._unsaid = self._unsaid, []
        return unsaid + self._obey(message)

    def _obey(self, message: str) -> list[str]:
        if message == "\x18":
            return self._reset()
        if self._deaf or self._seeking is not None:
            return []
        if message == "?":
            return [self._status()]
        if message == "!":
            if not self._locked and self._held is None:
                self._held = self._goal if self.bench.moving else {}
                self._halt()
            return []
        if message == "~":
            goal, self._held = self._held, None
            return self._move(goal)[:-1] if goal else []
        line = re.sub(r"\(.*?\)|;.*|\s", "", message).upper()
        if len(line) > 79:
            return ["error:11"]
        return self._system(line) if line.startswith("$") else self._gcode(line)

    def _halt(self) -> None:
        for slide in self._slides.values():
            slide.halt()

    def _wait(self) -> None:
        clock = self.bench.clock
        clock.sleep(max(slide.arrival for slide in self._slides.values()) - clock.now() + 1e-9)

    def _machine(self, axis: str) -> float:
        return self._slides[axis].turned * 1e3 - self._zero[axis]

    def _on_a_step(self, axis: str, mm: float) -> float:
        steps = self.settings[100 + "XY".index(axis)]
        return round(mm * steps) / steps

    def _reset(self) -> list[str]:
        alarm = ["ALARM:3"] if self.bench.moving else []
        if self._seeking is not None:
            alarm, self._seeking = ["ALARM:6", "ok"], None
        self._halt()
        self._locked |= bool(alarm)
        self._deaf = self._relative = False
        self._goal: dict[str, float] = {}
        self._held = None
        self._feed = 0.0
        self._reports = 0
        return alarm + ["", f"Grbl {self.version} ['$' for help]"] + ([_LOCKED] if self._locked else [])

    def _status(self) -> str:
        state = "Run" if self.bench.moving else "Idle"
        state = "Alarm" if self._locked else "Hold:0" if self._held is not None else state
        position = [self._machine("X"), self._machine("Y"), 0.0]
        if int(self.settings[10]) & 1:
            fields = [f"MPos:{self._show(position)}"]
        else:
            fields = [f"WPos:{self._show([p - o for p, o in zip(position, self.work_offset, strict=True)])}"]
        if self.version < "1":
            return f"<{state},{fields[0]}>"
        fields.append(f"FS:{self._feed * (state == 'Run'):.0f},0")
        if self._reports % 10 == 0:
            fields.append(f"WCO:{self._show(self.work_offset)}")
        self._reports += 1
        return f"<{state}|{'|'.join(fields)}>"

    def _show(self, lengths: list[float]) -> str:
        return ",".join(f"{mm / 25.4:.4f}" if self.settings[13] else f"{mm:.3f}" for mm in lengths)

    def _system(self, line: str) -> list[str]:
        if line == "$G":
            return [f"[GC:G1 G54 G17 G21 G{90 + self._relative} G94 M5 M9 T0 F{self._feed:.0f} S0]", "ok"]
        if self.bench.moving or self._held is not None:
            return ["error:8"]
        if line == "$I":
            return [f"[VER:{self.version}.20190830:SIMULATED]", "[OPT:V,15,128]", "ok"]
        if line == "$$":
            settings = sorted(self.settings.items())
            return [f"${key}={value:.{3 if key >= 27 else 0}f}" for key, value in settings] + ["ok"]
        if line == "$X":
            locked, self._locked = self._locked, False
            return ["[MSG:Caution: Unlocked]", "ok"] if locked else ["ok"]
        if line == "$H":
            return self._home()
        if (match := re.fullmatch(r"\$(\d+)=(\d+\.?\d*)", line)) and int(match[1]) in self.settings:
            self.settings[int(match[1])] = float(match[2])
            return ["ok"]
        return ["error:3"]

    def _home(self) -> list[str]:
        if not self.settings[22]:
            return ["error:5"]
        self._seeking = True
        for index, slide in enumerate(self._slides.values()):
            distance = slide.travel[0 if self._homes_low(index) else 1] - slide.nut
            search = 1.5 * self.settings[130 + index] / 1e3
            self._seeking &= abs(distance) <= search
            self.bench.drive(slide, min(max(distance, -search), search), self.bench.setup.speed)
        if self.period:
            return []
        self._wait()
        return self._end_homing()

    def _homes_low(self, index: int) -> bool:
        return bool(int(self.settings[23]) >> index & 1)

    def _end_homing(self) -> list[str]:
        found, self._seeking = self._seeking, None
        self._locked = not found
        if not found:
            return ["ALARM:9", "ok", *self._reset()]
        for index, (axis, slide) in enumerate(self._slides.items()):
            home = _PULL_OFF - self.settings[130 + index] if self._homes_low(index) else -_PULL_OFF
            self._zero[axis] = slide.turned * 1e3 - self._on_a_step(axis, home)
        return ["ok"]

    def _gcode(self, line: str) -> list[str]:
        if not line:
            return ["ok"]
        if self._locked:
            return ["error:9"]
        if not re.fullmatch(f"(?:{_WORD})+", line):
            return ["error:2" if line[0].isalpha() else "error:1"]
        words = [(letter, float(number)) for letter, number in re.findall(_WORD, line)]
        codes = {number for letter, number in words if letter == "G"}
        values = {letter: number for letter, number in words if letter != "G"}
        if codes - {0, 1, 4, 21, 53, 90, 91} or values.keys() - set("XYFP"):
            return ["error:20"]
        self._relative = 91 in codes or (self._relative and 90 not in codes)
        self._feed = self.settings[110] if 0 in codes else values.get("F", self._feed)
        if 4 in codes and "P" not in values:
            return ["error:28"]
        self._wait()
        self.bench.clock.sleep(values.get("P", 0.0))
        goal = {}
        for index, axis in enumerate(self._slides):
            if axis in values:
                origin = self._machine(axis) if self._relative else self.work_offset[index]
                goal[axis] = values[axis] + (0.0 if 53 in codes else origin)
        if goal and self._feed <= 0:
            return ["error:22"]
        return self._move(goal) if goal else ["ok"]

    def _move(self, goal: dict[str, float]) -> list[str]:
        if self._held is not None:
            self._held = goal
            return ["ok"]
        self._goal = goal
        for axis, target in goal.items():
            if self.settings[20] and not -self.settings[130 + "XY".index(axis)] <= target <= 0:
                return self._alarm(2)
            slide, speed = self._slides[axis], self._feed / 60e3
            distance = (self._on_a_step(axis, target) - self._machine(axis)) / 1e3
            low, high = slide.travel[0] - _PULL_OFF / 1e3, slide.travel[1] + _PULL_OFF / 1e3
            allowed = min(max(distance, low - slide.nut), high - slide.nut)
            tripped = self.injector.fires(Fault.ALARM, "carriage" if axis == "X" else "stub")
            self.bench.drive(slide, allowed / 2 if tripped else allowed, speed)
            if tripped or allowed != distance:
                self._wait()
                self._zero[axis] += _SLIP * 1e3
                return ["ok", *self._alarm(1)]
        return ["ok"]

    def _alarm(self, number: int) -> list[str]:
        self._halt()
        self._locked = self._deaf = True
        return [f"ALARM:{number}", "[MSG:Reset to continue]"]
