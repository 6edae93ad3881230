"""The carriage or the stub as one axis of a GRBL controller.

A move ends on the nearest motor step, and the position logged is that step's. While it homes, GRBL heeds only a reset,
so that is how an interrupted run stops it.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Literal, Self, TypeVar

from pydantic import Field, model_validator

from drivers.base import Remote
from drivers.link.link import Link
from drivers.link.ports import LinkError
from drivers.link.replies import agreed
from drivers.phrases import Phrase
from drivers.positioners.base import STUB_TRAVEL_MM, BasePositioner, SerialSettings, Travel
from drivers.positioners.grbl_controller import AXES, TOLERANCE, Controller, PositionLostError, UnfitError

T = TypeVar("T")


class GrblCarriage(BasePositioner, Remote):
    """The carriage on a motor.

    The scale is tied to the homing switch, so it is the same each time; without homing, a person ties it.
    After an alarm or a reset every move is refused, until `connect` ties the scale again.
    """

    model = "grbl"

    class Settings(SerialSettings):
        baud: int = Field(115200, gt=0)
        axis: Literal["X", "Y", "Z"] = "X"
        feed_mm_per_min: float = Field(1000.0, ge=1)
        backlash_mm: float = Field(0.5, ge=0)
        homing: bool = True
        home_mm: float | None = None
        homing_timeout_s: float = Field(120.0, ge=0)

        @model_validator(mode="after")
        def _room_to_move(self) -> Self:
            if self.backlash_mm >= self.travel_mm[1] - self.travel_mm[0]:
                raise ValueError(Phrase("long_backlash"))
            return self

    settings: Settings
    _controller: Controller
    _zero = 0.0  # the machine coordinate of the scale's zero
    _starts = -1  # which of the controller's starts that belongs to
    _stops: tuple[float, ...] = ()  # where the axis can be at rest, if anywhere is known
    _arrived = False  # whether it came to the one stop from below

    def make_link(self) -> Link:
        key = f"grbl {self.settings.place.target}"
        controller: Controller = self.context.shared.setdefault(key, Controller(self.settings, self.context))
        self._controller = controller
        controller.checks[self.role] = self._check_room
        return controller.link

    @property
    def travel(self) -> tuple[float, float]:
        """Less the room needed at the low end to arrive from below."""
        low, high = super().travel
        return low + self.settings.backlash_mm / 1000, high

    @property
    def repeatable_zero(self) -> bool:
        return self.settings.homing

    def _operate(self, what: str, action: Callable[[], T]) -> T:
        self._controller.role = self.role
        try:
            return self.attempt(what, action)
        except PositionLostError as error:
            raise self.error(Phrase("lost", address=self.settings.address, reason=error)) from error
        except UnfitError as error:
            raise self.error(Phrase("unfit", address=self.settings.address, reason=error)) from error

    @property
    def _homes_low(self) -> bool:
        index = AXES.index(self.settings.axis)
        return not self.settings.homing or bool(int(self._controller.parameters.get(23, 0)) >> index & 1)

    @property
    def _home(self) -> float:
        """The scale's reading at the origin, in mm."""
        given = self.settings.home_mm
        return self.settings.travel_mm[0 if self._homes_low else 1] if given is None else given

    def _check_room(self) -> None:
        """Raise unless the travel fits in the axis as the controller knows it.

        GRBL ends homing one pull-off ($27) inside the axis's length ($130). FluidNC counts the pull-off outside.
        """
        controller, settings = self._controller, self.settings
        number = 130 + AXES.index(settings.axis)
        if not settings.homing:
            if controller.parameters.get(20) and controller.parameters.get(22):
                raise UnfitError(Phrase("soft_limits"))
            return
        pull_off = 0.0 if "FluidNC" in controller.identity else controller.parameters.get(27, 0.0)
        low, high = (end - self._home for end in settings.travel_mm)
        toward, away = (-low, high) if self._homes_low else (high, -low)
        if toward > pull_off + TOLERANCE:
            raise UnfitError(Phrase("past_switch", axis=settings.axis, mm=toward - pull_off))
        span, needed = controller.parameters.get(number) or math.inf, away + pull_off
        if needed > span + TOLERANCE:
            setting = f"${number}={math.ceil(needed - TOLERANCE)}"
            raise UnfitError(
                Phrase("short_axis", axis=settings.axis, span=span, needed=needed, setting=setting)
            )

    def connect(self) -> str:
        controller, settings = self._controller, self.settings
        self.close()
        if settings.axis in controller.axes:
            raise self.error(
                Phrase("axis_taken", axis=settings.axis, role=Phrase(controller.axes[settings.axis]))
            )
        if controller.axes and controller.homing != settings.homing:
            raise self.error(Phrase("same_homing"))
        controller.checks[self.role] = self._check_room
        accept = partial(self._accepted, pattern="GRBL")
        if controller.lost or not controller.axes:
            self._operate(
                Phrase("start"), lambda: controller.start(settings.homing, settings.homing_timeout_s, accept)
            )
        else:
            self._operate(Phrase("start"), lambda: accept(controller.identity))
            self._operate(Phrase("start"), self._check_room)
        index = AXES.index(settings.axis)
        if not (controller.parameters.get(100 + index) and controller.parameters.get(110 + index)):
            raise self.error(Phrase("no_axis", axis=settings.axis))
        home = self._home
        if not settings.homing:
            self.context.operator.ask(self.move_question(home / 1000))
        here = self._operate(Phrase("start"), lambda: agreed(lambda: controller.at_rest(0)))[index]
        self._zero = (controller.origin[index] if settings.homing else here) - home
        self._starts, self._stops, self._arrived = controller.starts, (here,), False
        controller.axes[settings.axis] = self.role
        return Phrase("on_axis", name=controller.identity, axis=settings.axis)

    def close(self) -> None:
        controller = self._controller
        if controller.axes.get(self.settings.axis) == self.role:
            del controller.axes[self.settings.axis]
        self._starts = -1
        if not controller.axes:
            super().close()

    def move_to(self, position: float) -> float:
        self.check_travel(position)
        if self._starts != self._controller.starts:
            raise self.error(Phrase("reconnect"))
        target = self._allowed(position * 1000 + self._zero)
        run_up = self._allowed(target - self.settings.backlash_mm)
        reached = self._operate(Phrase("move", mm=position * 1000), lambda: self._approach(run_up, target))
        step = self._controller.step(self.settings.axis)
        if abs((on_a_step := round(reached / step) * step) - reached) <= TOLERANCE:
            reached = on_a_step  # which is finer than a report in inches
        low, high = self.travel
        return min(max((reached - self._zero) / 1000, low), high)

    def _allowed(self, target: float) -> float:
        """`target`, or the soft limit that it is within a step of: the origin lies on a step, and a limit need not."""
        controller, axis = self._controller, self.settings.axis
        span = controller.parameters.get(130 + AXES.index(axis), 0.0)
        limits = (-span, 0.0, span) if controller.parameters.get(20) else ()
        return next((limit for limit in limits if abs(target - limit) < controller.step(axis)), target)

    def _approach(self, run_up: float, target: float) -> float:
        controller, axis = self._controller, self.settings.axis
        index, near = AXES.index(axis), controller.step(axis) / 2 + TOLERANCE
        feed = min(self.settings.feed_mm_per_min, controller.parameters[110 + index])
        controller.check()
        low, high = self.settings.travel_mm
        here = controller.at_rest((high - low) / feed * 60 + 10)[index]
        if self._stops and all(abs(here - stop) > near for stop in self._stops):
            raise LinkError(Phrase("strayed", axis=axis, reached=here))
        direct = here <= run_up + TOLERANCE or (self._arrived and here <= target + near - TOLERANCE / 2)
        self._arrived = False
        for stop in (target,) if direct else (run_up, target):
            self._stops = (here, stop)
            here = controller.move(axis, here, stop, feed)
        self._stops, self._arrived = (here,), True
        return here

    def brake(self) -> None:
        if self._controller.recognised and self.link.is_open:
            self._controller.role = self.role
            with suppress(LinkError):
                self._controller.hold()

    def stop(self) -> None:
        if len(self._stops) > 1:  # cut short in mid-move
            self._stops = ()
        if self._controller.recognised:  # nothing else was ever told to move
            self._operate(Phrase("stop"), self._controller.halt)


class GrblStub(GrblCarriage):
    role = "stub"

    class Settings(GrblCarriage.Settings):
        axis: Literal["X", "Y", "Z"] = "Y"
        travel_mm: Travel = STUB_TRAVEL_MM
