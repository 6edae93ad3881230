"""What a session's procedure has to do, and in which order, found by rehearsing it."""

from typing import NamedTuple

from labctl.bench.instruments import Bench
from labctl.runner.accept import Nobody, rehearse
from labctl.runner.antennas import COURSE_MONOPOLES
from labctl.runner.lab import Instruction, Mounting, Step
from labctl.runner.recorder import Recorder
from labctl.runner.view import View
from labctl.session.history import WaveKey
from labctl.session.writer import Draft

_SHAPING = ("height", "diameter", "spacing", "plan", "geometry")


class Agenda(NamedTuple):
    """What a rehearsal found: its `tasks` in order, the `rods` that take dimensions, and whether none is lacking.

    It is `unlogged` if the rehearsal made plans that the session's log does not have yet.
    """

    tasks: list[Instruction | Mounting]
    planned: dict[WaveKey, int]
    rods: list[str]
    has_spacing: bool
    whole: bool
    unlogged: bool = False


def agenda_of(steps: list[Step], recorder: Recorder, bench: Bench) -> Agenda:
    """Rehearse the `steps` on a recorder's session, and log the plans that they make there."""
    recorder.prompter = nobody = Nobody(View())
    lab, setup = rehearse(steps, recorder, bench), recorder.session.setup
    rods = [name for name, takes_sizes in lab.names.items() if takes_sizes and not setup.standards]
    if not setup.procedures and COURSE_MONOPOLES[0] in rods:  # the first one lacking hides the second
        rods = list(dict.fromkeys([*COURSE_MONOPOLES, *rods]))
    if nobody.asked:
        return Agenda([], {}, rods, lab.took_spacing, whole=False)
    return Agenda(lab.agenda, dict(recorder.planned), rods, lab.took_spacing, whole=True)


def shape_of(draft: Draft) -> object:
    """All that the procedure's plan depends on. An agenda serves for as long as this stays the same."""
    history, setup = draft.history, draft.setup
    last = next((row.row for row in reversed(history.rows) if row.record in _SHAPING), 0)
    skipped_rods = {key for key in history.skipped if not key.frequency}
    return last, skipped_rods, setup.plane, setup.chosen, setup.frequencies
