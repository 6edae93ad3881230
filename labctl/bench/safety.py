"""Leaving the bench safe."""

from collections.abc import Callable
from contextlib import suppress

from drivers.roles import BrakingPositioner
from labctl.bench.instruments import Bench
from labctl.language import Message


def make_safe(bench: Bench, can_ask: bool) -> list[Message]:
    """Stop the motors, switch RF off and put the attenuation in. Each is tried whatever became of the others.

    Returns what could not be confirmed. Unless `can_ask`, hand work is left to the person and not waited for.
    A motor that can brake is told to first and confirmed after RF is off, so that neither a dead generator nor a
    dead controller holds up the other.
    """
    most = bench.attenuator.maximum_db
    actions: dict[str, tuple[Callable[[], object], Message]] = {
        "generator": (lambda: bench.generator.set_output(False), Message("bench.rf_off")),
        "carriage": (bench.carriage.stop, Message("bench.carriage_stopped")),
        "stub": (bench.stub.stop, Message("bench.stub_stopped")),
        "attenuator": (lambda: bench.attenuator.set_attenuation(most), Message("bench.attenuation_in")),
    }
    unbraked = [role for role in ("carriage", "stub") if role in bench.tried and not _braked(bench, role)]
    unconfirmed = []
    for role in dict.fromkeys([*unbraked, *actions]):
        instrument, (action, state) = bench.instruments[role], actions[role]
        if role not in bench.tried or (instrument.by_hand and role in ("carriage", "stub")):
            continue
        if instrument.by_hand and not can_ask:
            unconfirmed.append(Message("bench.left_to_you", state=state))
            continue
        try:
            action()
        except BaseException as error:  # a user's driver may raise anything, and a prompt may be broken off
            reason = error if str(error) else type(error).__name__
            unconfirmed.append(Message("bench.unconfirmed", state=state, reason=reason))
        else:
            if not (instrument.by_hand or getattr(instrument, "confirms", True)):
                unconfirmed.append(Message("bench.listen_only", state=state))
    return unconfirmed


def _braked(bench: Bench, role: str) -> bool:
    motor = bench.instruments[role]
    with suppress(BaseException):  # its `stop` follows, and reports any failure
        if isinstance(motor, BrakingPositioner):
            motor.brake()
            return True
    return False
