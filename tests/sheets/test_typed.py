"""Files as people type them, one for each kind of fault, with the impedances that they were made from."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent.parent / "fixtures" / "typed"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))


def reflection(row):
    z = complex(row["r_ohm"], row["x_ohm"])
    return (z - 50) / (z + 50)


@pytest.mark.parametrize("case", CASES, ids=[case["kind"] for case in CASES])
def test_a_typed_file_is_read_rightly_or_refused_for_its_true_cause(labctl_cli, case):
    code, out, err = labctl_cli("reduce", FOLDER / case["file"], "--json", "--no-theory", *case["args"])
    if "expect_refusal" in case:
        assert code == 2 and case["expect_refusal"] in err
        return
    assert code == 0, err
    rows = json.loads(out)["rows"]
    assert [row["frequency_hz"] for row in rows] == pytest.approx(
        [row["frequency_hz"] for row in case["expect"]]
    )
    assert list(map(reflection, rows)) == pytest.approx(list(map(reflection, case["expect"])), abs=0.006)
    assert not any(row["flags"] for row in rows)
    if "expect_antennas" in case:
        assert [row["antenna"] for row in rows] == case["expect_antennas"]
