"""Tables written in Markdown or LaTeX, as rows of plain cells."""

import re
from collections.abc import Iterator

from labctl.cells.grid import GridRow, Spans, clean

_RULE = re.compile(r"[\s|+:=─━═┼┬┴├┤┌┐└┘╞╪╡-]*(?:[-=─━═]{2}|\|\s*:?-:?\s*\|)[\s|+:=─━═┼┬┴├┤┌┐└┘╞╪╡-]*")
_BAR = re.compile(r"(?<!\\)[|│]")
_MODULUS = re.compile(r"(?<!\\)\|([^\s|0-9][^\s|]{0,9})\|")
_MATHS = re.compile(r"\$[^$]{1,80}\$")
_EMPHASIS = re.compile(r"\*+|`|(?<!\w)_+|_+(?!\w)|</?(?:b|i|em|strong|sub|sup)>")
_TABULAR = re.compile(r"\\begin\{(?:tabular|longtable|array|tblr)|^[^\n&]*&[^\n]*\\\\", re.MULTILINE)
_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_LAYOUT = re.compile(
    rf"\\begin\{{(?:tabular[x*]?|longtable|array|tblr)\}}(?:\[[^\]]*\]|{_BRACED})*"
    rf"|\\(?:begin|end|label|cline|cmidrule|usepackage|documentclass|rowcolor|cellcolor|[vh]space|sisetup)"
    rf"\*?(?:\([lr]*\)|\[[^\]]*\])*{_BRACED}(?:\[[!htbpH]*\])?"
    r"|\\(?:hline|toprule|midrule|bottomrule|centering|endhead|endfirsthead|addlinespace)\b"
)
_CAPTION = re.compile(rf"\\caption\*?({_BRACED})")
_FLOAT = re.compile(r"\\begin\{table\*?\}")
_ROW_END = re.compile(r"\\\\(?:\[[^\]]*\])?(?![^{}]*\})|\\tabularnewline")
_COLUMNS = re.compile(rf"\\multicolumn\{{([0-9]{{1,2}})\}}{_BRACED}")
_ROWS = re.compile(rf"\\multirow(?:\[\w\])?\{{-?[0-9]+\}}(?:\*|{_BRACED})")
_SYMBOLS = {
    **{"lambda": "λ", "Gamma": "Γ", "Omega": "Ω", "ohm": "Ω", "Delta": "Δ", "rho": "ρ", "theta": "θ"},
    **{"phi": "φ", "varphi": "φ", "mu": "µ", "micro": "µ", "pm": "±", "infty": "∞", "angle": "∠"},
    **{"circ": "°", "degree": "°", "times": "x", "vert": "|", "lvert": "|", "rvert": "|", "textbar": "|"},
    **{"giga": "G", "mega": "M", "kilo": "k", "centi": "c", "milli": "m", "hertz": "Hz", "metre": "m"},
    **{"meter": "m", "volt": "V", "decibel": "dB", "i": "i", "min": "min", "max": "max", "quad": " "},
    **{unit: unit for unit in ("GHz", "MHz", "Hz", "cm", "mm", "dB", "mV")},
}


def is_markdown(text: str) -> bool:
    """Whether the text has a rule between a table's headings and its rows, or rows fenced by bars."""
    lines = [line.strip() for line in text.split("\n", 400)[:400]]
    barred = [line for line in lines if _BAR.search(line)]
    fenced = sum(line[0] in "|│" and line[-1] in "|│" for line in barred)
    return any(map(_RULE.fullmatch, barred)) or (fenced > 1 and fenced == len(barred))


def is_latex(text: str) -> bool:
    return "\\" in text and bool(_TABULAR.search(text[:100_000]))


