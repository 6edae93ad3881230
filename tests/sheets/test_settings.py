"""What sets the physics, and how it is shown."""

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
