import pytest
from hypothesis import given
from hypothesis import strategies as st

from labctl.cells.numbers import Notation, last_digit, spelling
from labctl.errors import InputError


def written(value, places, mark, group):
    return f"{value:,.{places}f}".translate({ord(","): group, ord("."): mark})


STYLES = st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0"), (".", "'")])
NUMBERS = st.lists(st.tuples(st.floats(-2e6, 2e6), st.integers(0, 4)), min_size=1, max_size=8)


@given(NUMBERS, STYLES)
def test_a_number_is_read_right_or_refused_but_never_misread(numbers, style):
    cells = [written(value, places, *style) for value, places in numbers]
    notation = Notation.of(cells)
    for cell, (value, places) in zip(cells, numbers, strict=True):
        try:
            assert notation.quantity(cell, "cell") == (round(value, places), "")
        except InputError as error:
            assert "--decimal" in str(error)


@given(NUMBERS, STYLES)
def test_a_stated_mark_reads_every_number(numbers, style):
    notation = Notation.of([], stated=style[0])
    for value, places in numbers:
        assert notation.quantity(written(value, places, *style), "cell")[0] == round(value, places)


@given(st.text("0123456789.,eE+- m−", max_size=12) | st.text(max_size=12))
def test_any_text_gives_a_finite_number_or_an_input_error(text):
    try:
        value, _ = Notation(".").quantity(text, "cell")
    except InputError as error:
        assert "cell" in str(error)
    else:
        assert abs(value) < float("inf")


@pytest.mark.parametrize(
    ("others", "cell", "value"),
    [
        (["741,7"], "1,024", 1.024),
        (["741.7"], "1.024", 1.024),
        (["1.043,2"], "1.024", 1024),
        (["741,7"], "11.4", 11.4),
        ([], "0,125", 0.125),
        ([], "7,42E+08", 7.42e8),
        ([], "−3,5", -3.5),
        ([], "７４１.７", 741.7),
    ],
)
def test_the_file_as_a_whole_settles_a_cell(others, cell, value):
    assert Notation.of([*others, cell]).quantity(cell, "cell")[0] == value


@pytest.mark.parametrize("others", [[], ["741,7"], ["741,7", "11.4"], [741.7]])
def test_a_cell_that_can_be_read_two_ways_is_refused(others):
    with pytest.raises(InputError, match="could be a decimal or 1024"):
        Notation.of([*others, "1.024"]).quantity("1.024", "cell")


@pytest.mark.parametrize("text", ["1e999", "inf", "1,2,3", "12 5", "1_000", "2026-04-11", "1/2", "1..2"])
def test_what_is_no_number(text):
    assert spelling(text) is None


def test_last_digit():
    assert [last_digit(each) for each in (34.0, 40.4, 5.82)] == [1, 0.1, 0.01]
