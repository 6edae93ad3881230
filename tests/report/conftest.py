import csv
from html.parser import HTMLParser

import pytest

from labctl.cli.reduce import reduce_path
from labctl.inputs.options import ReadOptions
from labctl.report.build import compose
from labctl.report.data import ReportData
from labctl.report.document import Picture, Table


class Page(HTMLParser):
    """A report as a browser would take it: its elements, its text and its tables' cells."""

    def __init__(self, path):
        super().__init__()
        self.folder, self.elements, self.pieces = path.parent, [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.pieces)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        if data.strip() and self.lasttag != "style":
            self.pieces.append(data.strip())

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.elements if attribute in attributes]

    def table(self, name, delimiter=","):
        with (self.folder / "tables" / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file, delimiter=delimiter))


@pytest.fixture(scope="session")
def read_page():
    return Page


@pytest.fixture(scope="session")
def reduced():
    return lambda path, **options: reduce_path(path, ReadOptions(**options))


@pytest.fixture(scope="session")
def clean(fixtures, reduced):
    return reduced(fixtures / "sheets" / "clean.csv")


@pytest.fixture(scope="session")
def composed():
    """A report's blocks, and its tables and pictures by name, without the cost of drawing them."""

    def make(reduction, comparison=None, overlays=(), language="en"):
        blocks = compose(ReportData(reduction, comparison, overlays, language))
        return blocks, {each.name: each for each in blocks if isinstance(each, Table | Picture)}

    return make


@pytest.fixture
def write(tmp_path):
    def make(name, *lines):
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / name

    return make
