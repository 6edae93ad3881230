import zipfile

import openpyxl
import pytest

from labctl.cells import source
from labctl.cells.reader import read_grids, text_grid
from labctl.cells.table import read_table
from labctl.errors import InputError

ODS = (
    '<o:document-content xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0" '
    'xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0" '
    'xmlns:x="urn:oasis:names:tc:opendocument:xmlns:text:1.0">'
    '<o:body><o:spreadsheet><t:table t:name="one">{}</t:table></o:spreadsheet></o:body></o:document-content>'
)
NUMBER = '<t:table-cell o:value-type="float" o:value="1.5" {}><x:p>2</x:p></t:table-cell>'


def ods(path, rows):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", ODS.format(rows))
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(
    ("delimiter", "mark", "end"), [(",", ".", "\n"), (";", ",", "\r\n"), ("\t", ",", "\r")]
)
def test_a_table_in_any_encoding_and_dialect(tmp_path, encoding, delimiter, mark, end):
    text = "Título, com vírgula\n# nota\nÂngulo|Ganho\n\n1:5|2:125\n"
    path = tmp_path / "table.csv"
    path.write_bytes(text.translate({ord("|"): delimiter, ord(":"): mark, 10: end}).encode(encoding))
    table = read_table(path)
    assert table.columns == ("ângulo", "ganho")
    assert [(row.line, row.number("ângulo"), row.number("ganho")) for row in table] == [(5, 1.5, 2.125)]


def test_a_declared_delimiter_and_aligned_columns():
    assert text_grid('sep=|\na|b\n="1"|2', "f").rows[1] == (3, ("1", "2"))
    assert text_grid("  a    b   c\n 1,5  2,5  3\n", "f").rows[1].cells == ("1,5", "2,5", "3")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"a,b\n1,2,5\n", "row 2: the row's cells do not line up"),
        (b"a;b\n1;1.024\n", "row 2, column 'b'.*--decimal"),
        (b"a b c\n1 2 3\n1 3\n", "row 3: the row's cells"),
        (b"a,b\n1,2cm\n", "not a number"),
        (b'a,b\n"1,2\n3,4\n', "row 2: a quotation mark is opened"),
        (b"1,2\n3,4\n", "no row of column names"),
        (b"b,B\n1,2\n", "same quantity"),
        (b" \n", "empty"),
        (b"\x89PNG\0\0\0\rIHDR" + bytes(range(256)), "not text"),
        (b"PK\x03\x04 cut short", "cannot be opened as a workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be opened as a workbook"),
        (b"a,b\n" + b"1,2\n" * source.MAX_ROWS, "limit of 250000 rows"),
        (b"a," * 2000, "1024 columns"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_refusals_name_the_cause(tmp_path, content, cause):
    path = tmp_path / "table.csv"
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        [row.number("b") for row in read_table(path)]


def test_size_limits(tmp_path):
    big, packed, far = tmp_path / "big.csv", tmp_path / "packed.xlsx", tmp_path / "far.xlsx"
    with big.open("wb") as file:
        file.truncate(source.MAX_BYTES + 1)
    with (
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a", "w") as member,
    ):
        for _ in range((source.MAX_UNPACKED_BYTES >> 20) + 1):
            member.write(bytes(2**20))
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD1048576"] = 1
    workbook.save(far)
    repeated = ods(
        tmp_path / "r.ods",
        f'<t:table-row t:number-rows-repeated="999999999">{NUMBER.format("")}</t:table-row>',
    )
    for path, cause in {big: "32 MB", packed: "unpacks", far: "limit of", repeated: "limit of"}.items():
        with pytest.raises(InputError, match=cause):
            read_grids(path)


def test_open_document_repeats_merges_and_exact_values(tmp_path):
    rows = (
        '<t:table-row t:number-rows-repeated="2"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>'
        '<t:table-row><t:table-cell t:number-rows-spanned="9"><x:p>fino</x:p>'
        "<o:annotation><x:p>a remark</x:p></o:annotation></t:table-cell>"
        + NUMBER.format('t:number-columns-repeated="2"')
        + f"</t:table-row><t:table-row><t:covered-table-cell/>{NUMBER.format('')}</t:table-row>"
        "<t:table-row><t:table-cell><x:p>grosso</x:p></t:table-cell></t:table-row>"
        '<t:table-row t:number-rows-repeated="1048000"><t:table-cell/></t:table-row>'
    )
    (grid,) = read_grids(ods(tmp_path / "a.ods", rows))
    assert grid.rows == ((3, ("fino", 1.5, 1.5)), (4, ("fino", 1.5)), (5, ("grosso",)))


def test_a_workbooks_dates_are_no_numbers_and_hidden_tabs_are_left_out(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active["B3"], workbook.active["C3"] = 46000, True
    workbook.active["B3"].number_format = "dd/mmm"
    hidden = workbook.create_sheet("old")
    hidden["A1"], hidden.sheet_state = 1, "hidden"
    workbook.save(tmp_path / "a.xlsx")
    (grid,) = read_grids(tmp_path / "a.xlsx")
    assert grid.rows == ((3, ("", "2025-12-09", "True")),)


def test_an_open_document_formula_without_a_value_is_marked(tmp_path):
    rows = f'<t:table-row>{NUMBER.format("") * 2}<t:table-cell t:formula="of:=1+1"><x:p/></t:table-cell></t:table-row>'
    assert read_grids(ods(tmp_path / "a.ods", rows))[0].formulas == {(1, 2)}
