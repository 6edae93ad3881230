"""A class's results gathered, and the same as plain data for `--json`."""

from collections import Counter
from collections.abc import Mapping, Sequence

from labctl.classroom.groups import Z0, FailedFile, Group, group_of
from labctl.classroom.marks import marks_of, usual_rows
from labctl.classroom.medians import class_medians, class_points, far_groups
from labctl.classroom.shared import in_common, shared_difference
from labctl.export.document import Fields, all_warnings, results_document
from labctl.export.plan import COURSE_SPACING
from labctl.language import Language, Message
from labctl.reduction.formulas import impedance_from_reflection
from labctl.reduction.results import Reduction


class ClassSummary:
    """The `groups` and the files that `failed`, with the medians, who is `far` from them, and what is `shared`.

    `common` holds the warnings that every group has, once; `warnings` their texts; and
    `own_warnings` each group's others.
    """

    def __init__(self, groups: Sequence[Group], failed: Sequence[FailedFile], language: Language) -> None:
        self.groups, self.failed, self.language = groups, failed, language
        self.medians, self.points = class_medians(groups), class_points(groups)
        usual = usual_rows(groups)
        self.marks = {group: marks_of(group, usual) for group in groups}
        self.far = far_groups(groups, self.medians, self.points)
        self.difference = shared_difference(self.points)
        self.shared = list(in_common(groups, self.difference))
        said = {
            group: {each.text(language): each for each in all_warnings(group.reduction, None)}
            for group in groups
        }
        counts = Counter(text for own in said.values() for text in own)
        common = dict.fromkeys(text for text, count in counts.items() if count == len(groups) > 1)
        self.common = [Message("class.every_group", warning=said[groups[0]][text]) for text in common]
        self.warnings = [each.text(language) for each in self.common]
        self.own_warnings = {
            group: [text for text in own if text not in common] for group, own in said.items()
        }
        assumed = sum(group.spacing_assumed for group in groups)
        self.notes = [Message("class.spacing_assumed", spacing=COURSE_SPACING, count=assumed)] * bool(assumed)

    @property
    def simulated(self) -> bool:
        return any(group.reduction.dataset.simulated for group in self.groups)

    def document(self) -> Fields:
        """What `labctl class --json` prints. `docs/class.md` lists the fields."""
        language, difference = self.language, self.difference
        lines, rows = zip(*map(self._group, self.groups), strict=True) if self.groups else ((), ())
        return {
            "groups": lines,
            "failed": [
                {"group": each.name, "source": each.source, "error": each.error} for each in self.failed
            ],
            "rows": [row for own in rows for row in own],
            "medians": [
                {
                    "antenna": each.antenna,
                    "quantity": "f0_hz" if each.quantity == "f0" else "q",
                    "groups": each.groups,
                    "median": each.value,
                    "spread": each.spread,
                }
                for each in self.medians
            ],
            "shared": {
                "found": difference and difference.real,
                "reflection_rms": difference and difference.size,
                "scatter_rms": difference and difference.scatter,
                "causes": [each.name for each in difference.causes] if difference else [],
                "findings": [each.text(language) for each in self.shared],
            },
            "simulated": self.simulated,
            "notes": [each.text(language) for each in self.notes],
            "warnings": [
                *self.warnings,
                *(f"{group.name}: {text}" for group, own in self.own_warnings.items() for text in own),
                *(each.error for each in self.failed),
            ],
        }

    def _group(self, group: Group) -> tuple[Fields, list[Fields]]:
        document = results_document(group.reduction, None, self.language)
        name = {"group": group.name, "source": document["source"]}
        for point in group.points:
            if point.theory is not None:
                z = impedance_from_reflection(point.theory, Z0)
                document["rows"][point.index_in_group] |= {"r_theory_ohm": z.real, "x_theory_ohm": z.imag}
        line = name | {key: document[key] for key in ("stated_verdict", "bench", "antennas", "simulated")}
        line |= {
            "points": len(document["rows"]),
            **{key: getattr(self.marks[group], key) for key in ("right", "wrong", "missing")},
            "slips": group.slips,
            "far": [each.text(self.language) for each in self.far.get(group, ())],
            "warnings": self.own_warnings[group],
        }
        return line, [name | row for row in document["rows"]]


def summarise(reductions: Mapping[str, Reduction], language: Language = "en") -> ClassSummary:
    """The class whose groups have these names and results. Any of them may be unfinished."""
    return ClassSummary([group_of(*each) for each in reductions.items()], [], language)
