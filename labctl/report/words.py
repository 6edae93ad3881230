"""The report's words and numbers, in one language."""

import math
import re
from dataclasses import dataclass
from typing import Any

from labctl.language import Language, Message, antenna_name, catalogue
from labctl.report.document import Box, Cell, Table
from labctl.rounding import with_uncertainty

_MINUS = re.compile(r"(?<![^\s(])-(?=[0-9])")


@dataclass(frozen=True)
class Words:
    """Calling it gives an entry of the report's own catalogue."""

    language: Language

    def __call__(self, key: str, /, **values: Any) -> str:
        return self.tell(Message(f"report.{key}", **values))

    def of(self, kind: str, name: str) -> str:
        """The words for a term, tolerance, method or role; its own name, where the catalogue has none."""
        return self(f"{kind}_{name}") if f"{kind}_{name}" in catalogue("report") else name.replace("_", " ")

    def name(self, antenna: str) -> str:
        return antenna_name(antenna, self.language)

    def tell(self, message: Message) -> str:
        """A message from elsewhere, whole."""
        return _MINUS.sub("−", message.text(self.language))

    def fact(self, message: Message) -> str:
        """What a message states, without its advice to the operator, which has no place in a text to hand in."""
        return _MINUS.sub("−", message.fact(self.language))

    def sentence(self, message: Message) -> str:
        """A message's fact with a full stop, and with a capital unless it begins with a symbol or a file's name."""
        text = self.fact(message).removesuffix(".")
        return text and re.sub(r"^[a-zà-ú](?=[a-zà-ú']*[,:]? )", lambda first: first[0].upper(), text) + "."

    def notes(self, table: Table) -> list[str]:
        """What is printed under a table."""
        shown, count = (sum(not row.label for row in rows) for rows in (table.shown, table.rows))
        thinned = self("thinned", shown=shown, count=count, name=table.name) if shown < count else ""
        return [each for each in (thinned, table.note) if each]

    def cell(self, cell: Cell) -> str:
        if isinstance(cell, Box):
            return " ".join(cell.text.split())
        return cell if isinstance(cell, str) else self.number(cell.value, cell.decimals, cell.u)

    def number(self, value: float | None, decimals: int = 2, u: float | None = None) -> str:
        """Rounded to its uncertainty where it has one, with a true minus sign."""
        if value == math.inf:
            return "∞"
        return with_uncertainty(value, u, self.language, decimals).replace("-", "−")
