import csv
import io
import zipfile
from functools import cache
from typing import ClassVar
from xml.sax.saxutils import escape

import numpy as np
import openpyxl
import pytest


@pytest.fixture(scope="session")
def handout(clean):
    """The 12 points as rows of the handout's table, without labels."""
    rows = []
    for row in csv.DictReader(clean.splitlines()[2:]):
        f, stub, short, short_db, load, load_db = (float(value) for value in list(row.values())[5:])
        short_ratio, load_ratio = (round(10 ** (db / 20), 2) for db in (short_db, load_db))
        rows.append(
            [f, round(29979.2458 / f, 1), stub, short, short_db, short_ratio, load, load_db, load_ratio]
        )
    return rows


class Experiment:
    """Readings of known loads on a lossy line, worked out from the line's voltage and not by labctl's formulas."""

    LOADS: ClassVar = {
        "thin": {
            748: 21.7 - 69.5j,
            818: 28.2 - 33.8j,
            888: 35.8 - 0.9j,
            958: 44.6 + 29.5j,
            1028: 54.6 + 57.7j,
        },
        "thick": {
            690: 18.3 - 69.8j,
            782: 26.4 - 32.4j,
            874: 36.4 + 1j,
            966: 48.6 + 31.1j,
            1058: 63.3 + 58.4j,
        },
        "second": {748: 14 - 52j, 818: 17 - 21j, 888: 22 + 9j, 958: 29 + 38j, 1028: 38 + 66j},
    }

    def __init__(self, z0=50, sign=1, cutoff=0, times=1):
        """`sign` is 1 for a scale that grows toward the generator. `times` scales every frequency."""
        self.z0, self.sign, self.cutoff, self.times = z0, sign, cutoff, times

    def wavelength(self, f):
        return 29979.2458 / ((f * self.times) ** 2 - self.cutoff**2) ** 0.5

    def voltage(self, f, z, x):
        """|V| at `x` cm on the scale, whose zero is 61 cm from the load, or 111 cm if it grows toward it."""
        distance = 61 + x if self.sign > 0 else 111 - x
        returned = (0.93 - f * 3e-5) * (z - self.z0) / (z + self.z0)
        return abs(1 + returned * np.exp(-4j * np.pi * distance / self.wavelength(f)))

    @cache  # noqa: B019
    def wave(self, f, z):
        x = np.linspace(0, 0.5, 2001) * self.wavelength(f) + 8 / self.times
        voltage = self.voltage(f, z, x)
        return x[voltage.argmin()], voltage.max(), voltage.min()

    def rows(self, name):
        """For each frequency, every quantity that a table may hold, by a short name."""
        for f, z in self.LOADS[name].items():
            length = self.wavelength(f)
            row = {"f": f * self.times, "ghz": f * self.times / 1000, "lam": length, "half": length / 2}
            for side, load in (("s", 0), ("l", z), ("p", self.LOADS["second"].get(f, 1))):
                x, high, low = self.wave(f, load)
                row |= {
                    f"{side}x": x,
                    f"{side}mm": 10 * x,
                    f"{side}x2": x + length / 2,
                    f"{side}s": high / low,
                }
                row |= {
                    f"{side}db": 20 * np.log10(high / low),
                    f"{side}hi": 300 * high**2,
                    f"{side}lo": 300 * low**2,
                }
                row |= {f"{side}top": 20 * np.log10(high) - 20, f"{side}dip": 20 * np.log10(low) - 20}
            size = abs((z - self.z0) / (z + self.z0))
            row |= {"cs": (1 + size) / (1 - size), "cdb": 20 * np.log10((1 + size) / (1 - size)), "rho": size}
            row |= {
                "d": row["lx"] - row["sx"],
                "r": z.real,
                "x": z.imag,
                "z": abs(z),
                "deg": np.angle(z, deg=True),
            }
            row["free"] = 29979.2458 / row["f"]
            digits = 3 if self.times > 1 else 2
            yield {
                key: round(float(each), 3 if key in ("ghz", "slo") else digits) for key, each in row.items()
            }

    def scan(self, f, z, start=0.0):
        for x in np.arange(start, start + 39, 1.5):
            voltage = float(self.voltage(f, z, x))
            levels = {
                "mv": 20 * voltage**2,
                "db": 20 * np.log10(voltage) - 10,
                "down": 7 - 20 * np.log10(voltage),
            }
            yield {"x": x, "mm": 10 * x, "v": voltage} | {
                key: round(float(each), 3) for key, each in levels.items()
            }


@pytest.fixture(scope="session")
def experiment():
    return Experiment


@pytest.fixture
def save(tmp_path):
    """Write tabs of rows as a file of any format. In a text file the tabs follow one another."""

    def save(tabs, form, merges=()):
        path = tmp_path / f"typed.{form.removesuffix('-br')}"
        if form == "xlsx":
            workbook = openpyxl.Workbook()
            workbook.remove(workbook.active)
            for name, rows in tabs.items():
                tab = workbook.create_sheet(name)
                for row in rows:
                    tab.append([None if cell == "" else cell for cell in row])
                for cells in merges:
                    tab.merge_cells(cells)
            workbook.save(path)
        elif form == "ods":
            with zipfile.ZipFile(path, "w") as archive:
                archive.writestr("content.xml", _open_document(tabs))
        else:
            rows = [row for own in tabs.values() for row in (*own, [])]
            path.write_text(_text(rows, form), encoding="utf-8")
        return path

    return save


def _open_document(tabs):
    def cell(value):
        number = "" if isinstance(value, str) else f' office:value-type="float" office:value="{value}"'
        return f"<table:table-cell{number}><text:p>{escape(str(value))}</text:p></table:table-cell>"

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in tabs.items()
    )
    names = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    return f"<office:document {names}><office:spreadsheet>{tables}</office:spreadsheet></office:document>"


def _text(rows, form):
    mark = "," if form.endswith("-br") else "."
    rows = [
        [cell if isinstance(cell, str) else f"{cell:g}".replace(".", mark) for cell in row] for row in rows
    ]
    width = max(map(len, rows))
    if form == "md":
        lines = []
        for row, before in zip(rows, [[], *rows], strict=False):
            lines.append(
                "| " + " | ".join(c.replace("|", "\\|") for c in row) + " |" if len(row) > 1 else "".join(row)
            )
            lines += ["|" + ":--:|" * len(row)] if len(row) > 1 >= len(before) else []
        return "\n".join(lines)
    if form == "txt":
        widths = [max(len(row[at]) for row in rows if len(row) > max(at, 1)) + 3 for at in range(width)]
        return "\n".join("".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    out = io.StringIO()
    delimiter = "\t" if form == "tsv" else ";" if mark == "," else ","
    padded = rows if form == "tsv" else ([*row, *[""] * (width - len(row))] for row in rows)
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(padded)
    return out.getvalue()
