"""Leaving the bench safe."""

from collections.abc import Callable

from labctl.bench.instruments import Bench
from labctl.language import Message


def make_safe(bench: Bench, can_ask: bool) -> list[Message]:
    """RF off, motors stopped, attenuation in: each is tried whatever became of the others.

    Returns what could not be confirmed. Unless `can_ask`, hand work is left to the person and not waited for.
    """
    most = bench.attenuator.maximum_db
    actions: dict[str, tuple[Callable[[], object], Message]] = {
        "generator": (lambda: bench.generator.set_output(False), Message("bench.rf_off")),
        "carriage": (bench.carriage.stop, Message("bench.carriage_stopped")),
        "stub": (bench.stub.stop, Message("bench.stub_stopped")),
        "attenuator": (lambda: bench.attenuator.set_attenuation(most), Message("bench.attenuation_in")),
    }
    unconfirmed = []
    for role, (action, state) in actions.items():
        instrument = bench.instruments[role]
        if role not in bench.tried or (instrument.by_hand and role in ("carriage", "stub")):
            continue
        if instrument.by_hand and not can_ask:
            unconfirmed.append(Message("bench.left_to_you", state=state))
            continue
        try:
            action()
        except BaseException as error:  # a user's driver may raise anything, and a prompt may be broken off
            unconfirmed.append(
                Message("bench.unconfirmed", state=state, reason=str(error) or type(error).__name__)
            )
        else:
            if not (instrument.by_hand or getattr(instrument, "confirms", True)):
                unconfirmed.append(Message("bench.listen_only", state=state))
    return unconfirmed
