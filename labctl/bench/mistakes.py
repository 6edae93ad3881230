"""What pydantic finds wrong with some settings, as a Message."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import ValidationError

from labctl.errors import LabError
from labctl.language import Message

_WITH_VALUES = (
    "greater_than", "greater_than_equal", "less_than", "less_than_equal", "finite_number", "too_long", "too_short",
    "string_too_long", "string_too_short", "string_pattern_mismatch",
)  # fmt: skip
_TYPES = {"tuple": "list", "dict": "table", "model": "table"} | {
    name: name for name in ("float", "int", "bool", "string", "list")
}


def explain(error: ValidationError, known: Iterable[str], table: str = "") -> Message:
    """One line on the first mistake. A misspelt key comes before the missing one that it causes."""
    first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    head, *rest = [*([table] if table else []), *map(str, first["loc"])] or [""]
    where = " ".join([f"[{head}]", *rest])
    if first["type"] == "extra_forbidden":
        names = list(known)
        if close := difflib.get_close_matches(str(first["loc"][-1]), names, n=1):
            return Message("setting.misspelt", where=where, near=close[0])
        return Message("setting.unknown", where=where, names=", ".join(names))
    if first["type"] == "missing":
        return Message("setting.missing" if rest else "setting.missing_role", where=where)
    return Message("setting.in_source", source=where, what=fault(first))


def fault(found: Mapping[str, Any]) -> Message | str:
    """What is wrong with the value in one of a ValidationError's `errors()`."""
    kind, values = found["type"], found.get("ctx", {})
    if kind == "value_error":
        error = values["error"]
        said = error.message if isinstance(error, LabError) else next(iter(error.args), None)
        return said if isinstance(said, Message | str) else str(error)
    if kind == "literal_error":
        return Message("setting.literal_error", expected=values["expected"].replace(" or ", ", "))
    if kind in _WITH_VALUES:
        return Message(f"setting.{kind}", **values)
    if wanted := _TYPES.get(kind.partition("_")[0]):
        return Message(f"setting.{wanted}")
    return Message("setting.other", text=found["msg"])
