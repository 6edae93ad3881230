"""A sheet that was dropped on the page: the file as it came, and beside it how to read it and what was corrected."""

from collections.abc import Callable, Mapping
from pathlib import Path

from pydantic import Field, ValidationError

from labctl.bench.mistakes import explain
from labctl.dataset import Dataset, Reflection
from labctl.errors import InputError
from labctl.geometry import TWO_RODS, plane_text
from labctl.inputs.reader import read_data
from labctl.language import ENGLISH, Message
from labctl.reduction.standards import standard_of
from labctl.report.own_words import read_words, save_words
from labctl.session.setup import replace_text
from labctl.sheets.words import role_of
from labctl.table.cells import Cell, Contents, Entries, Held, reference_cells
from labctl.table.sheet import mend, sheet_lines, with_corrections
from labctl.web.forms import Sheet

SHEET_NAME = "sheet.json"
_SIZES = ("height", "diameter")
_HOW_TO_READ = {"columns", "tab", "cell_range", "z0", "detector_exponent", "frequency"}


class KeptSheet(Sheet):
    """How to read a sheet, with the `corrections` to its cells and who its authors are."""

    corrections: dict[str, float] = Field(default_factory=dict)
    group: str = ""
    authors: str = ""


class DroppedSheet:
    """The sheet in a `folder`, as a table. `folder_named` finds a calibration among the page's sessions.

    An instructor's `shared` settings win over the sheet's own.
    """

    def __init__(
        self, folder: Path, folder_named: Callable[[str], Path], shared: Mapping[str, str] | None = None
    ) -> None:
        self.folder, self._folder_named, self._shared = folder, folder_named, {} if shared is None else shared
        self._read: tuple[str, Dataset] | None = None

    def stamp(self) -> object:
        return (self.folder / SHEET_NAME).read_bytes(), dict(self._shared)

    @property
    def form(self) -> KeptSheet:
        return KeptSheet.model_validate_json((self.folder / SHEET_NAME).read_bytes())

    @property
    def title(self) -> str:
        return " ".join(each.name for each in (self.folder / "input").glob("[!.~]*"))

    def keep(self, form: Sheet) -> None:
        replace_text(self.folder / SHEET_NAME, form.model_dump_json(indent=1))

    def dataset(self) -> Dataset:
        """The sheet's points, as corrected."""
        form = self.form
        return with_corrections(self._as_written(form), form.corrections)

    def contents(self) -> Contents:
        form, dataset = self.form, self.dataset()
        shapes = {
            name: dataset.geometries.get(name)
            for name in dict.fromkeys(p.antenna for p in dataset.points if not standard_of(p))
        }
        settings = {}
        for name, shape in list(shapes.items())[:8]:
            for place, size in enumerate(_SIZES if not (shape and shape.kind in TWO_RODS) else ()):
                typed = form.dimensions.get(name, ("", ""))[place]
                settings[Cell(size, 0, name)] = Held(
                    typed or (getattr(shape, size) * 1e3 if shape else None), True
                )
        known = [shape for shape in shapes.values() if shape]
        spacing = next((shape.spacing * 1e3 for shape in known if shape.spacing), None)
        texts = {
            **({"spacing": form.spacing or spacing} if spacing or len(shapes) > 2 else {}),
            **(
                {}
                if all(isinstance(p.load, Reflection) for p in dataset.points)
                else {"scale": dataset.scale}
            ),
            "plane": self._shared.get("plane")
            or form.plane
            or next((plane_text(shape.plane) for shape in known if shape.plane), ""),
            **reference_cells(dataset),
            **form.model_dump(include={"calibration", "group", "authors"}),
        }
        return Contents(
            dataset,
            settings | {Cell(name): Held(text, True) for name, text in texts.items()},
            sheet_lines(dataset, form.corrections),
        )

    def enter(self, entries: Entries) -> None:
        form, offered = self.form, self.contents().settings
        for cell, text in entries:
            if cell not in offered:
                form.corrections = mend(form.corrections, self._as_written(form), cell, text)
            elif cell.column in _SIZES:
                for antenna in self._built_on(cell.antenna):
                    height, diameter = form.dimensions.get(antenna, ("", ""))
                    form.dimensions[antenna] = (text, diameter) if cell.column == "height" else (height, text)
            elif cell.column == "calibration":
                form.calibration = Path(text).name
            else:
                setattr(form, cell.column, text or (None if cell.column == "scale" else ""))
        try:
            form = KeptSheet.model_validate(dict(form))
        except ValidationError as error:
            raise InputError(explain(error, ())) from None
        self._as_written(form)
        self.keep(form)

    def _built_on(self, rod: str) -> list[str]:
        """A rod's own antenna, and for the thick one those that are made by adding a second rod to it."""
        shapes = self.dataset().geometries if role_of(rod) == "thick" else {}
        return [rod, *(name for name, shape in shapes.items() if shape.kind in TWO_RODS)]

    def inherit(self, earlier: "DroppedSheet") -> list[Message]:
        """Take over what was typed beside an `earlier` reading of this file. Says what had to be left behind.

        A correction is left if its row no longer reads as it did.
        """
        old = earlier.form
        form = old.model_copy(update=self.form.model_dump(include=_HOW_TO_READ), deep=True)
        form.scale = self.form.scale or old.scale
        before, after = earlier._as_written(old).points, self._as_written(form).points
        same = {row for row, (a, b) in enumerate(zip(before, after, strict=False)) if a == b}
        form.corrections = {
            name: new for name, new in old.corrections.items() if Cell.named(name).row in same
        }
        self.keep(form)
        for box, text in read_words(earlier.folder).items():
            save_words(self.folder, box, text)
        left = len(old.corrections) - len(form.corrections)
        return [Message("table.corrections_left", count=left)] if left else []

    def _as_written(self, form: KeptSheet) -> Dataset:
        """The file as the form says to read it, without the corrections."""
        form = form.model_copy(update={name: text for name, text in self._shared.items() if text})
        key = form.model_dump_json(exclude={"corrections", "group", "authors"})
        if self._read is None or self._read[0] != key:
            paths = [each for each in (self.folder / "input").glob("[!.~]*") if not each.is_symlink()]
            if len(paths) != 1:
                raise InputError(Message("request.sheet_not_kept"))
            options = form.options(ENGLISH, Path if self._shared.get("calibration") else self._folder_named)
            self._read = key, read_data(paths[0].read_bytes(), paths[0].name, options)
        return self._read[1]
