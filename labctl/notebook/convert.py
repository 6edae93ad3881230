"""A reduction as a pandas DataFrame, or as a scikit-rf Network."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from labctl.errors import InputError
from labctl.export.document import results_document
from labctl.export.files import result_rows
from labctl.export.touchstone import reflections_by_frequency
from labctl.language import Message
from labctl.reduction.results import Reduction

if TYPE_CHECKING:
    import pandas

    from labctl.comparison import Comparison


def to_frame(reduction: Reduction, comparison: "Comparison | None" = None) -> "pandas.DataFrame":
    """A row for each point, with the columns of results.csv. An unknown number is NaN."""
    import pandas

    header, *rows = result_rows(results_document(reduction, comparison))
    frame = pandas.DataFrame(rows, columns=header)
    return frame.astype({name: float for name in frame if frame[name].isna().all()})


def to_network(reduction: Reduction, antenna: str | None = None) -> Any:
    """One antenna's reflection by rising frequency, as its .s1p file has it."""
    try:
        skrf = import_module("skrf")
    except ImportError as error:
        raise ImportError(str(Message("point.no_skrf")), name="skrf") from error
    names = list(dict.fromkeys(each.point.antenna for each in reduction.results))
    if antenna is None and len(names) == 1:
        (antenna,) = names
    if antenna not in names:
        raise InputError(Message("point.which_antenna", names=", ".join(map(repr, names))))
    z0 = reduction.dataset.z0
    points = reflections_by_frequency(
        (each for each in reduction.results if each.point.antenna == antenna), z0
    )
    if not points:
        raise InputError(Message("point.no_network", antenna=antenna))
    return skrf.Network(
        frequency=skrf.Frequency.from_f(list(points), unit="Hz"),
        s=[sum(each) / len(each) for each in points.values()],
        z0=z0,
        name=antenna,
        comments="simulated: yes" if reduction.dataset.simulated else "",
    )
