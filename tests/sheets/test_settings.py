"""What sets the physics, and how it is shown."""

import pytest

from labctl.errors import InputError

TABLE = "f (MHz);short min (cm);short VSWR (dB);load min (cm);load VSWR (dB)\n748;23.81;26.3;17.58;14.47"


def test_a_setting_is_shown_with_its_cell_or_its_flag(read):
    shown = read(f"Grupo 3\n;Linha de 75 Ω\n{TABLE}", scale="toward-load").settings
    assert [each.text() for each in shown] == [
        "The line's impedance is 75 Ω (cell B2: 'Linha de 75 Ω').",
        "The scale grows toward the load (as given with --scale).",
    ]
    assert shown[1].fact("pt") == "A escala cresce em direção à carga (conforme informado)."


def test_a_default_or_an_overruled_setting_is_not_shown(read):
    assert not read(f"# z0_ohm: 50\n{TABLE}").settings
    assert not read(f"# z0_ohm: 75\n{TABLE}", z0=50).settings


NO_LOSS = "f (MHz);short min (cm);load min (cm);load VSWR (dB)\n748;23.81;17.58;14.47"
NO_FREQUENCY = "short min (cm);short VSWR (dB);load min (cm);load VSWR (dB)\n23.81;26.3;17.58;14.47"


@pytest.mark.parametrize(
    ("remark", "table", "shown"),
    [
        ("Perda do cabo;0,45;dB", NO_LOSS, "The cable loses 0.45 dB one way (cell A1"),
        ("Cable loss, round trip: 0.9 dB", NO_LOSS, "The cable loses 0.45 dB one way"),
        ("Monopolo com refletor, f = 748 MHz", NO_FREQUENCY, "The frequency is 748 MHz (cell A1"),
        ("velocity factor 0.66", TABLE, "velocity factor 0.66 (cell A1"),
        ("εr = 4", TABLE, "velocity factor 0.5 (cell A1"),
        ("# medium: 66e-2", TABLE, None),
        ("λg = 26,4 cm", TABLE, "The wavelength in the line is 26.4 cm (cell A1"),
        ("Linha de 75 ?", TABLE, "The line's impedance is 75 Ω"),
        ("?g = 26,4 cm", TABLE, "The wavelength in the line is 26.4 cm"),
        ("f1 = 748 ± 1 MHz", NO_FREQUENCY, "The frequency is 748 MHz"),
        ("Corneta, λg = 26,4 cm", TABLE, "The wavelength in the line is 26.4 cm"),
        ("Sentido da escala: para a carga", TABLE, "toward the load"),
        ("# z0_ohm: 300", TABLE, "The line's impedance is 300 Ω"),
        ("distance to the load", TABLE, "toward the generator (cell A1"),
        ("zero at the generator", TABLE, "toward the load (cell A1"),
        ("Escala: sentido carga-gerador", TABLE, "toward the generator"),
        ("# offset: -13mm", TABLE, "lies -13 mm beyond"),
        ("# offset: 0", TABLE, "lies 0 mm beyond"),
        ("# offset_mm: 13", TABLE, "lies 13 mm beyond"),
        ("COE da carga casada;1,02", TABLE, "a VSWR of 1.02"),
        ("# tipo de curto: papel-alumínio", TABLE, "made of foil"),
        ("# offset: 13m", TABLE, None),
    ],
)
def test_a_remark_that_says_one_thing_sets_it(read, remark, table, shown):
    if shown is None:
        with pytest.raises(InputError):
            read(f"{remark}\n{table}")
        return
    (setting,) = read(f"{remark}\n{table}").settings
    assert shown in setting.text() and setting.text("pt") != setting.text()


@pytest.mark.parametrize(
    "remark", ["# plane:\n# short_kind:\n# offset:\n# deslocamento:", "Deslocamento: 3,2 cm", "Offset;2 mV"]
)
def test_a_blank_key_or_an_everyday_word_sets_nothing(read, remark):
    dataset = read(f"{remark}\n{TABLE}")
    assert (dataset.offset, dataset.settings, dataset.warnings) == (None, (), ())