def markdown_rows(text: str) -> Iterator[GridRow]:
    """A table's rows as cells, and any other line as one cell. A bar of `|Z|` splits no heading."""
    lines = [line.strip() for line in text.split("\n")]
    width = 0
    for number, (line, following) in enumerate(zip(lines, [*lines[1:], ""], strict=True), start=1):
        if _RULE.fullmatch(line):
            continue
        cells = _between_bars(_MATHS.sub(lambda maths: _BAR.sub(r"\\|", maths[0]), line))
        if _RULE.fullmatch(following) and _BAR.search(following):
            width = len(_between_bars(following))
        if len(cells) > width > 0:
            cells = _between_bars(_MODULUS.sub(r"\\|\1\\|", line))
        if not (_BAR.match(line) or " | " in line or len(cells) == width > 1):
            cells = [line.lstrip("#>-+ ") if not re.match(r"# *\w+:", line) else line]
        yield GridRow(number, tuple(_plain_markdown(cell) for cell in cells))


def _between_bars(line: str) -> list[str]:
    cells = _BAR.split(line)
    return cells[cells[0] == "" : len(cells) - (cells[-1] == "")]


def _plain_markdown(cell: str) -> str:
    cell = re.sub(r"<br ?/?>|&nbsp;", " ", cell.replace("&#124;", "|").replace("&plusmn;", "±"))
    cell = _MATHS.sub(lambda maths: _plain_latex(maths[0]), cell)
    return clean(re.sub(r"\\(\W)", r"\1", _EMPHASIS.sub("", cell)))


def latex_rows(text: str) -> tuple[list[GridRow], Spans]:
    """The rows, and the cells that span columns. A caption goes above its table, wherever it was written."""
    rows: dict[int, tuple[str, ...]] = {}
    spans: dict[tuple[int, int], int] = {}
    pending, first, opening = "", 0, None

    def add(line: int, row: str) -> None:
        line = max(line, next(reversed(rows), 0) + 1)  # several rows may share a line
        cells: list[str] = []
        for cell in re.split(r"(?<!\\)&", row):
            width = int(wide[1]) if (wide := _COLUMNS.search(cell)) else 1
            if width > 1:
                spans[line, len(cells)] = len(cells) + width - 1
            cells += [_plain_latex(_ROWS.sub("", _COLUMNS.sub("", cell))), *[""] * (width - 1)]
        rows[line] = tuple(cells)

    for number, written in enumerate(text.split("\n"), start=1):
        line = written.lstrip("% ") if "&" not in written else written  # a comment may hold a setting
        line = re.sub(r"(?<!\\)%.*", "", line)
        if _FLOAT.search(line):
            opening = number
            rows[number] = ("",)
        if (caption := _CAPTION.search(line)) and opening:
            rows[opening], line = (_plain_latex(caption[1]),), line.replace(caption[0], "")
        *whole, rest = _ROW_END.split(_LAYOUT.sub("", line))
        for part in whole:
            add(first or number, f"{pending} {part}")
            pending, first = "", 0
        if "&" in rest or pending:
            pending, first = f"{pending} {rest}", first or number
        elif rest.strip():
            add(number, rest)
        if pending and "\\end{" in line:
            add(first, pending)
            pending, first = "", 0
    if pending:
        add(first, pending)
    return [GridRow(line, cells) for line, cells in rows.items()], spans


def _plain_latex(cell: str) -> str:
    cell = re.sub(r"\\(?:SI|qty)\{([^{}]*)\}", r"\1 ", cell)
    cell = re.sub(r"\\[td]?frac\{([^{}]*)\}\{([^{}]*)\}", r"\1/\2", cell)
    cell = re.sub(r"\\['`^~\"]|\\c(?=\{)", "", cell)
    cell = re.sub(r"\\\\|\\[,;:! ]|~|(?<!\\)_(?=\{?[^0-9{])", " ", cell)
    cell = re.sub(r"\\([A-Za-z]+)", lambda command: _SYMBOLS.get(command[1], ""), cell)
    return clean(" ".join(re.sub(r"(?<!\\)[{}$^_]|\\", "", cell).split()))
