"""Questions about the bench itself: its scale, its plate, its short and its matched load."""

from drivers.operator import Question
from labctl.dataset import SHORT_KINDS, WORST_MATCH
from labctl.geometry import plane_text
from labctl.runner.corrections import StartOver
from labctl.runner.dialogue.prompter import Task
from labctl.runner.recorder import Recorder
from labctl.runner.settings import log_reference
from labctl.session.entries import YES_NO
from labctl.session.rows import LogRow

_PLATE = (0.05, 10.0)
"""The least and the most that a plate's side may be, in metres. Beyond these it was typed in another unit."""


def ask_scale(recorder: Recorder, task: Task) -> None:
    """Ask which way the scale grows, unless the log says."""
    if "scale" not in recorder.history.settings:
        with recorder.prompter.working_on(task):
            toward_generator = recorder.prompter.ask(Question("scale_direction", unit=YES_NO))
        direction = "toward-generator" if toward_generator else "toward-load"
        recorder.typed = recorder.log(LogRow(record="scale", text=direction)).row


def ask_set_up(recorder: Recorder, has_plane: bool) -> None:
    """Ask for the plate's size and the kind of short. Either may be left blank. A plate starts the plan over."""
    ask, length = recorder.prompter.ask, None
    with recorder.prompter.working_on(Task(skip=(LogRow(record="set_up_skipped"),))):
        if not has_plane and (length := ask(Question("plate_length", {}, "mm", *_PLATE))):
            width = ask(Question("plate_width", {}, "mm", *_PLATE))
            recorder.session.update(plane=plane_text((length, width) if width else length))
        while "short_kind" not in recorder.history.settings:
            kind = ask(Question("short_kind", {}, f"1-{len(SHORT_KINDS)}", 1, len(SHORT_KINDS)))
            if kind is None or kind == round(kind):
                log_reference(recorder, "short_kind", kind and SHORT_KINDS[round(kind) - 1])
    if length:
        raise StartOver


def ask_match(recorder: Recorder) -> None:
    """Ask for the worst VSWR that the matched load is rated for, unless the log says. It may be left blank."""
    if "match_vswr" not in recorder.history.settings:
        with recorder.prompter.working_on(Task(skip=(LogRow(record="match_vswr"),))):
            rated = recorder.prompter.ask(Question("match_vswr", {}, ":1", 1, WORST_MATCH))
        log_reference(recorder, "match_vswr", rated)
