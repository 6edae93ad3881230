"""Leaving the bench safe."""

from collections.abc import Callable
from contextlib import suppress

from drivers.phrases import Phrase
from drivers.roles import BrakingPositioner
from labctl.bench.instruments import Bench
from labctl.language import Message

LONGEST_ACTION = 10.0
"""Seconds for which a supervised driver is waited for. A built-in link keeps its own time limits."""
_HEAD_START = 0.5  # seconds that a supervised motor gets before RF is switched off
_MOTORS = ("carriage", "stub")


def make_safe(bench: Bench, can_ask: bool) -> list[Message]:
    """Stop the motors, switch RF off and put the attenuation in. Each is tried whatever became of the others.

    Returns what could not be confirmed. Unless `can_ask`, hand work is left to the person and not waited for.
    A motor is told to stop first and confirmed after RF is off, so that neither a dead generator nor a dead
    controller holds up the other.
    """
    attenuator = bench.attenuator
    actions: dict[str, tuple[Callable[[], object], Message]] = {
        "generator": (lambda: bench.generator.set_output(False), Message("bench.rf_off")),
        "attenuator": (
            lambda: attenuator.set_attenuation(attenuator.maximum_db),
            Message("bench.attenuation_in"),
        ),
        "carriage": (bench.carriage.stop, Message("bench.carriage_stopped")),
        "stub": (bench.stub.stop, Message("bench.stub_stopped")),
    }
    motors = [role for role in _MOTORS if role in bench.tried and not bench.instruments[role].by_hand]
    stopping = {role: _halt(bench, role) for role in motors}
    unconfirmed = []
    for role in ("generator", *motors, "attenuator"):
        instrument, (action, state) = bench.instruments[role], actions[role]
        if role not in bench.tried:
            continue
        if instrument.by_hand and not can_ask:
            unconfirmed.append(Message("bench.left_to_you", state=state))
            continue
        try:
            (stopping.get(role) or _begun(bench, role, action))(LONGEST_ACTION)
        except BaseException as error:  # a prompt may be broken off
            reason = error if str(error) else type(error).__name__
            unconfirmed.append(Message("bench.unconfirmed", state=state, reason=reason))
        else:
            if bench.supervisors[role].is_busy:  # an earlier command may yet take effect
                unconfirmed.append(Message("bench.left_to_you", state=state))
            elif not (instrument.by_hand or getattr(instrument, "confirms", True)):
                unconfirmed.append(Message("bench.listen_only", state=state))
    return unconfirmed


def _begun(bench: Bench, role: str, action: Callable[[], object]) -> Callable[[float], object]:
    """A function that sees `action` through, or raises. It takes the seconds to wait for a supervised driver."""
    if role not in bench.supervised:
        return lambda timeout: action()
    supervisor = bench.supervisors[role]
    outcome = supervisor.begin(action)

    def finish(timeout: float) -> object:
        supervisor.wait(outcome, timeout)
        return supervisor.result(Phrase("reach_safety"), outcome)

    return finish


def _halt(bench: Bench, role: str) -> Callable[[float], object] | None:
    """Tell a motor to stop. If it has no brake that works, this begins its `stop` and returns the rest of that."""
    motor = bench.instruments[role]
    with suppress(BaseException):  # its `stop` follows, and reports any failure
        if isinstance(motor, BrakingPositioner):
            _begun(bench, role, motor.brake)(_HEAD_START)
            return None
    finish = _begun(bench, role, motor.stop)
    with suppress(BaseException):
        finish(_HEAD_START)
    return finish
