"""What results can do in a notebook. The work is in `labctl.notebook`, which is imported only when it is used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas


def _notebook(module: str) -> Any:
    return import_module(f"labctl.notebook.{module}")


class Shown:
    """Prints as one line, and in Jupyter as a table. A dataclass that takes this on needs `repr=False`."""

    def __repr__(self) -> str:
        return str(_notebook("display").one_line(self))

    def _repr_html_(self) -> str:
        return str(_notebook("display").html_table(self))


class Convertible(Shown):
    """Gives a reduction to pandas and to scikit-rf."""

    def to_frame(self, comparison: Any = None) -> "pandas.DataFrame":
        """A DataFrame with a row for each point, and the columns of results.csv. A `comparison` adds the theory."""
        frame: pandas.DataFrame = _notebook("convert").to_frame(self, comparison)
        return frame

    def to_network(self, antenna: str | None = None) -> Any:
        """One `antenna` as a scikit-rf Network, which needs that package. A lone antenna need not be named."""
        return _notebook("convert").to_network(self, antenna)
