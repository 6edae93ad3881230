"""The person at the bench, as drivers see them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol


@dataclass(frozen=True)
class Question:
    """Something to do and, if there is a `unit`, a number to report.

    `key` names the wording in the prompt catalogue, and `values` (SI) fill it in. A key that the catalogue
    lacks is shown as it is. `unit` is the one assumed for a bare number (mm, cm, dB), or `yes/no`. The answer and its
    limits `low` and `high` are SI.
    """

    key: str
    values: Mapping[str, Any] = field(default_factory=dict)
    unit: str | None = None
    low: float | None = None
    high: float | None = None


class Operator(Protocol):
    def ask(self, question: Question) -> float | None:
        """Return when it is done, with the number if one was asked for."""


def ask_number(operator: Operator, question: Question) -> float:
    while (answer := operator.ask(question)) is None:
        pass
    return answer
