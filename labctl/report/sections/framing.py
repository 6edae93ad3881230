"""What stands round the handout's items: the summary, the warnings and where the data came from."""

from collections import Counter
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from labctl.dataset import Provenance
from labctl.export.document import keys_of
from labctl.report.data import MHZ, MOST_DRAWN, AntennaData, ReportData, by_analyser
from labctl.report.document import MOST_ROWS, Block, Column, Facts, Heading, Items, Table, TableRow, Text
from labctl.report.sections.plane import plane_words
from labctl.report.sections.readings import impedance_cells
from labctl.report.words import Words

_HEADLINE_FINDINGS = (
    "comparison.agreement",
    "comparison.found",
    "comparison.found_together",
    "comparison.unexplained",
)
_MOST_ALIKE = 4
"""Warnings of one kind that the page lists."""


def source_name(source: str) -> str:
    """A file's or folder's own name: the folders above it are not the reader's business."""
    return Path(source).name or source


def banners(data: ReportData) -> list[str]:
    """What a reader must know before anything else: that the data are simulated, or the session unfinished."""
    session = data.dataset.session
    holds = {
        "simulated_banner": data.dataset.simulated,
        "simulated_overlay": data.simulated and not data.dataset.simulated,
        "partial_banner": session is not None and not session.complete,
    }
    return [data.words(key) for key, true in holds.items() if true]


def cover_lines(data: ReportData) -> list[tuple[str, str]]:
    words, cover = data.words, data.cover
    return [
        (words("names"), "; ".join(cover.authors)),
        (words("group"), cover.group),
        (words("date"), cover.date),
    ]


def _headline(antenna: AntennaData, words: Words) -> str:
    found = antenna.measured
    if found.f0 and found.resistance:
        f0 = words.number(found.f0.value / MHZ, 2, found.f0.u and found.f0.u / MHZ)
        parts = [f"f₀ = {f0} MHz", f"R(f₀) = {words.number(found.resistance.value, 1, found.resistance.u)} Ω"]
        if found.q:
            parts.append(words("headline_q", q=words.number(found.q.value, 2, found.q.u)))
        return "; ".join(parts)
    known = antenna.known
    if len(known) == 1:
        r, x = (words.cell(each) for each in impedance_cells(known[0].result, words))
        doubt = f" ({words('slip_key')})" if known[0].result.slip else ""
        return words("headline_point", r=r, x=x, frequency=known[0].frequency) + doubt
    if known:
        return words("headline_range", count=len(known), low=known[0].frequency, high=known[-1].frequency)
    return words("headline_none")


def summary(data: ReportData) -> Iterator[Block]:
    """The main results in a few lines. Make it last, when every warning is known."""
    words, measured = data.words, [each for each in data.antennas if each.measurements]
    yield Heading("", words("summary"), 2)
    if measured:
        yield Facts([(each.name, _headline(each, words)) for each in measured[:MOST_DRAWN]])
    lines = [] if measured else [words("nothing_measured")]
    if comparison := data.comparison:
        lines += [words.fact(each) for each in comparison.findings if each.key in _HEADLINE_FINDINGS]
    if slips := sum(each.result.slip is not None for each in data.measurements):
        lines.append(words("slips_left_out", count=slips))
    if grade := data.reduction.grade:
        lines.append(words.sentence(grade.sentence))
    if any(each.result.uncertainty for each in data.measurements):
        lines.append(words("standard_uncertainty"))
    if count := len(_warnings(data)):
        lines.append(words("see_warnings", count=count))
    if lines:
        yield Text(" ".join(lines))


def _warnings(data: ReportData) -> dict[str, tuple[str, ...]]:
    return {text: keys_of(each) for each in data.warnings if (text := data.words.fact(each))}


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


def _instrument(identity: str, words: Words) -> str:
    return identity.replace("manual: worked by hand", words("by_hand")).replace(
        "worked by hand", words("by_hand")
    )


def provenance(data: ReportData) -> Iterator[Block]:
    words, dataset, session = data.words, data.dataset, data.dataset.session
    kind = "session" if session else "analyser" if by_analyser(data.measurements) else "sheet"
    facts = [(words("source"), f"{source_name(dataset.source)} ({words(f'source_{kind}')})")]
    facts += [(words("overlay"), source_name(each.dataset.source)) for each in data.overlaid]
    facts.append((words("points"), str(len(dataset.points))))
    if session:
        facts += [
            (words("started"), session.started.replace("T", " ")),
            (words("method"), words.of("method", session.method)),
            (words("bench_work"), _bench_work(session, words)),
            *(
                (words.of("role", role), _instrument(identity, words))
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
    if notes := list(dict.fromkeys(filter(None, map(words.fact, data.reduction.notes)))):
        yield Text(words("understood"))
        yield Items(notes)
