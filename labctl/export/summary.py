"""Many files' results side by side: one line for each antenna, or for a file that failed."""

from collections import defaultdict

from labctl.export.columns import Fields

_OWN = ("f0_hz", "u_f0_hz", "q", "u_q")
_IMPEDANCE = ("r_ohm", "u_r_ohm", "x_ohm", "u_x_ohm")
_OF_FILE = ("scale", "scale_inferred", "simulated")
_COLUMNS = ("source", "antenna", "points", "flagged", *_OWN, *_IMPEDANCE, *_OF_FILE, "warnings", "error")


def summary_lines(document: Fields) -> list[Fields]:
    """A line for each antenna of one file. Its impedance is that at resonance, or that of its only point."""
    rows: defaultdict[str, list[Fields]] = defaultdict(list)
    for row in document["rows"]:
        rows[row["antenna"]].append(row)
    lines = []
    for antenna in document["antennas"]:
        own = rows[antenna["antenna"]]
        known = document | antenna | (own[0] if len(own) == 1 else {})
        counts = {
            "points": len(own),
            "flagged": sum(bool(row["flags"]) for row in own),
            "warnings": len(document["warnings"]),
        }
        lines.append({name: known.get(name) for name in _COLUMNS} | counts)
    return lines or [
        {name: document.get(name) for name in _COLUMNS} | {"points": 0, "warnings": len(document["warnings"])}
    ]


def failure_line(source: str, error: str) -> Fields:
    return dict.fromkeys(_COLUMNS) | {"source": source, "error": error}


def combined_document(documents: list[Fields], failures: list[Fields]) -> Fields:
    """The fields that one file's document has, over all files, each row and antenna naming its `source`."""
    return {
        **{
            name: [{"source": each["source"]} | record for each in documents for record in each[name]]
            for name in ("rows", "antennas")
        },
        "warnings": [f"{each['source']}: {text}" for each in documents for text in each["warnings"]]
        + [failure["error"] for failure in failures],
        "files": [
            {name: value for name, value in each.items() if name not in ("rows", "antennas")}
            for each in documents
        ],
        "failed": [{name: failure[name] for name in ("source", "error")} for failure in failures],
    }
