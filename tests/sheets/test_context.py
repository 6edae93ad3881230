"""Words and columns around the readings, which must be read rightly or asked about. The readings are simulated."""

import pytest

from labctl import reduce_dataset, results_document
from labctl.errors import InputError

HEAD = "f (MHz);short min (cm);short VSWR (dB);load min (cm);load VSWR (dB)"
KEYS = "{f};{sx};{sdb};{lx};{ldb}"
NO_LOSS = "f (MHz);short min (cm);load min (cm);load VSWR (dB){}\n748;23.81;17.58;14.47{}"


@pytest.fixture
def table(experiment):
    """The thin monopole's table, with these headings over these quantities."""

    def table(head=HEAD, keys=KEYS, count=5):
        rows = list(experiment().rows("thin"))[:count]
        more = ({"planned": row["f"] + 12, "left": row["lx"] - 2, "right": row["lx"] + 2} for row in rows)
        return "\n".join([head, *(keys.format(**row, **own) for row, own in zip(rows, more, strict=True))])

    return table


def readings(dataset):
    waves = ((each.frequency, each.short, each.load) for each in dataset.points)
    return [x for f, *own in waves for each in own for x in (f, each.minimum, each.vswr)]


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        ("# scale: toward-load (checked)", "scale", "toward-load"),
        ("# scale: toward-load # conferido", "scale", "toward-load"),
        ("# z0_ohm: 75 (from the manual)", "z0", 75),
        ("# cable_loss_db: 0.45 (one way)", "cable_loss_db", 0.45),
        ("# offset: 13mm (measured)", "offset", 0.013),
        ("Atenuação de ida e volta: 1,4 dB", "cable_loss_db", 0.7),
        *(
            (f"# scale: toward-load ({aside})", None, aside)
            for aside in ("not sure", "reversed", "zero at the load")
        ),
        *((f"# cable_loss_db: 0.9 ({aside})", None, aside) for aside in ("round trip", "per metre")),
        ("# cable_loss_db: 0.9, round trip", None, "round trip"),
        ("Perda do cabo: 1,4 dB\n\n\n\nmedida por reflexão no curto", None, "reflexão"),
        ("S11 com o curto: -1,4 dB", None, "--cable-loss 0.7"),
        ("Cabo: RG-58\n\n\n\n\nFator de velocidade: 0,66", None, "RG-58"),
        ("Fator de velocidade: 0,66\n(dado do cabo)", None, "dado do cabo"),
        ("Substrato FR4\nεr = 4,4", None, "FR4"),
        ("Fator de velocidade: 0,95", None, "--medium air"),
        ("Z0 = 73 Ω", None, "--z0 50"),
    ],
)
def test_a_setting_is_taken_unless_other_words_give_it_another_sense(read, line, name, value):
    text = f"{line}\n{NO_LOSS.format('', '')}"
    if name:
        assert getattr(read(text), name) == pytest.approx(value)
    else:
        with pytest.raises(InputError, match=value):
            read(text)


@pytest.mark.parametrize("heading", ["Perda ida e volta (dB)", "Return loss of short (dB)"])
def test_a_column_of_round_trip_loss_is_halved_or_asked_about(read, heading):
    text = NO_LOSS.format(f";{heading}", ";1.4")
    assert read(text).cable_loss_db == 0.7
    with pytest.raises(InputError, match="--cable-loss"):
        read(f"{text}\n818;20.1;15.2;7.3;1.5")


