import pytest
from hypothesis import given
from hypothesis import strategies as st

from labctl.sheets.columns import understand
from labctl.sheets.directions import scale_of
from labctl.sheets.vocabulary import UNITS
from labctl.sheets.words import antenna_in_title

SIDES = {"short": ["short", "curto", "curto-circuito"], "load": ["load", "carga", "monopolo", "antena"]}
QUANTITIES = {
    ("min", "cm"): (["min", "mín.", "mínimo", "minimum", "posição do mínimo"], "cm"),
    ("min", "mm"): (["min", "null"], "mm"),
    ("vswr", "dB"): (["VSWR", "COE", "ROE", "SWR"], "dB"),
    ("vswr", "ratio"): (["VSWR", "COE"], "fator"),
}


@given(st.data())
def test_a_heading_is_understood_in_any_order_case_and_punctuation(data):
    def draw(options):
        return data.draw(st.sampled_from(list(options)))

    side, (field, unit) = draw(SIDES), draw(QUANTITIES)
    names, unit_word = QUANTITIES[field, unit]
    words = draw([" ", "_", " - ", "\n", "  "]).join(
        data.draw(st.permutations([draw(SIDES[side]), draw(names)]))
    )
    heading = draw([str, str.upper, str.title])(
        words + draw([" ({})", " [{}]", "_{}", " / {}", ", {}"]).format(unit_word)
    )
    column = understand(heading)
    assert (column.role, column.unit) == (f"{side}_{field}", unit)


@given(st.text(max_size=30))
def test_any_heading_is_passed_over_or_has_a_unit_of_its_field(text):
    heading = understand(text)
    assert heading is None or not heading.unit or heading.unit in UNITS[heading.quantity]


@pytest.mark.parametrize(
    ("heading", "field", "unit"),
    [
        ("Frequência [GHz]", "frequency", "GHz"),
        ("FrequÃªncia (MHz)", "frequency", "MHz"),
        ("frequencyMHz", "frequency", "MHz"),
        ("Frequency in MHz", "frequency", "MHz"),
        ("? (cm)", "wavelength", "cm"),
        ("λg (mm)", "wavelength", "mm"),
        ("Comprimento de onda (m)", "wavelength", "m"),
        ("m¡n. curto (cm)", "short_min", "cm"),
        ("ShortMinCm", "short_min", "cm"),
        ("min. mono polo (cm)", "load_min", "cm"),
        ("min. dipolo dobrado (cm)", "load_min", "cm"),
        ("coeficiente de onda estacionária da carga", "load_vswr", ""),
        ("2a (mm)", "diameter", "mm"),
        ("Tensão (µV)", "detector", "uV"),
        ("detector_dbm", "detector", "dBm"),
        ("COE corrigido", "vswr_corrected", ""),
        ("λg/2 (cm)", "half_wavelength", "cm"),
        ("Distancia entre mínimos (mm)", "half_wavelength", "mm"),
        ("Zmed (Ω)", "impedance", "ohm"),
        ("|Z|", "magnitude", ""),
        ("X (ohm)", "reactance", "ohm"),
        ("VSWR s/c (dB)", "short_vswr", "dB"),
        ("Vmax carga (mV)", "load_max_level", "mV"),
        ("ang:Trc1_S11", "s11_angle", ""),
        ("cable_loss_db", "cable_loss_db", "dB"),
    ],
)
def test_headings(heading, field, unit):
    column = understand(heading)
    assert (column.role, column.unit) == (field, unit)


@pytest.mark.parametrize(
    "heading",
    [
        *(
            "Z teórico (Ω)",
            "h/λ",
            "d/λ",
            "λ/4 (cm)",
            "Δf (MHz)",
            "f0 (MHz)",
            "R predicted",
            "Zteo (Ω)",
            "Km",
        ),
        *("u_load_min_cm", "load max (cm)", "return loss (dB)", "time (min)"),
    ],
)
def test_columns_that_are_not_readings(heading):
    assert understand(heading) is None


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        ("Toward_Load", "toward-load"),
        ("cresce em direção ao gerador", "toward-generator"),
        ("from the load", "toward-generator"),
        ("diminui para a carga", "toward-generator"),
        ("zero na carga", "toward-generator"),
        ("distância até a carga", "toward-generator"),
        ("distance from the generator", "toward-load"),
        ("crece hacia la carga", "toward-load"),
        ("para a carga ou para o gerador", None),
        ("from load to generator", "toward-generator"),
    ],
)
def test_scale_words(text, scale):
    assert scale_of(text) == scale


@pytest.mark.parametrize(
    ("title", "label"),
    [
        ("Monopolo grosso com parasita", "parasita"),
        ("Monopolo grosso sem parasita", "grosso"),
        ("Tabela 3.3", "folded"),
        ("Turma 2.3.2026", None),
        ("Monopolos fino e grosso", None),
    ],
)
def test_titles(title, label):
    assert antenna_in_title(title) == label
