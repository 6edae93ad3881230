"""Results as Python and Jupyter show them: one line, or a small table."""

from collections.abc import Iterable, Sequence
from html import escape

from labctl.reduction.results import Estimate, Reduction, Result
from labctl.rounding import UNKNOWN, fixed, with_uncertainty

_MOST_ROWS, _MOST_NAMES, _LONGEST_NAME = 30, 4, 40


def _name(text: str) -> str:
    return repr(text if len(text) <= _LONGEST_NAME else "…" + text[1 - _LONGEST_NAME :])


def _parts(result: Result) -> tuple[str, str]:
    """R and X, or what stands in for them."""
    z, u = result.impedance, result.uncertainty
    if z is None:
        return UNKNOWN if result.r_below is None else f"< {result.r_below:.2g}", fixed(result.reactance, 1)
    u_r, u_x = (u.u_r, u.u_x) if u else (None, None)
    return with_uncertainty(z.real, u_r), with_uncertainty(z.imag, u_x)


def one_line(shown: Result | Reduction) -> str:
    if isinstance(shown, Reduction):
        names = [_name(each.antenna) for each in shown.resonances]
        names[_MOST_NAMES:] = ["…"] * (len(names) > _MOST_NAMES)
        source = _name(shown.dataset.source) + " (simulated)" * shown.dataset.simulated
        counts = f"{len(shown.results)} points of {', '.join(names) or 'no antenna'}; {len(shown.warnings)} warnings"
        return f"<Reduction of {source}: {counts}>"
    point, (r, x) = shown.point, _parts(shown)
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
    rows = [
        [
            each.point.antenna,
            f"{each.point.frequency / 1e6:.9g}" if each.point.frequency else UNKNOWN,
            fixed(each.vswr_corrected, 2),
            *_parts(each),
            "; ".join(map(str, each.flags)),
        ]
        for each in results[:_MOST_ROWS]
    ]
    rows += [[f"… {len(results) - _MOST_ROWS} more"]] * (len(results) > _MOST_ROWS)
    points = _table(["antenna", "f (MHz)", "VSWR", "R (Ω)", "X (Ω)", "flags"], rows)
    if not isinstance(shown, Reduction):
        return points
    found = [[e.antenna, _estimate(e.f0, 1e6), _estimate(e.q)] for e in shown.resonances[:_MOST_ROWS] if e.f0]
    return f"<p>{escape(one_line(shown)[1:-1])}</p>{points}{_table(['antenna', 'f0 (MHz)', 'Q'], found) * bool(found)}"
