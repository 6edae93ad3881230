import pytest

from labctl.errors import InputError

HEADER = (
    "f_mhz,wavelength_cm,stub_cm,short_min_cm,short_vswr_db,short_vswr,load_min_cm,load_vswr_db,load_vswr"
)
COLUMNS = HEADER.split(",")


def sheet(rows):
    return "\n".join(["# scale: toward-generator", HEADER, *(",".join(map(str, row)) for row in rows)])


def changed(rows, index, **cells):
    rows = [list(row) for row in rows]
    for name, value in cells.items():
        rows[index][COLUMNS.index(name)] = value
    return sheet(rows)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"load_vswr_db": "", "load_vswr": 0.4}, "never under 1"),
        ({"load_vswr_db": -7.93, "load_vswr": ""}, "VSWR under 1"),
        ({"load_vswr_db": 793}, "check its decimal mark"),
        ({"load_vswr": 4.29}, "disagree"),
        ({"short_vswr_db": 0, "short_vswr": ""}, "no short gives"),
        ({"load_min_cm": 484.6}, "mm in a cm column"),
        ({"wavelength_cm": 369}, "mm in a cm column"),
        ({"f_mhz": 182.5}, "does not fit"),
        ({"f_mhz": -812.5}, "greater than zero"),
        ({"load_min_cm": "4B.46"}, "not a number"),
        ({"load_min_cm": "48 MHz"}, "needs one of these units"),
        ({"load_min_cm": ""}, "load's minimum is missing"),
        ({"load_min_cm": "48,46"}, "do not line up"),
    ],
)
def test_a_bad_row_is_named_and_kept_while_the_others_go_on(read, handout, misses, cells, words):
    dataset = read(changed(handout, 1, **cells))
    assert words in str(dataset.points[1].problem)
    assert str(dataset.points[1].where) == "row 4"
    found = misses(dataset)
    assert found.pop(1) is None
    assert max(found) < 0.005


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"load_vswr": 6.21}, "10 log in place of 20 log"),
        ({"load_vswr": 2.56}, "the dB were used"),
        ({"wavelength_cm": 37.2}, "the frequency was used"),
        ({"stub_cm": "?"}, "not a number"),
    ],
)
def test_a_slip_whose_cure_is_plain_is_flagged_and_reduced(read, handout, misses, cells, words):
    dataset = read(changed(handout, 1, **cells))
    assert [words in str(each) for point in dataset.points for each in point.warnings] == [True]
    assert max(misses(dataset)) < 0.005


def test_a_small_position_in_millimetres_stands_out_from_the_others(read, handout):
    assert "far from the other" in str(read(changed(handout, 9, load_min_cm=104.9)).points[9].warnings[0])


def test_a_whole_column_in_the_wrong_unit(read, handout):
    with pytest.raises(InputError, match=r"no row can be reduced; row 3.*mm in a cm column"):
        read(sheet([[*row[:6], 10 * row[6], *row[7:]] for row in handout]))
    assert "headed mm" in str(read(sheet(handout).replace("min_cm", "min_mm")).warnings[0])


def test_frequency_wins_over_a_rounded_wavelength_but_not_over_a_real_one(read, handout):
    for copy in (lambda f: round(30000 / f), lambda f: 30000 / f, lambda f: int(299792.458 / f) / 10):
        dataset = read(sheet([[row[0], copy(row[0]), *row[2:]] for row in handout]))
        assert {(point.wavelength, point.problem, point.warnings) for point in dataset.points} == {
            (None, None, ())
        }
    guide = read(
        "frequency_ghz,wavelength_mm,short_min_mm,load_min_mm,load_vswr\n9.4,44.5,100,92,2\n9.5,,100,92,2"
    )
    assert guide.points[0].wavelength == 0.0445
    assert any("waveguide" in str(each) for each in guide.settings)
    assert "not c/f" in str(guide.points[1].problem)


def test_a_rounded_wavelength_without_its_frequency_is_flagged(read, handout):
    assert "rounding" in str(read(changed(handout, 1, f_mhz="")).points[1].warnings[0])


def test_the_more_finely_written_vswr_is_used(read, handout):
    assert read(changed(handout, 0, load_vswr_db=14, load_vswr=5.25)).points[0].load.vswr == 5.25


def test_a_blank_short_is_taken_from_the_same_frequency(read, handout, misses):
    dataset = read(changed(handout, 11, short_min_cm="", short_vswr_db="", short_vswr=""))
    assert "row 13" in str(dataset.points[11].warnings[0])
    assert misses(dataset)[11] < 0.005


def test_a_matched_load_needs_no_minimum_and_an_ideal_short_no_vswr(read, handout):
    point = read(changed(handout, 0, load_min_cm="-", load_vswr_db=0, load_vswr=1, short_vswr="∞")).points[0]
    assert (point.problem, point.load.vswr, point.short.vswr) == (None, 1, None)
