"""Results as Python and Jupyter show them: one line, or a small table."""

from collections.abc import Iterable, Sequence
from html import escape

from labctl.export.columns import IMPEDANCE, NOTEBOOK, PointFacts, row_fields
from labctl.reduction.results import Estimate, Reduction, Result
from labctl.rounding import UNKNOWN, with_uncertainty

_MOST_ROWS, _MOST_NAMES, _LONGEST_NAME = 30, 4, 40


def _name(text: str) -> str:
    return repr(text if len(text) <= _LONGEST_NAME else "…" + text[1 - _LONGEST_NAME :])


def one_line(shown: Result | Reduction) -> str:
    if isinstance(shown, Reduction):
        names = [_name(each.antenna) for each in shown.resonances]
        names[_MOST_NAMES:] = ["…"] * (len(names) > _MOST_NAMES)
        source = _name(shown.dataset.source) + " (simulated)" * shown.dataset.simulated
        counts = f"{len(shown.results)} points of {', '.join(names) or 'no antenna'}; {len(shown.warnings)} warnings"
        return f"<Reduction of {source}: {counts}>"
    point, row = shown.point, row_fields(PointFacts(shown), "en")
    r, x = (column.cell(row, "en") for column in IMPEDANCE)
    at = f" at {point.frequency / 1e6:.9g} MHz" if point.frequency else ""
    value = "no impedance" if r == UNKNOWN else f"R {'' if r.startswith('<') else '= '}{r} Ω, X = {x} Ω"
    return f"<Result {_name(point.antenna)}{at}: {value}{', flagged' * bool(shown.flags)}>"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(each)}</{tag}>' for each in cells)}</tr>"

    # The classes keep Jupyter from reading a name between dollar signs as a formula.
    body = "".join(line("td", row) for row in rows)
    head = f"<thead>{line('th', header)}</thead>"
    return f'<table class="tex2jax_ignore mathjax_ignore">{head}<tbody>{body}</tbody></table>'


def _estimate(estimate: Estimate | None, unit: float = 1.0) -> str:
    return with_uncertainty(estimate.value / unit, estimate.u and estimate.u / unit) if estimate else UNKNOWN


def html_table(shown: Result | Reduction) -> str:
    results = shown.results if isinstance(shown, Reduction) else (shown,)
    records = (row_fields(PointFacts(each), "en") for each in results[:_MOST_ROWS])
    rows = [[column.cell(record, "en") for column in NOTEBOOK] for record in records]
    rows += [[f"… {len(results) - _MOST_ROWS} more"]] * (len(results) > _MOST_ROWS)
    points = _table([column.title("en") for column in NOTEBOOK], rows)
    if not isinstance(shown, Reduction):
        return points
    found = [[e.antenna, _estimate(e.f0, 1e6), _estimate(e.q)] for e in shown.resonances[:_MOST_ROWS] if e.f0]
    return f"<p>{escape(one_line(shown)[1:-1])}</p>{points}{_table(['antenna', 'f0 (MHz)', 'Q'], found) * bool(found)}"
