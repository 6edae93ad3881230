"""What stands round the handout's items: the summary, the warnings and where the data came from."""

import re
from collections import Counter
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from labctl.dataset import Provenance
from labctl.export.document import keys_of
from labctl.language import Message
from labctl.reduction.results import MeasuredResonance, Result
from labctl.report.data import MHZ, MOST_DRAWN, AntennaData, ReportData, has_uncertainty
from labctl.report.document import (
    MOST_ROWS,
    Block,
    Box,
    Cell,
    Column,
    Facts,
    Heading,
    Items,
    Table,
    TableRow,
    Text,
    bullets,
    estimated,
    paragraph,
)
from labctl.report.sections.gaps import agreement, plane_words
from labctl.report.sections.readings import impedance_cells
from labctl.report.words import Words

_MOST_ALIKE = 4
"""Warnings of one kind that the page lists."""


def source_name(source: str) -> str:
    """A file's or folder's own name: the folders above it are not the reader's business."""
    return source if " + " in source and not Path(source).is_absolute() else Path(source).name or source


def banners(data: ReportData) -> list[str]:
    """What a reader must know before anything else: that the data are simulated, or the session unfinished."""
    session = data.dataset.session
    holds = {
        "simulated_banner": data.dataset.simulated,
        "simulated_overlay": data.simulated and not data.dataset.simulated,
        "partial_banner": session is not None and not session.complete,
    }
    return [data.words(key) for key, true in holds.items() if true]


def cover_lines(data: ReportData) -> list[tuple[str, str | Box]]:
    """What was not given is a box to fill in."""
    given = {"names": "; ".join(data.cover.authors), "group": data.cover.group, "date": data.cover.date}
    return [(data.words(key), text or data.box(key)) for key, text in given.items()]


def _resonance_line(found: MeasuredResonance | None, words: Words) -> str:
    if not (found and found.f0):
        return ""
    f0 = f"f₀ = {words.cell(estimated(found.f0).per(MHZ))} MHz"
    return f"{f0}; Q = {words.cell(estimated(found.q))}" if found.q else f0


def _point_line(result: Result | None, words: Words) -> str:
    return "R = {} Ω; X = {} Ω".format(*map(words.cell, impedance_cells(result, words))) if result else ""


def _headline(antenna: AntennaData, words: Words) -> list[Cell]:
    """An antenna's main result, and the same by the best estimate."""
    wanted = antenna.at_quarter_wave if antenna.part > 1 and antenna.geometry else None
    known = [each for each in antenna.known if each is wanted] or antenna.known
    if antenna.part == 1 and (line := _resonance_line(antenna.measured, words)):
        return [antenna.name, line, _resonance_line(antenna.measured.best, words)]
    if len(known) == 1:
        name = words.tell(Message("reduction.point", antenna=antenna.name, frequency=known[0].frequency))
        doubt = f" ({words('slip_key')})" if known[0].result.slip else ""
        return [name, _point_line(known[0].result, words) + doubt, _point_line(known[0].result.best, words)]
    if known:
        span = words("headline_range", count=len(known), low=known[0].frequency, high=known[-1].frequency)
        return [antenna.name, span, ""]
    return [antenna.name, words("headline_none"), ""]


def summary(data: ReportData) -> Iterator[Block]:
    """The settings, and the main results in a few lines. Make it last, when every warning is known."""
    words, measured = data.words, [each for each in data.antennas if each.measurements]
    yield Heading("", words("summary"), 2)
    yield from bullets(*map(words.fact, data.dataset.settings))
    if headlines := [_headline(each, words) for each in measured[:MOST_DRAWN]]:
        best = data.has_best
        columns = [Column(words(key), words=True) for key in ("antenna", "measured", "best")[: 2 + best]]
        rows = [TableRow(each[: 2 + best]) for each in headlines]
        notes = [words("standard_uncertainty")] * has_uncertainty(measured) + [words("best_note")] * best
        yield Table("summary", words("summary_table"), columns, rows, " ".join(notes))
    lines = [agreement(words, data.measurements) if measured else words("nothing_measured")]
    if slips := sum(each.result.slip is not None for each in data.measurements):
        lines.append(words("slips_left_out", count=slips))
    if grade := data.reduction.grade:
        lines.append(words.sentence(grade.sentence))
    if count := len(_warnings(data)):
        lines.append(words("see_warnings", count=count))
    yield from paragraph(*lines)


def _warnings(data: ReportData) -> dict[str, tuple[str, ...]]:
    return {text: keys_of(each) for each in data.warnings if (text := data.words.sentence(each))}


def warnings(data: ReportData) -> Iterator[Block]:
    words, found = data.words, _warnings(data)
    if not found:
        return
    yield Heading("", words("warnings"), 2)
    seen: Counter[tuple[str, ...]] = Counter()
    listed = []
    for text, kind in found.items():
        seen[kind] += 1
        if seen[kind] <= _MOST_ALIKE or len(found) <= MOST_ROWS // 2:
            listed.append(text)
    yield Items(listed)
    if len(listed) < len(found):
        yield Text(words("more_warnings", count=len(found) - len(listed)))


def warnings_table(data: ReportData) -> Table:
    """Every warning with its advice, for the file."""
    rows = [TableRow([each]) for each in dict.fromkeys(map(data.words.tell, data.warnings))]
    return Table("warnings", "", [Column(data.words("warnings"))], rows)


def _bench_work(session: Provenance, words: Words) -> str:
    """The time taken, and the count of readings where the log has them: a person's own never reach it."""
    minutes = session.bench_time / 60
    if session.readings:
        return words("readings_taken", count=session.readings, minutes=minutes)
    return words("time_taken", minutes=minutes) if minutes else ""


def provenance(data: ReportData) -> Iterator[Block]:
    words, dataset, session = data.words, data.dataset, data.dataset.session
    kind = "session" if session else "analyser" if data.by_analyser else "sheet"
    facts = [(words("source"), f"{source_name(dataset.source)} ({words(f'source_{kind}')})")]
    facts += [(words("overlay"), source_name(each.dataset.source)) for each in data.overlaid]
    facts.append((words("points"), str(len(dataset.points))))
    if session:
        facts += [
            (words("started"), session.started.replace("T", " ")),
            (words("method"), words.of("method", session.method)),
            (words("bench_work"), _bench_work(session, words)),
            *(
                (words.of("role", role), re.sub("(manual: )?worked by hand", words("by_hand"), identity))
                for role, identity in session.instruments.items()
            ),
            (words("recorded_by"), session.program_version and f"labctl {session.program_version}"),
        ]
    if dataset.standards:
        facts.append((words("calibration"), source_name(dataset.standards.source)))
    if dataset.geometries:
        planes = dict.fromkeys(
            plane_words(each.plane, words) for each in dataset.geometries.values() if each.plane
        )
        used = {"model": words(f"model_{data.model}"), "plane": "; ".join(planes)}
        facts.append((words("theory"), words("theory_used_plane" if planes else "theory_used", **used)))
    facts.append((words("reduced_by"), f"labctl {version('labctl')}"))
    yield Heading("", words("provenance"))
    yield Facts([(name, value) for name, value in facts if value])
    unsaid = (each for each in data.reduction.notes if each.key != "grade.sentence")  # that is in the summary
    if notes := list(dict.fromkeys(filter(None, map(words.fact, unsaid)))):
        yield Text(words("understood"))
        yield Items(notes)