@pytest.mark.parametrize(
    ("head", "keys", "count"),
    [
        (HEAD.replace(";", ";real;", 1), "{planned};" + KEYS, 2),
        (HEAD.replace(";", ";counter (GHz);", 1), "{planned};" + KEYS.replace("{f}", "{ghz}"), 2),
        ("Set frequency (MHz);Measured " + HEAD, "{planned};" + KEYS, 2),
        ("λ (mm);" + HEAD.replace(" (cm)", ""), "{lam}e1;" + KEYS, 2),
        ("λ (cm);" + HEAD.replace(" (cm)", ""), "{lam};{f};{smm};{sdb};{lmm};{ldb}", 5),
        ("The SWR meter has a dB scale too\n" + HEAD.replace(" (dB)", ""), "{f};{sx};{ss};{lx};{ls}", 5),
        ("The SWR was read in dB on the attenuator\n" + HEAD.replace(" (dB)", ""), KEYS, 2),
    ],
)
def test_the_numbers_settle_what_the_headings_leave_open(read, table, head, keys, count):
    assert readings(read(table(head, keys, count))) == pytest.approx(
        readings(read(table(count=count))), rel=2e-3
    )


def test_a_vswr_that_only_a_long_remark_puts_in_decibels_draws_a_warning(read, table):
    text = table("O COE foi calculado a partir da leitura em dB\n" + HEAD.replace(" (dB)", ""), count=2)
    assert [each.key for each in read(text).warnings] == ["sheets.by_convention"]
    assert not read(text.replace("a partir da leitura em dB", "por nós (em dB)")).warnings


def test_one_flank_is_no_minimum(read, table):
    text = table(
        HEAD.replace("load min (cm)", "load x1 (cm);load x2 (cm)"), "{f};{sx};{sdb};{left};{right};{ldb}"
    )
    *whole, lacking = read(f"{text}\n1100;20.1;24.9;14.2;;9.1").points
    assert lacking.problem.key == "sheets.blank_cell" and not any(each.problem for each in whole)


@pytest.mark.parametrize("names", [("A", "B", "C"), ("f-", "f0", "f+")])
def test_three_names_in_a_frequency_plan_are_no_antennas(read, table, names):
    rows = table(count=3).splitlines()
    points = read("\n".join(map(";".join, zip(("", *names), rows, strict=True)))).points
    assert len({each.antenna for each in points}) == 1


@pytest.mark.parametrize(
    "layout", ["Rod 1\n{0}\n{1}\n\nRod 2\n{0}\n{2}", "{1}\nThin\n{0}\n\n{2}\nThick\n{0}"]
)
def test_dimensions_belong_to_the_table_that_no_blank_line_parts_them_from(read, table, layout):
    found = read(layout.format(table(), "h = 80 mm\n2a = 1 mm", "h = 78 mm\n2a = 3 mm")).geometries.values()
    assert [(each.height, each.diameter) for each in found] == [(0.08, 0.001), (0.078, 0.003)]


@pytest.mark.parametrize("heading", ["fundo de escala (mV)", "escala", "fator"])
def test_a_deflection_is_multiplied_by_the_meters_full_scale(read, experiment, heading):
    lines, true = [], []
    for name, load in (("curto", 0), ("carga", 21.7 - 69.5j)):
        for row in experiment().scan(748, load):
            full = next(each for each in (1, 3, 10, 30, 100) if row["mv"] <= each)
            lines.append(f"{name};{row['x']};{full};{100 * row['mv'] / full:.2f}")
            true.append(row["db"])
    (point,) = read("\n".join([f"f = 748 MHz\nterminação;x (cm);{heading};leitura (div)", *lines])).points
    levels = [each.level_db for each in (*point.short.readings, *point.load.readings)]
    assert [each - levels[0] for each in levels] == pytest.approx([each - true[0] for each in true], abs=0.05)


def test_angles_beyond_a_turn_that_a_remark_puts_in_radians_are_asked_about(read):
    with pytest.raises(InputError, match="angle_rad=C"):
        read("phase in radians\nf (MHz);|S11|;phase\n700;0.7;-7.6\n750;0.2;-9.1")


def test_a_short_off_the_scale_widens_the_uncertainty_by_the_loss_that_it_bounds(read, table):
    text = table(keys="{f};{sx};>40;{lx};{ldb}")
    row = results_document(reduce_dataset(read(text, scale="toward-generator")))["rows"][0]
    size = abs(complex(row["reflection_re"], row["reflection_im"]))
    assert row["budget"]["loss"] == pytest.approx(size * (101 / 99 - 1) / 3**0.5)
