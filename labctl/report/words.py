"""The report's words and numbers, in one language."""

import math
from dataclasses import dataclass
from typing import Any

from labctl.language import Language, Message, antenna_name, catalogue
from labctl.report.document import Cell
from labctl.rounding import with_uncertainty


@dataclass(frozen=True)
class Words:
    language: Language

    def __call__(self, key: str, /, **values: Any) -> str:
        """An entry of the report's own catalogue."""
        return Message(f"report.{key}", **values).text(self.language)

    def of(self, kind: str, name: str) -> str:
        """The words for a term, tolerance, method or role; its own name, where the catalogue has none."""
        return self(f"{kind}_{name}") if f"{kind}_{name}" in catalogue("report") else name.replace("_", " ")

    def name(self, antenna: str) -> str:
        return antenna_name(antenna, self.language)

    def tell(self, message: Message) -> str:
        """A message from elsewhere."""
        return message.text(self.language)

    def sentence(self, message: Message) -> str:
        text = self.tell(message)
        return f"{text[0].upper()}{text[1:]}."

    def cell(self, cell: Cell) -> str:
        return cell if isinstance(cell, str) else self.number(cell.value, cell.decimals, cell.u)

    def number(self, value: float | None, decimals: int = 2, u: float | None = None) -> str:
        """Rounded to its uncertainty where it has one, with a true minus sign."""
        if value == math.inf:
            return "∞"
        return with_uncertainty(value, u, self.language, decimals).replace("-", "−")