@pytest.mark.parametrize(
    ("text", "flags", "typed", "shown"),
    [
        (f"Z0 = 300 Ω\n{TABLE}", "--z0 300", "z0_ohm: 50", "300 Ω"),
        (f"Antenna impedance on a 75-ohm coaxial line\n{TABLE}", "--z0 75", "z0_ohm: 50", "75 Ω"),
        (f"Cabo RG-59\nZ0 = 75\n{TABLE}", "--z0 75", "", "75 Ω"),
        (TABLE.replace("(dB)\n", "(dB);Z0\n") + ";572", "--z0 572", "", "572 Ω"),
        (
            f"Perda medida com o curto: 1,1 dB\n{NO_LOSS}",
            "--cable-loss 0.55",
            "cable_loss_db: 0.55",
            "0.55 dB",
        ),
        (f"Ligamos o gerador em 748 MHz\n{NO_FREQUENCY}", "--freq 748MHz", "f = 900 MHz", "748 MHz"),
        (f"PTFE, εr = 4\n{TABLE}", "--medium 0.5", "# medium: air", "factor 0.5"),
        (
            f"A waveguide bench\n{TABLE.replace('748', '9400')}",
            "--medium WR-90",
            "# medium: air",
            "6557.1 MHz",
        ),
    ],
)
def test_an_unclear_remark_is_quoted_and_both_ways_out_work(labctl_cli, tmp_path, text, flags, typed, shown):
    path = tmp_path / "a.csv"
    path.write_text(text.replace("23.81", "2.38").replace("17.58", "1.76"), encoding="utf-8")
    command = ("reduce", path, "--scale", "toward-load", "--no-theory")
    code, _, err = labctl_cli(*command)
    assert code == 2 and flags in err and typed in err and "cell " in err
    code, out, _ = labctl_cli(*command, *flags.split())
    assert code == 0 and out.index(shown) < out.index("R (Ω)")
    if typed:
        path.write_text(f"{typed}\n{path.read_text(encoding='utf-8')}", encoding="utf-8")
        assert labctl_cli(*command)[0] == 0


def test_a_flag_that_does_nothing_says_so(read):
    warnings = read(TABLE, frequency=9e8, medium="WR-90").warnings
    assert [each.flag for each in warnings] == ["--freq", "--medium"]


def test_the_numbers_overrule_a_medium_that_a_remark_states(experiment, read):
    rows = "\n".join("{f};{sx};{sdb};{lx};{ldb}".format(**row) for row in experiment().rows("thick"))
    dataset = read(f"Velocity factor: 0.66\n{TABLE.splitlines()[0]}\n{rows}")
    assert not any(point.wavelength for point in dataset.points) and not dataset.settings
    assert "'Velocity factor: 0.66'), is filled with air" in str(dataset.warnings[0])


def test_a_vswr_in_both_forms_is_kept_as_typed(read):
    point = read(TABLE.replace("(dB)\n", "(dB);load VSWR (ratio)\n") + ";5.29").points[0]
    assert (point.load.written, point.short.written) == ((5.29, 14.47), None)


def test_ohms_that_no_slotted_line_has_are_not_its_impedance(read):
    dataset = read(f"Z0 = 639 Ω\n{TABLE}")
    assert dataset.z0 == 50 and "'Z0 = 639 Ω'" in str(dataset.warnings[0])


def test_a_sweep_that_its_analyser_did_not_calibrate_draws_a_warning(read):
    sweep = "! The analyser's own calibration was not applied\n# MHz S RI R 50\n700 0.1 0.2"
    assert [each.key for each in read(sweep, "a.s1p").warnings] == ["sweep.raw"]


def test_a_sentence_about_the_scale_sets_nothing_and_says_so(read):
    dataset = read(f"Ontem a escala crescia em direção à carga\n{TABLE}")
    assert dataset.scale is None and "Ontem a escala" in str(dataset.warnings[0])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.7 stream", "is a PDF"),
        (b"\xd0\xcf\x11\xe0" + "WordDocument".encode("utf-16-le"), "save it as .docx"),
    ],
)
def test_a_document_that_cannot_be_read_is_called_what_it_is(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_flag_that_overrules_the_files_scale_says_so(read):
    warnings = read(f"# scale: toward-generator\n{TABLE}", scale="toward-load").warnings
    assert [each.key for each in warnings] == ["sheets.scale_overruled"]
    assert not read(f"# scale: sideways\n{TABLE}", scale="toward-load").warnings


def test_a_guide_may_be_named_by_both_its_size_and_its_cut_off(read):
    dataset = read(f"WR-90\ncut-off 6.56 GHz\n{TABLE.replace('748', '9400')}")
    assert dataset.points[0].wavelength == pytest.approx(0.0445, abs=1e-4)
    with pytest.raises(InputError, match="two values"):
        read(f"WR-90\nWR-112\n{TABLE}")


@pytest.mark.parametrize("head", ["# medium: air\nWR-90", "WR-90\n# medium: air"])
def test_a_key_for_the_medium_wins_over_a_remark(read, head):
    assert read(f"{head}\n{TABLE.replace('748', '9400')}").points[0].wavelength is None
