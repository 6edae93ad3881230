import pytest

from labctl.errors import InputError
from labctl.rounding import with_uncertainty
from labctl.units import LENGTH, parse_frequencies, parse_quantity


@pytest.mark.parametrize("text", ["80mm", "8,0cm", " 8.0 CM ", ",08m", "8e1mm"])
def test_a_length_as_people_type_it(text):
    assert parse_quantity(text, LENGTH, "--height") == pytest.approx(0.08)


@pytest.mark.parametrize("text", ["80", "", "mm", "1.000,5mm", "8 0mm", "nanmm", "1e999m", "80MHz"])
def test_what_is_no_length_names_its_flag(text):
    with pytest.raises(InputError, match="--height"):
        parse_quantity(text, LENGTH, "--height")


def test_a_sweep():
    assert parse_frequencies("700MHz:1GHz:4") == [7e8, 8e8, 9e8, 1e9]


@pytest.mark.parametrize("text", ["1GHz:700MHz:4", "1MHz:2MHz", "1MHz:2MHz:1", "1MHz:2MHz:9999999", "0MHz"])
def test_what_is_no_sweep(text):
    with pytest.raises(InputError, match="--freq"):
        parse_frequencies(text)


@pytest.mark.parametrize(
    ("value", "u", "text"),
    [(36.0123, 0.264, "36.01 ± 0.26"), (4012.0, 996.0, "4000 ± 1000"), (-0.001, 0.0996, "0.00 ± 0.10")],
)
def test_a_value_is_rounded_to_its_uncertainty(value, u, text):
    assert with_uncertainty(value, u) == text
