"""The carriage or the stub as one axis of a GRBL controller."""

from collections.abc import Callable
from typing import Literal, Self, TypeVar

from pydantic import Field, model_validator

from drivers.base import Remote
from drivers.link.link import Link
from drivers.link.ports import LinkError
from drivers.link.replies import agreed
from drivers.positioners.base import STUB_TRAVEL_MM, BasePositioner, SerialSettings, Travel
from drivers.positioners.grbl_controller import AXES, TOLERANCE, Controller, PositionLostError

T = TypeVar("T")


class GrblCarriage(BasePositioner, Remote):
    """The scale is tied to the homing switch, so it is the same each time; without homing, a person ties it.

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
                raise ValueError("backlash_mm must be less than the travel")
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
            raise self.error(
                f"at {self.settings.address} does not know its position: {error}. "
                "Check that it moves freely, then resume."
            ) from error

    def connect(self) -> str:
        controller, settings = self._controller, self.settings
        self.close()
        if settings.axis in controller.axes:
            raise self.error(
                f"cannot have axis {settings.axis}: the {controller.axes[settings.axis]} has it."
            )
        if controller.axes and controller.homing != settings.homing:
            raise self.error("shares a controller, so homing must be the same for the carriage and the stub.")
        if controller.lost or not controller.axes:
            self._operate("start", lambda: controller.start(settings.homing, settings.homing_timeout_s))
        index = AXES.index(settings.axis)
        if not {100 + index, 110 + index} <= controller.parameters.keys():
            raise self.error(f"has no axis {settings.axis}. Correct axis in the bench file.")
        low_end = not settings.homing or int(controller.parameters.get(23, 0)) >> index & 1
        home = settings.travel_mm[0 if low_end else 1] if settings.home_mm is None else settings.home_mm
        if not settings.homing:
            self.context.operator.ask(self.move_question(home / 1000))
        here = self._operate("start", lambda: agreed(lambda: controller.at_rest(0)))[index]
        self._zero = (controller.origin[index] if settings.homing else here) - home
        self._starts, self._stops, self._arrived = controller.starts, (here,), False
        controller.axes[settings.axis] = self.role
        return f"{controller.identity}, axis {settings.axis}"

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
            raise self.error("does not know its position: it must be connected again.")
        steps = self._controller.parameters[100 + AXES.index(self.settings.axis)]
        target = round((position * 1000 + self._zero) * steps) / steps
        run_up = round((target - self.settings.backlash_mm) * steps) / steps
        self._operate(f"move to {position * 1000:.2f} mm", lambda: self._approach(run_up, target))
        low, high = self.travel
        return min(max((target - self._zero) / 1000, low), high)

    def _approach(self, run_up: float, target: float) -> None:
        controller, axis = self._controller, self.settings.axis
        index = AXES.index(axis)
        feed = min(self.settings.feed_mm_per_min, controller.parameters[110 + index])
        controller.check()
        low, high = self.settings.travel_mm
        here = controller.at_rest((high - low) / feed * 60 + 10)[index]
        if self._stops and all(abs(here - stop) > TOLERANCE for stop in self._stops):
            raise LinkError(f"it stands at {axis}{here:.3f}, where it was not sent")
        direct = here <= run_up + TOLERANCE or (self._arrived and here <= target + TOLERANCE)
        self._arrived = False
        for stop in (target,) if direct else (run_up, target):
            self._stops = (here, stop)
            controller.move(axis, here, stop, feed)
            here = stop
        self._stops, self._arrived = (target,), True

    def stop(self) -> None:
        if len(self._stops) > 1:  # cut short in mid-move
            self._stops = ()
        self._operate("stop", self._controller.halt)


class GrblStub(GrblCarriage):
    role = "stub"

    class Settings(GrblCarriage.Settings):
        axis: Literal["X", "Y", "Z"] = "Y"
        travel_mm: Travel = STUB_TRAVEL_MM
